namespace PeriodicDmk.Benchmarks.Verbs;

/// <summary>Every workload at a million points, against the stored figures of the authors' code.</summary>
internal static class TableVerb
{
    public static Command Create()
    {
        var selection = new Selection(
            AuthorsFigures.MeasuredNames, AuthorsFigures.Tolerances, AuthorsFigures.MeasuredCount, 2, Workloads.Names);
        Option<string?> plot = Plots.FileOption("docs/images/speed.png");
        Option<int> passes = Selection.Passes();
        var against = new Option<Processor>("--against")
        {
            Description = "The processor of their stored times. A speed-up holds only on one of the same kind.",
            DefaultValueFactory = _ => Processor.Zen5,
        };
        Command command = selection.NewCommand("table", "Time, error and memory against the authors' code.");
        command.Add(plot);
        command.Add(passes);
        command.Add(against);
        command.SetAction(parsed => Run(
            selection.Cases(parsed), parsed.GetValue(passes), parsed.GetValue(against), parsed.GetValue(plot)));
        return command;
    }

    private static int Run(BenchCase[] cases, int passes, Processor against, string? plot)
    {
        BenchResult[] results =
        [
            .. Enumerable.Range(1, passes)
                .SelectMany(pass => MeasureAll(cases, $"Pass {pass} of {passes}"))
                .GroupBy(result => result.Case)
                .Select(same => same.MinBy(result => result.Seconds)!),
        ];
        MarkdownTable.Begin(
            "Workload", "Tolerance", "Time", "Theirs", "Speed-up", "Error", "Peak memory", "Theirs", "Plan");
        Array.ForEach(results, result => PrintRow(result, against));
        (BenchResult Result, double SpeedUp)[] compared =
        [
            .. from result in results
               let theirs = AuthorsFigures.SecondsFor(result.Case, against)
               where theirs.HasValue
               select (result, theirs.Value / result.Seconds),
        ];

        MarkdownTable.Begin("Speed-up over", "Entries", "Geometric mean", "Worst entry");
        AuthorsFigures.Summarise("All workloads", compared);
        foreach (string name in Workloads.Names.Where(name => name.EndsWith("clusters", StringComparison.Ordinal)))
        {
            AuthorsFigures.Summarise(name, [.. compared.Where(entry => entry.Result.Case.Input.Name == name)]);
        }

        string[] heavy = [.. results.Where(result => result.PeakMemory > MemoryTarget(result.Case)).Select(Text.Case)];
        Console.WriteLine();
        Console.WriteLine($"CPU level {results[0].CpuLevel}. Their times are from a {against} processor.");
        Console.WriteLine(
            "Peak memory is over its target (a third of theirs, but at least 0.3 GB; "
            + $"4 GB where they have no figure) for {(heavy.Length == 0 ? "no entry" : string.Join(", ", heavy))}.");
        if (plot is not null)
        {
            Plots.SpeedUps(compared, plot);
        }

        return References.ExitCode(results);
    }

    private static BenchResult[] MeasureAll(BenchCase[] cases, string title)
    {
        Console.Error.WriteLine(title);
        return [.. cases.Select(run => References.Measure(run))];
    }

    private static void PrintRow(BenchResult result, Processor against)
    {
        BenchCase run = result.Case;
        double? theirs = AuthorsFigures.SecondsFor(run, against);
        MarkdownTable.Row(
            run.Input.Name,
            Text.Power(run.Tolerance),
            Text.Seconds(result.Seconds),
            theirs is null ? "-" : $"{theirs.Value:0.00} s",
            theirs is null ? "-" : Text.Ratio(theirs.Value / result.Seconds),
            References.ErrorText(result),
            Text.Memory(result.PeakMemory),
            AuthorsFigures.GigabytesFor(run) is { } gigabytes ? $"{gigabytes:0.0} GB" : "-",
            Text.Plan(result.Plan));
    }

    private static double MemoryTarget(BenchCase run) =>
        AuthorsFigures.GigabytesFor(run) is { } theirs ? Math.Max(1e9 * theirs / 3, 3e8) : 4e9;
}
