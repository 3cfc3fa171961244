namespace PeriodicDmk.Benchmarks.Verbs;

/// <summary>Every workload at a million points.</summary>
internal static class TableVerb
{
    public static Command Create()
    {
        var selection = new Selection(
            AuthorsFigures.MeasuredNames, AuthorsFigures.Tolerances, AuthorsFigures.MeasuredCount, 2, Workloads.Names);
        Option<int> passes = Selection.Passes();
        Command command = selection.NewCommand("table", "Time, error and memory of each workload.");
        command.Add(passes);
        command.SetAction(parsed => Run(selection.Cases(parsed), parsed.GetValue(passes)));
        return command;
    }

    private static int Run(BenchCase[] cases, int passes)
    {
        BenchResult[] results =
        [
            .. Enumerable.Range(1, passes)
                .SelectMany(pass => MeasureAll(cases, $"Pass {pass} of {passes}"))
                .GroupBy(result => result.Case)
                .Select(same => same.MinBy(result => result.Seconds)!),
        ];
        Console.WriteLine($"CPU level {results[0].CpuLevel}.");
        MarkdownTable.Begin("Workload", "Tolerance", "Time", "Error", "Peak memory", "Plan");
        Array.ForEach(results, PrintRow);
        return References.ExitCode(results);
    }

    private static BenchResult[] MeasureAll(BenchCase[] cases, string title)
    {
        Console.Error.WriteLine(title);
        return [.. cases.Select(run => References.Measure(run))];
    }

    private static void PrintRow(BenchResult result) => MarkdownTable.Row(
        result.Case.Input.Name,
        Text.Power(result.Case.Tolerance),
        Text.Seconds(result.Seconds),
        References.ErrorText(result),
        Text.Memory(result.PeakMemory),
        Text.Plan(result.Plan));
}
