namespace PeriodicDmk.Benchmarks.Verbs;

/// <summary>Achieved against requested error, over the hard inputs.</summary>
internal static class CalibrateVerb
{
    private const int Loosest = -2;
    private const int Decades = 11;

    public static Command Create()
    {
        string[] names = [.. CalibrationInputs.Names, .. Clumps.Names];
        Option<string[]> inputs = Selection.Names("--inputs", names, names);
        Option<string[]> trees = Selection.List("--trees", "The kinds of tree.", Calibration.Trees)
            .AcceptOnlyFromAmong(Calibration.Trees);
        Option<double[]> tolerances = Selection.List<double>("--tol", "The tolerances, in place of a sweep.", []);
        Option<int> density = Selection.Positive("--per-decade", "The tolerances in each decade of the sweep.", 2);
        Option<int> count = Selection.Positive("--count", "The charges of an input; a sixth in a deep tree.", 1500);
        Option<double> clumpCount = Selection.Positive("--clump-count", "The charges of an input of clumps.", 1e6);
        var csv = new Option<string?>("--csv") { Description = "Also write every reading to this file." };
        Option<string?> plot = Plots.FileOption("docs/images/accuracy.png");
        var command = new Command("calibrate", "Achieved against requested error. Fails if the promise is broken.")
        {
            inputs, trees, tolerances, density, count, clumpCount, csv, plot,
        };
        command.SetAction(parsed =>
        {
            double[] sweep = parsed.GetValue(tolerances) is [_, ..] given ? given : Sweep(parsed.GetValue(density));
            double[] clumpSweep = parsed.GetValue(tolerances) is [_, ..]
                ? sweep
                : [.. sweep.Where(tolerance => tolerance >= ClumpCalibration.TightestOfSweep)];
            Reading[] readings =
            [
                .. from input in parsed.GetRequiredValue(inputs).Except(Clumps.Names)
                   from tree in parsed.GetRequiredValue(trees)
                   let calibration = new Calibration(input, tree, parsed.GetValue(count))
                   from reading in sweep.Index().AsParallel().AsOrdered()
                       .SelectMany(step => calibration.Read(step.Item, step.Index))
                   select reading,
                .. parsed.GetRequiredValue(inputs).Intersect(Clumps.Names)
                    .SelectMany(input => ClumpCalibration.Read(input, (int)parsed.GetValue(clumpCount), clumpSweep)),
            ];
            Save(readings, sweep, parsed.GetValue(csv), parsed.GetValue(plot));
            return Report(readings);
        });
        return command;
    }

    private static double[] Sweep(int perDecade) => [.. Enumerable.Range(0, (Decades * perDecade) + 1)
        .Select(step => Math.Pow(10, Loosest - ((double)step / perDecade)))];

    private static int Report(Reading[] readings)
    {
        Console.WriteLine($"The largest error over what is allowed, at CPU level {NativeRuntime.CpuLevel}.");
        PrintWorst(
            "Tree",
            readings.OrderBy(reading => reading.Dimension).GroupBy(reading => $"{reading.Dimension}D, {reading.Tree}"),
            worst => $"{worst.Ratio:0.00} ({worst.Input}, {Text.Power(worst.Tolerance)})");
        PrintWorst(
            "Family",
            readings.GroupBy(reading => CalibrationInputs.FamilyOf(reading.Input)),
            worst => $"{worst.Ratio:0.00} ({worst.Input}, {Text.Power(worst.Tolerance)})");
        PrintWorst(
            "Tolerance",
            readings.GroupBy(reading => Text.Power(reading.Tolerance)),
            worst => $"{worst.Ratio:0.00} ({worst.Input}, {worst.Tree})");

        Reading floor = readings.MaxBy(reading => reading.Floor)!;
        int broken = readings.Count(reading => reading.Ratio > 1);
        Console.WriteLine();
        Console.WriteLine(
            "What is allowed is the tolerance, or the tightest that is promised of the quantity, plus the change in "
            + "the exact answer when positions move by two ulp of the cell size. "
            + $"That adds at most {Text.Error(floor.Floor)} ({floor.Input}, {floor.Quantity}).");
        Console.WriteLine($"The promise is broken in {broken} of {readings.Length} readings.");
        return broken == 0 ? 0 : 1;
    }

    private static void PrintWorst(
        string heading, IEnumerable<IGrouping<string, Reading>> rows, Func<Reading, string> describe)
    {
        MarkdownTable.Begin([heading, .. Enum.GetNames<Quantity>()]);
        foreach (IGrouping<string, Reading> row in rows)
        {
            IEnumerable<Reading?> worst = Enum.GetValues<Quantity>().Select(quantity =>
                row.Where(reading => reading.Quantity == quantity).MaxBy(reading => reading.Ratio));
            MarkdownTable.Row([row.Key, .. worst.Select(reading => reading is null ? "-" : describe(reading))]);
        }
    }

    private static void Save(Reading[] readings, double[] sweep, string? csv, string? plot)
    {
        if (csv is not null)
        {
            File.WriteAllLines(csv,
            [
                "input,dimension,tree,output,tolerance,quantity,error,floor,ratio,cutoff,levels,bandwidth,window,order",
                .. readings.Select(r => string.Join(
                    ',', r.Input, r.Dimension, r.Tree, r.Output, r.Tolerance, r.Quantity, r.Error, r.Floor, r.Ratio,
                    r.Plan.Cutoff, r.Plan.Levels, r.Plan.Bandwidth, r.Plan.WindowWidth, r.Plan.ProxyOrder)),
            ]);
        }

        if (plot is not null)
        {
            // An error says nothing of the method where rounding alone exceeds the tolerance.
            ILookup<(Quantity, double), double> errors = readings.Where(reading => reading.Floor <= reading.Tolerance)
                .ToLookup(reading => (reading.Quantity, reading.Tolerance), reading => reading.Error);
            Plots.Accuracy(
                sweep, (quantity, tolerance) => errors[(quantity, tolerance)].DefaultIfEmpty(double.NaN).Max(), plot);
        }
    }
}
