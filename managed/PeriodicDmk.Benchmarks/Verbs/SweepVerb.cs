namespace PeriodicDmk.Benchmarks.Verbs;

/// <summary>The planner's choice against the best that a search over cutoff and leaf size finds.</summary>
internal static class SweepVerb
{
    private const double Target = 1.15;

    // A setting that takes this many times the planned run is stopped, since it cannot be the best.
    private const double Patience = 1.6;

    private const int PlayoffRounds = 3;

    private static readonly double[] CutoffFactors = [0.25, 0.5, 0.7, 0.85, 1.2, 1.4, 2, 4];
    private static readonly double[] LeafFactors = [0.25, 0.5, 2, 4];

    public static Command Create()
    {
        string[] names = [.. Workloads.Names, .. Inputs.OtherNames];
        var selection = new Selection(names, [1e-6], AuthorsFigures.MeasuredCount, 2);
        Command command = selection.NewCommand("sweep", "The planner against a sweep of cutoff and leaf size.");
        command.SetAction(parsed => Run(selection.Cases(parsed)));
        return command;
    }

    private static int Run(BenchCase[] cases)
    {
        Console.WriteLine(
            "Times are relative to the planner's. First the cutoff is scaled, with the leaf size planned for it; then "
            + $"the leaf size, at the best cutoff. A dash: refused, or stopped at {Patience}. The last column "
            + "is from timing the planner's setting and the fastest other one in turn.");
        MarkdownTable.Begin(
        [
            "Workload", "Planned", "Time",
            .. CutoffFactors.Select(factor => $"r_c x {factor}"),
            .. LeafFactors.Select(factor => $"n_s x {factor}"),
            "Planned over best",
        ]);
        (BenchResult Planned, double Excess)[] rows = [.. cases.Select(Sweep)];

        (BenchResult worst, double excess) = rows.MaxBy(row => row.Excess);
        Console.WriteLine();
        Console.WriteLine(
            $"At worst the planned run takes {Text.Ratio(excess)} the best, on {Text.Case(worst)}. "
            + $"The target of {Target} x is {Text.Verdict(excess <= Target)}.");
        return References.ExitCode(rows.Select(row => row.Planned));
    }

    private static (BenchResult Planned, double Excess) Sweep(BenchCase run)
    {
        ChargeSystem system = Inputs.Create(run.Input);
        SampledField exact = References.Exact(run.Input);
        BenchResult planned = TimedRun.Measure(run, system, exact);
        double limit = Patience * planned.Seconds;

        BenchResult? Try(double cutoff, int? leafSize)
        {
            BenchCase setting = run with { Cutoff = cutoff, LeafSize = leafSize, Rounds = 1 };
            BenchResult? best = Attempt(setting, system, exact, limit);

            // Only a contender is worth more rounds.
            for (int round = 1; round < run.Rounds && best?.Seconds < 1.1 * planned.Seconds; round++)
            {
                best = Fastest(best, Attempt(setting, system, exact, limit));
            }

            return best;
        }

        BenchResult?[] byCutoff = [.. CutoffFactors.Select(factor => Try(factor * planned.Plan.Cutoff, null))];
        BenchPlan leader = Fastest([planned, .. byCutoff]).Plan;
        BenchResult?[] byLeafSize =
            [.. LeafFactors.Select(factor => Try(leader.Cutoff, (int)(factor * leader.LeafSize)))];

        // The machine drifts, and the fastest of many noisy times is a lucky one. So the verdict comes from a playoff.
        BenchResult?[] others = [.. byCutoff, .. byLeafSize];
        double excess = others.Any(result => result is not null)
            ? Math.Max(1, Playoff(run, Fastest(others).Case, system, exact))
            : 1;
        MarkdownTable.Row(
        [
            Text.Case(planned) + (References.KeepsPromise(planned) ? "" : " **over**"),
            Text.Plan(planned.Plan),
            Text.Seconds(planned.Seconds),
            .. byCutoff.Concat(byLeafSize)
                .Select(result => result is null ? "-" : $"{result.Seconds / planned.Seconds:0.00}"),
            Text.Ratio(excess),
        ]);
        return (planned, excess);
    }

    /// <summary>The median ratio of two settings' times, taken in turn.</summary>
    private static double Playoff(BenchCase first, BenchCase second, ChargeSystem system, SampledField exact)
    {
        double Seconds(BenchCase run) => TimedRun.Measure(run with { Rounds = 1 }, system, exact).Seconds;
        return Enumerable.Range(0, PlayoffRounds).Select(_ => Seconds(first) / Seconds(second))
            .Order().ElementAt(PlayoffRounds / 2);
    }

    private static BenchResult Fastest(params BenchResult?[] results) =>
        results.OfType<BenchResult>().MinBy(result => result.Seconds)!;

    private static BenchResult? Attempt(BenchCase setting, ChargeSystem system, SampledField exact, double seconds)
    {
        using var timeout = new CancellationTokenSource(TimeSpan.FromSeconds(seconds));
        try
        {
            BenchResult result = TimedRun.Measure(setting, system, exact, timeout.Token);
            return References.KeepsPromise(result) ? result : throw new InvalidOperationException(
                $"{Text.Case(result)} with {Text.Plan(result.Plan)} has the error {References.ErrorText(result)}.");
        }
        catch (Exception error) when (error is OperationCanceledException or ArgumentException)
        {
            return null;
        }
    }
}
