using System.Diagnostics;

namespace PeriodicDmk.Benchmarks.Verbs;

/// <summary>What targets alone, sets of charges and FINUFFT cost, relative to a full solve of one set.</summary>
internal static class ChannelsVerb
{
    private const double Tolerance = 1e-6;
    private const int SampleSize = 20;

    public static Command Create()
    {
        Option<double> count = Selection.Positive("--count", "The number of points, such as 1e6.", 1e6);
        Option<int> passes = Selection.Passes();
        var command = new Command("channels", "What targets alone, sets of charges and FINUFFT cost.")
        {
            count,
            passes,
        };
        command.SetAction(parsed => Run((int)parsed.GetValue(count), parsed.GetValue(passes)));
        return command;
    }

    private static int Run(int count, int passes)
    {
        ChargeSystem many = Workloads.Create("tri-iso-uniform", count);
        ChargeSystem few = Workloads.Create("tri-iso-uniform", 1000, seed: 2);
        ChargeSystem wavy = Workloads.Create("tri-iso", count);
        Job full = new(many), builtIn = new(wavy), finufft = new(wavy, farField: FarField.Finufft);
        List<Row> rows =
        [
            new($"A full solve of {count:N0} sources", "", full, full),
            new($"{count:N0} targets of 1,000 sources", "at most 0.4 x", new(few, many.Positions), full),
            new($"10 targets of {count:N0} sources", "at most 0.4 x", new(many, few.Positions[..30]), full),
            new("8 sets of charges", "at most 5 x", new(many, sets: 8), full),
            new("tri-iso, with the built-in far field", "", builtIn, builtIn),
        ];
        bool hasFinufft = CanRun(finufft);
        if (hasFinufft)
        {
            rows.Add(new("tri-iso, with FINUFFT's", "", finufft, builtIn));
        }

        for (int pass = 0; pass < passes; pass++)
        {
            rows.ForEach(row => row.Job.Time());
        }

        MarkdownTable.Begin(
            $"tri-iso-uniform at {Text.Power(Tolerance)}", "Set-up and evaluation", "Ratio", "Target", "Error");
        bool keepsPromise = true;
        foreach ((string title, string target, Job job, Job yardstick) in rows)
        {
            double error = job.Error();
            keepsPromise &= error <= Tolerance;
            MarkdownTable.Row(
                title,
                Text.Seconds(job.Seconds),
                Text.Ratio(job.Seconds / yardstick.Seconds),
                target,
                Text.Error(error) + (error <= Tolerance ? "" : " **over**"));
        }

        Console.WriteLine();
        Console.WriteLine(hasFinufft
            ? $"In the far field alone, FINUFFT takes {Text.Ratio(finufft.FarSeconds / builtIn.FarSeconds)}."
            : "FINUFFT was not found; set PDMK_FINUFFT.");
        return keepsPromise ? 0 : 1;
    }

    private static bool CanRun(Job job)
    {
        try
        {
            job.Time();
            return true;
        }
        catch (DllNotFoundException)
        {
            return false;
        }
    }

    private sealed record Row(string Title, string Target, Job Job, Job Yardstick);

    /// <summary>Potentials on one thread: at the targets alone if there are any, and else at the sources.</summary>
    private sealed class Job(
        ChargeSystem system, double[]? targets = null, int sets = 1, FarField farField = FarField.BuiltIn)
    {
        private static readonly SolverStage[] FarStages =
            [SolverStage.Spread, SolverStage.Fourier, SolverStage.Interpolate];

        // Each set is the one before, moved on by one source.
        private readonly double[] _charges =
            [.. Enumerable.Range(0, sets).SelectMany(set => system.Charges.Skip(set).Concat(system.Charges.Take(set)))];

        private readonly double[] _potentials =
            new double[sets * ((targets ?? system.Positions).Length / system.Dimension)];

        public double Seconds { get; private set; } = double.PositiveInfinity;

        public double FarSeconds { get; private set; } = double.PositiveInfinity;

        /// <summary>Runs a new solver, and keeps the fastest times so far.</summary>
        public void Time()
        {
            var options = new SolverOptions
            {
                Tolerance = Tolerance,
                Threads = 1,
                TargetsOnly = targets is not null,
                ExpectedSets = sets,
                FarField = farField,
            };
            var clock = Stopwatch.StartNew();
            using var solver = new CoulombSolver(TimedRun.LatticeOf(system), options);
            solver.SetPoints(system.Positions, targets);
            Outputs<double> outputs = targets is null
                ? new() { Potentials = _potentials }
                : new() { TargetPotentials = _potentials };
            solver.EvaluateSets(_charges, outputs, new EvaluationResult[sets]);
            Seconds = Math.Min(Seconds, clock.Elapsed.TotalSeconds);
            SolverPlan plan = solver.GetPlan();
            FarSeconds = Math.Min(FarSeconds, FarStages.Sum(stage => plan.GetTime(stage).TotalSeconds));
        }

        /// <summary>The error of the last set, on a sample.</summary>
        public double Error()
        {
            int receivers = _potentials.Length / sets;
            var last = new ChargeSystem(system.Cell, system.Positions, _charges[^system.Count..]);
            var sample = new Sample(receivers, SampleSize);
            Field<double> exact = Ewald.AtTargets(last, sample.Pick(targets ?? system.Positions, system.Dimension));
            return new ErrorMeasure(last).Potential(sample.Pick(_potentials[^receivers..]), exact.Potentials);
        }
    }
}
