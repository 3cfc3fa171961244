using System.Numerics;
using PeriodicDmk.Native;
using static PeriodicDmk.Interop.NativeMethods;

namespace PeriodicDmk;

public sealed unsafe partial class CoulombSolver
{
    // Where the core writes the energy of each set, and after those the two parts of each net charge.
    private double[] totalsOfSets = new double[3];

    /// <summary>Computes the potential at each source.</summary>
    /// <inheritdoc cref="Evaluate(ReadOnlySpan{double}, Span{double}, Span{double}, CancellationToken)"/>
    public EvaluationResult Evaluate(
        ReadOnlySpan<double> charges, Span<double> potentials, CancellationToken cancellationToken = default) =>
        Run(charges, [], new() { Potentials = Required(potentials, charges) }, cancellationToken);

    /// <summary>Computes the potential and its gradient at each source.</summary>
    /// <param name="charges">One per source.</param>
    /// <param name="potentials">Receives one value per source.</param>
    /// <param name="gradients">
    /// Receives one vector per source: x0 y0 z0 x1 and so on. The field is its negative.
    /// </param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <inheritdoc cref="Evaluate(ReadOnlySpan{double}, Outputs{double}, CancellationToken)"/>
    public EvaluationResult Evaluate(
        ReadOnlySpan<double> charges,
        Span<double> potentials,
        Span<double> gradients,
        CancellationToken cancellationToken = default) =>
        Run(
            charges,
            [],
            new() { Potentials = Required(potentials, charges), Gradients = Required(gradients, charges) },
            cancellationToken);

