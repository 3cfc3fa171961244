namespace PeriodicDmk.Accuracy.Tests;

/// <summary>How the tree is to be built.</summary>
public enum Tree
{
    /// <summary>As the planner likes.</summary>
    Planned,

    /// <summary>With large root cubes and tiny leaves, so that the DMK passes do the work.</summary>
    Deep,
}

/// <summary>Runs the solver on the reference's plain arrays.</summary>
internal static class Solve
{
    /// <summary>Options that accept a net charge and ordinary memory only.</summary>
    public static SolverOptions Options(ChargeSystem system, double tolerance, Tree tree = Tree.Planned)
    {
        bool isOpen = system.Periodic.Contains(false);
        var options = new SolverOptions
        {
            Tolerance = tolerance,
            Screening = system.Screening,
            NeutralizingBackground = !isOpen && system.Screening == 0,
            ExpectsDipoles = system.Dipoles.Length > 0,
            MemoryLimit = 1L << 30,
        };
        double cutoff = 0.93 * (isOpen
            ? system.Spacing * Math.Pow(system.Count, 1.0 / system.Dimension)
            : Math.Pow(system.Volume, 1.0 / system.Dimension));
        return tree == Tree.Planned ? options : options with { Cutoff = cutoff, LeafSize = 6 };
    }

    public static CoulombSolver Prepare(ChargeSystem system, SolverOptions options, double[]? targets = null)
    {
        var solver = new CoulombSolver(Lattice.FromRows(system.Cell, [.. system.Periodic]), options);
        solver.SetScaledPairs(
            [.. system.Pairs.SelectMany(pair => new[] { pair.First, pair.Second })],
            [.. system.Pairs.Select(pair => pair.Scale)]);
        solver.SetPoints(system.Positions, targets);
        return solver;
    }

    /// <summary>Everything at the sources, from a new solver.</summary>
    public static SourceField AtSources(ChargeSystem system, SolverOptions options)
    {
        using CoulombSolver solver = Prepare(system, options);
        return AtSources(solver, system.Charges, OutputKind.Virial, system.Dipoles);
    }

    /// <summary>The outputs up to the one asked for; the others are empty.</summary>
    public static SourceField AtSources(
        CoulombSolver solver, double[] charges, OutputKind output, double[]? dipoles = null, bool withHessians = false)
    {
        int d = solver.Lattice.Dimension;
        double[] potentials = new double[charges.Length];
        double[] gradients = new double[output >= OutputKind.Gradient ? d * charges.Length : 0];
        double[] virial = new double[output == OutputKind.Virial ? d * d : 0];
        double[] hessians = new double[withHessians ? d * d * charges.Length : 0];
        EvaluationResult totals = solver.EvaluateWithDipoles(charges, dipoles, new Outputs<double>
        {
            Potentials = potentials,
            Gradients = gradients,
            Hessians = hessians,
            Virial = virial,
        });
        return new(potentials, gradients, totals.Energy, virial) { Hessians = hessians };
    }

    /// <summary>The potentials, and the gradients if they are asked for, at the sources and at the targets.</summary>
    public static (Field<double> Sources, Field<double> Targets) Everywhere(
        CoulombSolver solver, double[] charges, OutputKind output)
    {
        int width = output >= OutputKind.Gradient ? solver.Lattice.Dimension : 0;
        var sources = new Field<double>(new double[charges.Length], new double[width * charges.Length]);
        var targets = new Field<double>(new double[solver.TargetCount], new double[width * solver.TargetCount]);
        solver.Evaluate(charges, new Outputs<double>
        {
            Potentials = sources.Potentials,
            Gradients = sources.Gradients,
            TargetPotentials = targets.Potentials,
            TargetGradients = targets.Gradients,
        });
        return (sources, targets);
    }

    public static Field<double> AtTargets(ChargeSystem system, SolverOptions options, double[] targets)
    {
        using CoulombSolver solver = Prepare(system, options, targets);
        var field = new Field<double>(new double[solver.TargetCount], new double[targets.Length]);
        solver.Evaluate(
            system.Charges,
            new Outputs<double> { TargetPotentials = field.Potentials, TargetGradients = field.Gradients });
        return field;
    }
}
