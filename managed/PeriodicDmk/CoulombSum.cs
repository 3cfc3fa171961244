namespace PeriodicDmk;

/// <summary>
/// Everything about one set of real charges, from one call. A loop is better served by <see cref="CoulombSolver"/>.
/// </summary>
public sealed class CoulombSum
{
    private CoulombSum(CoulombSolver solver, ReadOnlySpan<double> charges)
    {
        int dimension = solver.Lattice.Dimension;
        Potentials = new double[solver.SourceCount];
        Gradients = new double[dimension * solver.SourceCount];
        Forces = new double[dimension * solver.SourceCount];
        Virial = new double[dimension * dimension];
        var outputs =
            new Outputs<double> { Potentials = Potentials, Gradients = Gradients, Forces = Forces, Virial = Virial };
        EvaluationResult totals = solver.Evaluate(charges, outputs);
        Energy = totals.Energy;
        CoincidentPairs = totals.CoincidentPairs;
    }

    /// <inheritdoc cref="EvaluationResult.Energy"/>
    public double Energy { get; }

    /// <inheritdoc cref="EvaluationResult.CoincidentPairs"/>
    public long CoincidentPairs { get; }

    /// <inheritdoc cref="Outputs{T}.Potentials"/>
    public double[] Potentials { get; }

    /// <inheritdoc cref="Outputs{T}.Gradients"/>
    public double[] Gradients { get; }

    /// <inheritdoc cref="Outputs{T}.Forces"/>
    public double[] Forces { get; }

    /// <inheritdoc cref="Outputs{T}.Virial"/>
    public double[] Virial { get; }

    /// <summary>Makes a solver, evaluates once, and returns the results in new arrays.</summary>
    /// <param name="lattice">The cell.</param>
    /// <param name="positions">The sources: x0 y0 z0 x1 and so on.</param>
    /// <param name="charges">One per source.</param>
    /// <param name="options">The settings, or null for the defaults.</param>
    /// <exception cref="ArgumentException">An argument is one that <see cref="CoulombSolver"/> refuses.</exception>
    public static CoulombSum Compute(
        Lattice lattice, ReadOnlySpan<double> positions, ReadOnlySpan<double> charges, SolverOptions? options = null)
    {
        if (options is { TargetsOnly: true })
        {
            throw new ArgumentException("A CoulombSum has no targets, so TargetsOnly needs a solver.", nameof(options));
        }

        using var solver = new CoulombSolver(lattice, (options ?? new()) with { ExpectedOutput = OutputKind.Virial });
        solver.Pressure.IsMuted = true;
        solver.SetPoints(positions);
        return new CoulombSum(solver, charges);
    }
}
