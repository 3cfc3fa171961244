using System.Numerics;

namespace PeriodicDmk;

public sealed partial class CoulombSolver
{
    // An overload of Evaluate would capture calls such as Evaluate(charges, potentials, default).

    /// <summary>Computes any of the <see cref="Outputs{T}"/> for sources that carry point dipoles.</summary>
    /// <param name="charges">One per source; empty for dipoles alone.</param>
    /// <param name="dipoles">One vector per source: x0 y0 z0 x1 and so on; empty for charges alone.</param>
    /// <param name="outputs">The destinations of what is wanted.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>The energy and other totals.</returns>
    /// <remarks>
    /// A dipole m at y adds -m . grad G(x - y), and a full lattice has no surface term. The energy, the forces and the
    /// virial include the dipoles, and scaled pairs scale them.
    /// </remarks>
    /// <inheritdoc cref="Evaluate(ReadOnlySpan{double}, Outputs{double}, CancellationToken)" path="/exception"/>
    public EvaluationResult EvaluateWithDipoles(
        ReadOnlySpan<double> charges,
        ReadOnlySpan<double> dipoles,
        Outputs<double> outputs,
        CancellationToken cancellationToken = default) =>
        Run(charges, dipoles, outputs, cancellationToken);

    /// <summary>Evaluates complex charges and dipoles, with or without a Bloch vector.</summary>
    /// <inheritdoc
    ///     cref="EvaluateWithDipoles(ReadOnlySpan{double}, ReadOnlySpan{double}, Outputs{double}, CancellationToken)"/>
    public EvaluationResult EvaluateWithDipoles(
        ReadOnlySpan<Complex> charges,
        ReadOnlySpan<Complex> dipoles,
        Outputs<Complex> outputs,
        CancellationToken cancellationToken = default) =>
        Run(charges, dipoles, outputs, cancellationToken);

    /// <summary>Evaluates K sets of charges and dipoles in one pass.</summary>
    /// <param name="charges">K x N values; empty for dipoles alone.</param>
    /// <param name="dipoles">K x N vectors; empty for charges alone.</param>
    /// <param name="outputs">The destinations of what is wanted, each for one set after another.</param>
    /// <param name="totals">Receives the energy and other totals of each set. Its length is K, from 1 to 65536.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <inheritdoc cref="Evaluate(ReadOnlySpan{double}, Outputs{double}, CancellationToken)" path="/exception"/>
    public void EvaluateSets(
        ReadOnlySpan<double> charges,
        ReadOnlySpan<double> dipoles,
        Outputs<double> outputs,
        Span<EvaluationResult> totals,
        CancellationToken cancellationToken = default) =>
        Run(charges, dipoles, outputs, totals, cancellationToken);

    /// <summary>Evaluates K sets of complex charges and dipoles in one pass, with or without a Bloch vector.</summary>
    /// <inheritdoc cref="EvaluateSets(
    ///     ReadOnlySpan{double}, ReadOnlySpan{double}, Outputs{double}, Span{EvaluationResult}, CancellationToken)"/>
    public void EvaluateSets(
        ReadOnlySpan<Complex> charges,
        ReadOnlySpan<Complex> dipoles,
        Outputs<Complex> outputs,
        Span<EvaluationResult> totals,
        CancellationToken cancellationToken = default) =>
        Run(charges, dipoles, outputs, totals, cancellationToken);
}
