using System.Diagnostics;

namespace PeriodicDmk.Benchmarks.Verbs;

/// <summary>What channels, open directions, kernels and FINUFFT cost, each relative to a plain solve.</summary>
internal static class FeaturesVerb
{
    private const double Tolerance = 1e-6;
    private const int SampleSize = 8;

    public static Command Create()
    {
        Option<double> count = Selection.Positive("--count", "The number of points, such as 1e6.", 1e6);
        Option<int> passes = Selection.Passes();
        var command = new Command("features", "What targets, sets, open directions, kernels and FINUFFT cost.")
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
        rows.InsertRange(4, [.. OpenRows(count), .. KernelRows("uniform", count), .. KernelRows("clusters", count)]);
        bool hasFinufft = CanRun(finufft);
        if (hasFinufft)
        {
            rows.Add(new("tri-iso, with FINUFFT's", "at most 3 x", finufft, builtIn));
        }

        for (int pass = 0; pass < passes; pass++)
        {
            rows.ForEach(row => row.Job.Time());
        }

        MarkdownTable.Begin(
            $"At {Text.Power(Tolerance)}", "Set-up and evaluation", "Ratio", "Target", "Error");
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

    private static Row[] OpenRows(int count)
    {
        ChargeSystem cube = Workloads.Fill([1, 0, 0, 0, 1, 0, 0, 0, 1], count);
        Job periodic = new(cube);
        return
        [
            new("A periodic cube", "", periodic, periodic),
            new("The same as a slab", "at most 1.15 x", new(cube.WithPeriodic(true, true, false)), periodic),
            new("As a wire", "at most 1.4 x", new(cube.WithPeriodic(true, false, false)), periodic),
            new("In free space", "at most 1.7 x", new(cube.WithPeriodic(false, false, false)), periodic),
        ];
    }

    private static Row[] KernelRows(string points, int count)
    {
        ChargeSystem system = Workloads.Create($"tri-iso-{points}", count);
        var random = new Random(1);
        double spacing = system.Spacing;
        double[] dipoles = [.. system.Positions.Select(_ => spacing * ((2 * random.NextDouble()) - 1))];
        Job laplace = new(system), charges = new(system, withGradients: true);
        return
        [
            new($"tri-iso-{points}", "", laplace, laplace),
            new("With a screening of 6", "at most 1.3 x", new(system.WithScreening(6)), laplace),
            new("Charges with gradients", "", charges, charges),
            new("Dipoles too", "at most 1.8 x", new(system.WithDipoles(dipoles), withGradients: true), charges),
        ];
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
        ChargeSystem system,
        double[]? targets = null,
        int sets = 1,
        FarField farField = FarField.BuiltIn,
        bool withGradients = false)
    {
        private static readonly SolverStage[] FarStages =
            [SolverStage.Spread, SolverStage.Fourier, SolverStage.Interpolate];

        // Each set is the one before, moved on by one source.
        private readonly double[] _charges =
            [.. Enumerable.Range(0, sets).SelectMany(set => system.Charges.Skip(set).Concat(system.Charges.Take(set)))];

        private readonly double[] _potentials =
            new double[sets * ((targets ?? system.Positions).Length / system.Dimension)];

        private readonly double[] _gradients = new double[withGradients ? system.Positions.Length : 0];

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
                ExpectedOutput = withGradients ? OutputKind.Gradient : OutputKind.Potential,
                ExpectsDipoles = system.Dipoles.Length > 0,
                Screening = system.Screening,
                FarField = farField,
            };
            var clock = Stopwatch.StartNew();
            using var solver = new CoulombSolver(TimedRun.LatticeOf(system), options);
            solver.SetPoints(system.Positions, targets);
            Outputs<double> outputs = targets is null
                ? new() { Potentials = _potentials, Gradients = _gradients }
                : new() { TargetPotentials = _potentials };
            solver.EvaluateSets(_charges, system.Dipoles, outputs, new EvaluationResult[sets]);
            Seconds = Math.Min(Seconds, clock.Elapsed.TotalSeconds);
            SolverPlan plan = solver.GetPlan();
            FarSeconds = Math.Min(FarSeconds, FarStages.Sum(stage => plan.GetTime(stage).TotalSeconds));
        }

        /// <summary>The error of the last set's potentials, on a sample.</summary>
        public double Error()
        {
            int receivers = _potentials.Length / sets;
            ChargeSystem last = system.WithCharges(_charges[^system.Count..]);
            var sample = new Sample(receivers, SampleSize);
            Field<double> exact = Ewald.AtTargets(last, sample.Pick(targets ?? system.Positions, system.Dimension));
            return new ErrorMeasure(last).Potential(sample.Pick(_potentials[^receivers..]), exact.Potentials);
        }
    }
}
