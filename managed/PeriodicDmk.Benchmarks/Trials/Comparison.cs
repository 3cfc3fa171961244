namespace PeriodicDmk.Benchmarks.Trials;

/// <summary>What one build did with one case: its fastest round, and its largest peak of memory.</summary>
internal sealed record Outcome(double Tolerance, double Seconds, long PeakMemory, double Error);

/// <summary>One case on an earlier build and on this tree.</summary>
internal sealed record Comparison(string Workload, int Count, Outcome Before, Outcome Now)
{
    private const int SearchSteps = 6;
    private const double LoosestTolerance = 0.1;
    private const double TightestTolerance = 1e-14;

    public double Speedup => Before.Seconds / Now.Seconds;

    public double MemoryRatio => (double)Now.PeakMemory / Before.PeakMemory;

    /// <summary>Times the two builds in turn, each round in new processes.</summary>
    public static Comparison Measure(Trial trial, string earlierBuild, int rounds, bool atEqualError)
    {
        List<TrialResult> before = [TrialWorker.Measure(trial, earlierBuild)];
        double goal = trial.ErrorOf(before[0]);
        double ErrorAt(double tolerance) =>
            trial.ErrorOf(TrialWorker.Measure(trial with { Tolerance = tolerance, Repeats = 1 }));
        Trial ours = atEqualError ? trial with { Tolerance = ToleranceFor(goal, trial.Tolerance, ErrorAt) } : trial;
        List<TrialResult> now = [TrialWorker.Measure(ours)];
        if (before[0].CpuLevel != now[0].CpuLevel)
        {
            throw new InvalidOperationException(
                $"The earlier build runs at {before[0].CpuLevel}, and this one at {now[0].CpuLevel}.");
        }

        while (now.Count < rounds)
        {
            before.Add(TrialWorker.Measure(trial, earlierBuild));
            now.Add(TrialWorker.Measure(ours));
        }

        return new(
            trial.Input.Name,
            now[0].Count,
            Summarise(trial, before, goal),
            Summarise(ours, now, ours.ErrorOf(now[0])));
    }

    /// <summary>
    /// The loosest tolerance that a short search finds to have an error within the goal. Where rounding keeps the goal
    /// out of reach, it is the one with the least error.
    /// </summary>
    public static double ToleranceFor(double goal, double start, Func<double, double> errorAt)
    {
        Dictionary<double, double> errors = [];
        double tolerance = start;
        while (errors.Count < SearchSteps && !errors.ContainsKey(tolerance))
        {
            double error = errors[tolerance] = errorAt(tolerance);
            if (error <= goal && error >= 0.8 * goal)
            {
                break;
            }

            // Errors are nearly proportional to the tolerance, but move in steps.
            double factor = error == 0 ? 10 : Math.Clamp(0.9 * goal / error, 1e-3, 1e3);
            tolerance = Math.Clamp(tolerance * factor, TightestTolerance, LoosestTolerance);
        }

        return errors.MinBy(tried => (Math.Max(tried.Value, goal), -tried.Key)).Key;
    }

    private static Outcome Summarise(Trial trial, List<TrialResult> rounds, double error) =>
        new(trial.Tolerance, rounds.Min(trial.SecondsOf), rounds.Max(round => round.PeakMemory), error);
}