    /// <summary>Computes any of the <see cref="Outputs{T}"/>, at the sources and the targets.</summary>
    /// <param name="charges">One per source.</param>
    /// <param name="outputs">The destinations of what is wanted.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>The energy and other totals.</returns>
    /// <remarks>
    /// The potential at x is the sum of q_j G(x - y_j - R) over all sources j and lattice vectors R, without any term
    /// at distance zero, and with zero mean over a cell that has neither an open direction nor screening. No set-up is
    /// repeated. A call that is refused or cancelled leaves the destinations as they were.
    /// </remarks>
    /// <exception cref="ArgumentException">
    /// A span has the wrong length or overlaps another, a charge is not finite, a scaled pair names no source, there
    /// is a net charge without <see cref="SolverOptions.NeutralizingBackground"/>, the charges are real while a Bloch
    /// vector is set, an output is one that <see cref="SolverOptions.TargetsOnly"/> or
    /// <see cref="SolverOptions.ForcesOnly"/> leaves out, or these outputs do not fit the memory limit.
    /// </exception>
    /// <exception cref="InvalidOperationException">No points are set.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public EvaluationResult Evaluate(
        ReadOnlySpan<double> charges, Outputs<double> outputs, CancellationToken cancellationToken = default) =>
        Run(charges, [], outputs, cancellationToken);

    /// <summary>Computes the potential of complex charges at each source, with or without a Bloch vector.</summary>
    /// <inheritdoc cref="Evaluate(ReadOnlySpan{double}, Span{double}, CancellationToken)"/>
    public EvaluationResult Evaluate(
        ReadOnlySpan<Complex> charges, Span<Complex> potentials, CancellationToken cancellationToken = default) =>
        Run(charges, [], new() { Potentials = Required(potentials, charges) }, cancellationToken);

    /// <summary>
    /// Computes the potential of complex charges and its gradient at each source, with or without a Bloch vector.
    /// </summary>
    /// <inheritdoc cref="Evaluate(ReadOnlySpan{double}, Span{double}, Span{double}, CancellationToken)"/>
    public EvaluationResult Evaluate(
        ReadOnlySpan<Complex> charges,
        Span<Complex> potentials,
        Span<Complex> gradients,
        CancellationToken cancellationToken = default) =>
        Run(
            charges,
            [],
            new() { Potentials = Required(potentials, charges), Gradients = Required(gradients, charges) },
            cancellationToken);

    /// <summary>
    /// Computes potentials and gradients of complex charges, at the sources and the targets. With a Bloch vector, the
    /// image at R takes the factor exp(i bloch . R). Forces and the virial are refused.
    /// </summary>
    /// <inheritdoc cref="Evaluate(ReadOnlySpan{double}, Outputs{double}, CancellationToken)"/>
    public EvaluationResult Evaluate(
        ReadOnlySpan<Complex> charges, Outputs<Complex> outputs, CancellationToken cancellationToken = default) =>
        Run(charges, [], outputs, cancellationToken);

    /// <summary>Evaluates K sets of charges in one pass, which costs less than K calls.</summary>
    /// <param name="charges">K x N values: one per source, for one set after another.</param>
    /// <param name="outputs">The destinations of what is wanted, each for one set after another.</param>
    /// <param name="totals">Receives the energy and other totals of each set. Its length is K, from 1 to 65536.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <inheritdoc cref="Evaluate(ReadOnlySpan{double}, Outputs{double}, CancellationToken)" path="/exception"/>
    public void EvaluateSets(
        ReadOnlySpan<double> charges,
        Outputs<double> outputs,
        Span<EvaluationResult> totals,
        CancellationToken cancellationToken = default) =>
        Run(charges, [], outputs, totals, cancellationToken);

    /// <summary>Evaluates K sets of complex charges in one pass, with or without a Bloch vector.</summary>
    /// <inheritdoc
    ///     cref="EvaluateSets(ReadOnlySpan{double}, Outputs{double}, Span{EvaluationResult}, CancellationToken)"/>
    public void EvaluateSets(
        ReadOnlySpan<Complex> charges,
        Outputs<Complex> outputs,
        Span<EvaluationResult> totals,
        CancellationToken cancellationToken = default) =>
        Run(charges, [], outputs, totals, cancellationToken);

    // In Outputs an empty span means "not wanted"; as a parameter it is a mistake.
    private Span<T> Required<T>(Span<T> destination, ReadOnlySpan<T> charges) =>
        destination.IsEmpty && !charges.IsEmpty
            ? throw Refusal(new ArgumentException($"A destination is empty, but there are {charges.Length} charges."))
            : destination;

    private EvaluationResult Run<T>(
        ReadOnlySpan<T> charges, ReadOnlySpan<T> dipoles, Outputs<T> outputs, CancellationToken cancellationToken)
        where T : unmanaged
    {
        EvaluationResult totals = default;
        Run(charges, dipoles, outputs, new Span<EvaluationResult>(ref totals), cancellationToken);
        return totals;
    }

    private void Run<T>(
        ReadOnlySpan<T> charges,
        ReadOnlySpan<T> dipoles,
        Outputs<T> outputs,
        Span<EvaluationResult> totals,
        CancellationToken cancellationToken)
        where T : unmanaged
    {
        using NativeCall call = handle.BeginJointCall(cancellationToken);
        try
        {
            Run(call, charges, dipoles, outputs, totals);
        }
        catch (Exception error) when (handle.Ranks?.IsShared(error) == false)
        {
            throw Refusal(error);
        }
    }

    private void Run<T>(
        NativeCall call,
        ReadOnlySpan<T> charges,
        ReadOnlySpan<T> dipoles,
        Outputs<T> outputs,
        Span<EvaluationResult> totals)
        where T : unmanaged
    {
        RequirePoints();
        int sets = totals.IsEmpty
            ? throw new ArgumentException("The totals are empty, but need one element per set.", nameof(totals))
            : totals.Length;
        OutputChecks.RequireLengths(charges, dipoles, outputs, Dimension, SourceCount, TargetCount, sets);
        OutputChecks.RequireDisjoint(charges, dipoles, outputs);
        if (totalsOfSets.Length < 3L * sets)
        {
            totalsOfSets = new double[3L * sets];
        }

        fixed (double* energies = totalsOfSets)
        fixed (T* chargeData = charges, potentials = outputs.Potentials, gradients = outputs.Gradients)
        fixed (T* dipoleData = dipoles, forces = outputs.Forces, torques = outputs.Torques, virial = outputs.Virial)
        fixed (T* hessians = outputs.Hessians, targetHessians = outputs.TargetHessians)
        fixed (T* targetPotentials = outputs.TargetPotentials, targetGradients = outputs.TargetGradients)
        {
            var results = new pdmk_results
            {
                struct_size = sizeof(pdmk_results),
                potentials = (double*)potentials,
                gradients = (double*)gradients,
                forces = (double*)forces,
                virial = (double*)virial,
                target_potentials = (double*)targetPotentials,
                target_gradients = (double*)targetGradients,
                sets = sets,
                energies = energies,
                net_charges = energies + sets,
                dipoles = (double*)dipoleData,
                hessians = (double*)hessians,
                target_hessians = (double*)targetHessians,
                torques = (double*)torques,
            };
            call.Check(typeof(T) == typeof(Complex)
                ? pdmk_evaluate_complex(call.Solver, SourceCount, (double*)chargeData, &results)
                : pdmk_evaluate(call.Solver, SourceCount, (double*)chargeData, &results));
            for (int set = 0; set < sets; set++)
            {
                totals[set] = new EvaluationResult
                {
                    Energy = energies[set],
                    NetCharge = ((Complex*)results.net_charges)[set],
                    CoincidentPairs = results.coincident_pairs,
                };
            }
        }
    }
}
