using System.Numerics;

namespace PeriodicDmk;

/// <summary>The totals of one set of charges.</summary>
public readonly record struct EvaluationResult
{
    /// <summary>
    /// Half the sum over the sources of charge times potential, and dipole times gradient. NaN for complex charges, and
    /// with <see cref="SolverOptions.TargetsOnly"/> or <see cref="SolverOptions.ForcesOnly"/>.
    /// </summary>
    public double Energy { get; init; }

    /// <summary>The sum of the charges.</summary>
    public Complex NetCharge { get; init; }

    /// <summary>
    /// The pairs of two sources, or of a source and a target, that were at one place. Each was left out of the other's
    /// sum, though its images count.
    /// </summary>
    public long CoincidentPairs { get; init; }
}
