using PeriodicDmk.Benchmarks.Trials;

namespace PeriodicDmk.Benchmarks.Verbs;

/// <summary>This tree against an earlier commit, in the same run.</summary>
internal static class CompareVerb
{
    public static Command Create()
    {
        var selection = new Selection(
            [Inputs.Melt, Inputs.SmallCell, .. AuthorsFigures.MeasuredNames],
            AuthorsFigures.Tolerances,
            AuthorsFigures.MeasuredCount,
            3,
            [Inputs.Melt, Inputs.SmallCell, .. Workloads.Names, .. Inputs.OtherNames]);
        var earlier = new Argument<string>("earlier") { Description = "A commit, or the folder of a built checkout." };
        Option<double[]> meltTolerances = Selection.List(
            "--melt-tol", "The tolerances of the melt, which has a tenth of the points.", [Trial.MeltTolerance]);
        var equalError = new Option<bool>("--equal-error")
        {
            Description = "Give this tree the tolerance at which its measured error is that of the earlier build. "
                + "Otherwise it adapts to the charges, as a one-call sum does.",
        };
        Option<bool> json = JsonLines.Option();
        Command command = selection.NewCommand("compare", "Time, memory and error against an earlier commit.");
        command.Add(earlier);
        Array.ForEach<Option>([meltTolerances, equalError, json], command.Add);
        command.SetAction(parsed =>
        {
            string build = EarlierBuild.Locate(parsed.GetRequiredValue(earlier));
            BenchCase[] cases = selection.Cases(parsed);
            IEnumerable<Trial> TrialsOf(BenchCase run) => run.Input.Name switch
            {
                Inputs.Melt =>
                    parsed.GetRequiredValue(meltTolerances).Select(each => Trial.MeltStep(run.Input.Count, each)),
                Inputs.SmallCell => [Trial.SmallCell],
                _ => [new(run.Input, run.Tolerance, Repeats: 1, Adapts: !parsed.GetValue(equalError))],
            };
            IEnumerable<Comparison> comparisons = cases.SelectMany(TrialsOf).Distinct()
                .Select(trial => Comparison.Measure(trial, build, cases[0].Rounds, parsed.GetValue(equalError)));
            return Report(comparisons, parsed.GetValue(json));
        });
        return command;
    }

    private static int Report(IEnumerable<Comparison> comparisons, bool asJson)
    {
        if (!asJson)
        {
            Console.WriteLine($"One thread at {NativeRuntime.CpuLevel}. Each pair is before, then now.");
            MarkdownTable.Begin("Workload", "Tolerance", "Time", "Speed-up", "Peak memory", "Error");
        }

        List<Comparison> done = [];
        foreach (Comparison comparison in comparisons)
        {
            done.Add(comparison);
            Action<Comparison> print = asJson ? JsonLines.Print : PrintRow;
            print(comparison);
        }

        if (!asJson)
        {
            MarkdownTable.Begin("Over", "Entries", "Speed-up, geometric mean", "Worst", "Worst ratio of memory");
            foreach (IGrouping<string, Comparison> group in done.SelectMany(GroupsOf, (entry, name) => (entry, name))
                .GroupBy(member => member.name, member => member.entry))
            {
                MarkdownTable.Row(
                    group.Key,
                    $"{group.Count()}",
                    Text.Ratio(group.Select(entry => entry.Speedup).GeometricMean()),
                    Text.Ratio(group.Min(entry => entry.Speedup)),
                    Text.Ratio(group.Max(entry => entry.MemoryRatio)));
            }
        }

        return done.All(KeepsPromise) ? 0 : 1;
    }

    private static string[] GroupsOf(Comparison entry) => entry.Workload switch
    {
        Inputs.Melt => ["The melt"],
        Inputs.SmallCell => ["The small cell"],
        var name when name.Contains("cluster", StringComparison.Ordinal) => ["The table", "Its clusters"],
        _ => ["The table"],
    };

    private static bool KeepsPromise(Comparison entry)
    {
        double excess = entry.Now.Error - entry.Now.Tolerance;
        return excess <= 0 || excess <= References.RoundingFloor(new(entry.Workload, entry.Count)).Potential;
    }

    private static void PrintRow(Comparison entry)
    {
        string Both(Func<Outcome, string> figure) => $"{figure(entry.Before)}, {figure(entry.Now)}";
        MarkdownTable.Row(
            entry.Workload,
            Both(outcome => Text.Power(outcome.Tolerance)),
            Both(outcome => $"{1e3 * outcome.Seconds:G4} ms"),
            Text.Ratio(entry.Speedup),
            Both(outcome => $"{outcome.PeakMemory / 1e6:0} MB"),
            Both(outcome => Text.Error(outcome.Error)) + (KeepsPromise(entry) ? "" : " **over**"));
    }
}
