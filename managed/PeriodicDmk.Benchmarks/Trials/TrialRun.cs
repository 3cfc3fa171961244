using System.Diagnostics;

namespace PeriodicDmk.Benchmarks.Trials;

/// <summary>Runs a trial in this process. It uses the first release's API only, so it runs on any build.</summary>
internal static class TrialRun
{
    private const int WarmUpCount = 500;
    private const int WarmUpSteps = 2;

    // In mean spacings, about a femtosecond of molten silica.
    private const double StepLength = 0.006;

    public static TrialResult Measure(Trial trial)
    {
        ChargeSystem system = Inputs.Create(trial.Input);
        var field = new Field<double>(new double[system.Count], new double[trial.IsMelt ? system.Positions.Length : 0]);
        double[] seconds = trial.IsMelt ? TimeSteps(trial, system, field.Gradients) : TimeSolves(trial, system, field);
        using var process = Process.GetCurrentProcess();
        return new(
            system.Count,
            seconds,
            process.PeakWorkingSet64,
            SampledField.Pick(field, References.SampleSize),
            NativeRuntime.CpuLevel);
    }

    private static double[] TimeSolves(Trial trial, ChargeSystem system, Field<double> field)
    {
        double Solve(ChargeSystem input, double[] potentials)
        {
            var clock = Stopwatch.StartNew();
            using CoulombSolver solver = NewSolver(trial, input, OutputKind.Potential);
            solver.SetPoints(input.Positions);
            solver.Evaluate(input.Charges, potentials);
            return clock.Elapsed.TotalSeconds;
        }

        // Loading the library and compiling the managed layer are paid once in a process.
        ChargeSystem small = Inputs.Create(trial.Input with { Count = WarmUpCount });
        Solve(small, new double[small.Count]);
        return [.. Enumerable.Range(0, trial.Repeats).Select(_ => Solve(system, field.Potentials))];
    }

    // The ions fly freely, and arrive at the system's own positions, where the exact field is known.
    private static double[] TimeSteps(Trial trial, ChargeSystem melt, double[] gradients)
    {
        var random = new SeededRandom(3);
        double speed = StepLength * melt.Spacing;
        double[] velocities = Array.ConvertAll(melt.Positions, _ => speed * random.Normal());
        double[] positions = new double[velocities.Length];
        double[] forces = new double[velocities.Length];
        double[] seconds = new double[WarmUpSteps + trial.Repeats];
        using CoulombSolver solver = NewSolver(trial, melt, OutputKind.Gradient);
        for (int step = 0; step < seconds.Length; step++)
        {
            for (int i = 0; i < positions.Length; i++)
            {
                positions[i] = melt.Positions[i] - ((seconds.Length - 1 - step) * velocities[i]);
            }

            long start = Stopwatch.GetTimestamp();
            solver.SetPoints(positions);
            solver.Evaluate(melt.Charges, new Outputs<double> { Forces = forces });
            seconds[step] = Stopwatch.GetElapsedTime(start).TotalSeconds;
        }

        for (int i = 0; i < forces.Length; i++)
        {
            gradients[i] = -forces[i] / melt.Charges[i / melt.Dimension];
        }

        return seconds[WarmUpSteps..];
    }

    private static CoulombSolver NewSolver(Trial trial, ChargeSystem system, OutputKind output)
    {
        double[][] a = [.. system.Cell.Chunk(system.Dimension)];
        SolverOptions options = new() { Tolerance = trial.Tolerance, Threads = trial.Threads, ExpectedOutput = output };
        typeof(SolverOptions).GetProperty(nameof(SolverOptions.AdaptToCharges))?.SetValue(options, trial.Adapts);
        return new(a.Length == 2 ? Lattice.FromVectors(a[0], a[1]) : Lattice.FromVectors(a[0], a[1], a[2]), options);
    }
}
