using System.Diagnostics;

namespace PeriodicDmk.Benchmarks.Melt;

/// <summary>What a step of molecular dynamics took, with its force error and the settings that gave it.</summary>
internal sealed record StepCost(double Seconds, double Error, string Settings);

/// <summary>Our steps of a flight: new positions and then forces alone, on a kept solver and one thread.</summary>
internal sealed class OurSteps(Flight flight)
{
    private const int Steps = 20;
    private const int WarmUpSteps = 2;
    private const double LoosestTolerance = 0.1;
    private const double Rung = 1.15;

    private readonly Dictionary<int, double> _errors = [];

    /// <summary>The loosest tolerance on a ladder whose measured error is within the goal.</summary>
    public double ToleranceFor(double goal)
    {
        // A tolerance is a bound for any input, so the errors are smaller: nearly in proportion, but in steps.
        static int RungOf(double tolerance) => Math.Max(0, (int)Math.Log(LoosestTolerance / tolerance, Rung));
        int probe = RungOf(10 * goal);
        int first = RungOf(2 * Tolerance(probe) * goal / ErrorAt(probe));
        return Tolerance(Enumerable.Range(first, RungOf(1e-14) - first).First(rung => ErrorAt(rung) <= goal));
    }

    /// <summary>Times the steps that lead to step 0, and measures the error there.</summary>
    public StepCost Measure(double tolerance) =>
        Fly(tolerance, [.. Enumerable.Range(1 - WarmUpSteps - Steps, WarmUpSteps + Steps)]);

    private static double Tolerance(int rung) => LoosestTolerance / Math.Pow(Rung, rung);

    // The plan is made where the timed run makes it.
    private double ErrorAt(int rung) => _errors.TryGetValue(rung, out double error)
        ? error
        : _errors[rung] = Fly(Tolerance(rung), [1 - WarmUpSteps - Steps, 0]).Error;

    private StepCost Fly(double tolerance, int[] steps)
    {
        ChargeSystem system = flight.System;
        Lattice lattice = flight.IsSlab
            ? Lattice.Slab(system.Cell.AsSpan(0, 3), system.Cell.AsSpan(3, 3))
            : TimedRun.LatticeOf(system);
        using var solver = new CoulombSolver(lattice, new()
        {
            Tolerance = tolerance,
            Threads = 1,
            ExpectedOutput = OutputKind.Gradient,
            ForcesOnly = true,
            Units = UnitSystem.Custom(Flight.CoulombConstant),
        });
        solver.SetExcludedPairs([.. system.Pairs.SelectMany(pair => new[] { pair.First, pair.Second })]);
        double[] forces = new double[system.Positions.Length];
        List<double> seconds = [];
        foreach (double[] positions in steps.Select(flight.At))
        {
            long start = Stopwatch.GetTimestamp();
            solver.SetPoints(positions);
            solver.Evaluate(system.Charges, new Outputs<double> { Forces = forces });
            seconds.Add(Stopwatch.GetElapsedTime(start).TotalSeconds);
        }

        SolverPlan plan = solver.GetPlan();
        return new(
            seconds.TakeLast(Steps).Average(),
            flight.ErrorOf(forces),
            $"tolerance {Text.Power(tolerance)}, cutoff {plan.Cutoff:0.0}, grid {string.Join(" x ", plan.Grid)}");
    }
}
