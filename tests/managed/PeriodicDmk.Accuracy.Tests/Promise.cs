using System.Numerics;

namespace PeriodicDmk.Accuracy.Tests;

/// <summary>Assertions that a result keeps the accuracy promise.</summary>
internal static class Promise
{
    /// <summary>Checks every quantity against the Ewald sum, for both kinds of tree.</summary>
    public static void HoldsFlatAndDeep(ChargeSystem system, double tolerance = 1e-9)
    {
        var judge = new Judge(system);
        Holds(judge, Solve.Options(system, tolerance));
        Holds(judge, Solve.Options(system, tolerance, Tree.Deep), OutputKind.Virial);
    }

    /// <summary>Checks every quantity. Each kind of output has its own parameters, so each is asked for.</summary>
    public static SolverPlan Holds(Judge judge, SolverOptions options) =>
        Holds(judge, options, Enum.GetValues<OutputKind>());

    /// <summary>Checks some kinds of output only, which is all that the tests can afford on deep trees.</summary>
    public static SolverPlan Holds(Judge judge, SolverOptions options, params OutputKind[] outputs) =>
        Holds(judge, options, withHessians: false, outputs);

    /// <summary>Checks some kinds of output, and with each of them the Hessians if they are asked for.</summary>
    public static SolverPlan Holds(Judge judge, SolverOptions options, bool withHessians, params OutputKind[] outputs)
    {
        using CoulombSolver solver = Solve.Prepare(judge.System, options);
        foreach (OutputKind output in outputs)
        {
            SourceField field =
                Solve.AtSources(solver, judge.System.Charges, output, judge.System.Dipoles, withHessians);
            foreach (Quantity quantity in Judge.QuantitiesOf(field))
            {
                double error = judge.Error(quantity, field);
                bool mayBeRounding = error > options.Tolerance && options.Tolerance < 1e-10;
                double allowed = options.Tolerance + (mayBeRounding ? judge.RoundingFloor(quantity) : 0);
                Within(allowed, error, $"{quantity} (asked for {output}; {Describe(solver.GetPlan())})");
            }
        }

        return solver.GetPlan();
    }

    /// <summary>Checks potentials and gradients at separate targets, for both kinds of tree.</summary>
    public static void HoldsAtTargets(ChargeSystem system, double[] targets, double tolerance = 1e-9)
    {
        Field<double> exact = Ewald.AtTargets(system, targets);
        foreach (Tree tree in Enum.GetValues<Tree>())
        {
            Agree(system, Solve.AtTargets(system, Solve.Options(system, tolerance, tree), targets), exact, tolerance);
        }
    }

    /// <summary>Checks the field of complex charges under a Bloch vector, for both kinds of tree.</summary>
    public static void HoldsWithBloch(ChargeSystem system, double[] imaginary, double tolerance)
    {
        double[] bloch = new SeededRandom(9).Uniforms(system.Dimension, -3, 3);
        Complex[] charges = [.. system.Charges.Zip(imaginary, (re, im) => new Complex(re, im))];
        ChargeSystem magnitudes = new ChargeSystem(system.Cell, system.Positions, [.. charges.Select(Complex.Abs)])
            .WithPeriodic([.. system.Periodic]);
        Field<Complex> exact = Ewald.AtSources(system, imaginary, bloch);
        foreach (Tree tree in Enum.GetValues<Tree>())
        {
            using CoulombSolver solver = Solve.Prepare(system, Solve.Options(system, tolerance, tree));
            var field = new Field<Complex>(new Complex[system.Count], new Complex[system.Positions.Length]);
            solver.SetBlochVector(bloch);
            solver.Evaluate(charges, field.Potentials, field.Gradients);
            Agree(magnitudes, field, exact, tolerance);
        }
    }

    /// <summary>Checks two fields of a system against each other.</summary>
    public static void Agree<T>(ChargeSystem system, Field<T> actual, Field<T> expected, double allowed)
        where T : INumberBase<T>
    {
        var measure = new ErrorMeasure(system);
        Within(allowed, measure.Potential(actual.Potentials, expected.Potentials), "Potential");
        Within(allowed, measure.Gradient(actual.Gradients, expected.Gradients), "Gradient");
        if (actual.Hessians.Length > 0)
        {
            Within(allowed, measure.Hessian(actual.Hessians, expected.Hessians), "Hessian");
        }
    }

    public static void Within(double allowed, double error, string what) =>
        Assert.True(error <= allowed, $"{what}: the error {error:0.00e0} is over {allowed:0.00e0}.");

    private static string Describe(SolverPlan plan) =>
        $"cutoff {plan.Cutoff:G4}, leaf size {plan.LeafSize}, {plan.Levels} levels, grid {string.Join('x', plan.Grid)}";
}
