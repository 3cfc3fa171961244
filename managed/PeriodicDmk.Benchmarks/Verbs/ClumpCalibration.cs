namespace PeriodicDmk.Benchmarks.Verbs;

/// <summary>Solves a large input of clumps, where rounding adds in phase, and judges it at a few points.</summary>
internal static class ClumpCalibration
{
    // Tighter tolerances leave no room for single precision, and a sweep at this size is slow.
    public const double TightestOfSweep = 9e-8;

    public static IEnumerable<Reading> Read(string input, int count, IEnumerable<double> tolerances)
    {
        (ChargeSystem system, double[] targets) = Clumps.Create(input, count);
        var judge = new SampleJudge(system, targets);
        return tolerances.SelectMany(tolerance =>
            Read(input, judge, tolerance, adapts: false).Concat(Read(input, judge, tolerance, adapts: true)));
    }

    private static List<Reading> Read(string input, SampleJudge judge, double tolerance, bool adapts)
    {
        ChargeSystem system = judge.System;
        List<Reading> readings = [];
        using var solver = new CoulombSolver(
            TimedRun.LatticeOf(system),
            new() { Tolerance = tolerance, NeutralizingBackground = true, AdaptToCharges = adapts });
        solver.SetPoints(system.Positions, judge.Targets);
        (string tree, OutputKind[] outputs) = adapts
            ? (Calibration.Adapted, [OutputKind.Potential])
            : ("clumps", (OutputKind[])[OutputKind.Potential, OutputKind.Gradient]);
        foreach (OutputKind output in outputs)
        {
            int width = output == OutputKind.Gradient ? system.Dimension : 0;
            Field<double> Room(int points) => new(new double[points], new double[width * points]);
            (Field<double> sources, Field<double> targets) = (Room(system.Count), Room(solver.TargetCount));
            solver.Evaluate(system.Charges, new Outputs<double>
            {
                Potentials = sources.Potentials,
                Gradients = sources.Gradients,
                TargetPotentials = targets.Potentials,
                TargetGradients = targets.Gradients,
            });
            SolverPlan plan = solver.GetPlan();
            readings.AddRange(judge.Errors(sources, targets).Select(found => new Reading(
                input, system.Dimension, tree, output, tolerance, found.Quantity, found.Error, 0, plan)));
        }

        return readings;
    }
}
