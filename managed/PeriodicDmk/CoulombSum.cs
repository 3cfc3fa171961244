namespace PeriodicDmk;

/// <summary>
/// Everything about one set of real sources, from one call. A loop is better served by <see cref="CoulombSolver"/>.
/// </summary>
public sealed class CoulombSum
{
    private CoulombSum(CoulombSolver solver, ReadOnlySpan<double> charges, ReadOnlySpan<double> dipoles)
    {
        int dimension = solver.Lattice.Dimension;
        Potentials = new double[solver.SourceCount];
        Gradients = new double[dimension * solver.SourceCount];
        Forces = new double[dimension * solver.SourceCount];
        Virial = new double[dimension * dimension];
        Torques = new double[dipoles.IsEmpty ? 0 : (dimension == 2 ? 1 : 3) * solver.SourceCount];
        EvaluationResult totals = solver.EvaluateWithDipoles(charges, dipoles, new Outputs<double>
        {
            Potentials = Potentials,
            Gradients = Gradients,
            Forces = Forces,
            Torques = Torques,
            Virial = Virial,
        });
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

    /// <summary>As <see cref="Outputs{T}.Torques"/>; empty without dipoles.</summary>
    public double[] Torques { get; }

    /// <inheritdoc cref="Outputs{T}.Virial"/>
    public double[] Virial { get; }

    /// <summary>Makes a solver, evaluates once, and returns the results in new arrays.</summary>
    /// <param name="lattice">The cell.</param>
    /// <param name="positions">The sources: x0 y0 z0 x1 and so on.</param>
    /// <param name="charges">One per source.</param>
    /// <param name="options">The settings, or null for the defaults.</param>
    /// <exception cref="ArgumentException">An argument is one that <see cref="CoulombSolver"/> refuses.</exception>
    public static CoulombSum Compute(
        Lattice lattice, ReadOnlySpan<double> positions, ReadOnlySpan<double> charges, SolverOptions? options = null) =>
        ComputeWithDipoles(lattice, positions, charges, [], options);

    /// <summary>The same as <see cref="Compute"/>, for sources that carry point dipoles.</summary>
    /// <param name="lattice">The cell.</param>
    /// <param name="positions">The sources: x0 y0 z0 x1 and so on.</param>
    /// <param name="charges">One per source; empty for dipoles alone.</param>
    /// <param name="dipoles">One vector per source, laid out as the positions are.</param>
    /// <param name="options">The settings, or null for the defaults.</param>
    /// <exception cref="ArgumentException">An argument is one that <see cref="CoulombSolver"/> refuses.</exception>
    public static CoulombSum ComputeWithDipoles(
        Lattice lattice,
        ReadOnlySpan<double> positions,
        ReadOnlySpan<double> charges,
        ReadOnlySpan<double> dipoles,
        SolverOptions? options = null)
    {
        if (options is { TargetsOnly: true })
        {
            throw new ArgumentException("A CoulombSum has no targets, so TargetsOnly needs a solver.", nameof(options));
        }

        if (options is { ForcesOnly: true })
        {
            throw new ArgumentException("A CoulombSum has potentials, so ForcesOnly needs a solver.", nameof(options));
        }

        using var solver = new CoulombSolver(lattice, (options ?? new()) with
        {
            ExpectedOutput = OutputKind.Virial,
            ExpectsDipoles = !dipoles.IsEmpty,
            AdaptToCharges = true,
        });
        solver.Pressure.IsMuted = true;
        solver.SetPoints(positions);
        return new CoulombSum(solver, charges, dipoles);
    }
}
