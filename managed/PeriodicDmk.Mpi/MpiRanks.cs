namespace PeriodicDmk.Mpi;

/// <summary>The processes of an MPI job, over which solvers are spread.</summary>
/// <remarks>
/// <para>
/// All ranks make it together and dispose it together. It works on a duplicate of the communicator, so its messages
/// never meet the caller's. Its solvers serve one call at a time among them.
/// </para>
/// <para>
/// The MPI is the one that the process has loaded; else the file that <c>PDMK_MPI</c> names; else the launcher's; else
/// that of the <c>mpiexec</c> on the path, or the system's.
/// </para>
/// </remarks>
public sealed class MpiRanks : IDisposable
{
    private readonly MpiGroup group;

    private MpiRanks(nint? communicator) => group = MpiGroup.Open(communicator);

    /// <summary>This process's number, from 0.</summary>
    public int Rank => group.Rank;

    /// <summary>The number of processes.</summary>
    public int Size => group.Size;

    /// <summary>Takes all the processes of the job.</summary>
    /// <remarks>
    /// If MPI is not yet initialised, this does it, and disposing the last <see cref="MpiRanks"/> finalises it. MPI
    /// cannot start a second time in one process.
    /// </remarks>
    /// <exception cref="DllNotFoundException">There is no Open MPI or MPICH.</exception>
    /// <exception cref="InvalidOperationException">
    /// MPI has been finalised, or the launcher belongs to another MPI than the library.
    /// </exception>
    public static MpiRanks World() => new(null);

    /// <summary>Takes the processes of a communicator of the MPI that the caller has initialised.</summary>
    /// <param name="communicator">The value of a C <c>MPI_Comm</c>: a pointer in Open MPI, an integer in MPICH.</param>
    /// <exception cref="ArgumentException">The communicator is null, or joins two groups.</exception>
    /// <exception cref="InvalidOperationException">MPI is not initialised, or has been finalised.</exception>
    /// <inheritdoc cref="World" path="/exception"/>
    public static MpiRanks FromCommunicator(nint communicator) => new(communicator);

    /// <summary>Makes this rank's part of a solver that spans all ranks.</summary>
    /// <param name="lattice">The cell, the same on every rank.</param>
    /// <param name="options">
    /// The same on every rank, but for the progress, the threads and the memory limit. The last two default to the
    /// rank's share of its machine.
    /// </param>
    /// <remarks>
    /// All ranks make this call together, and then each call that sets or evaluates. Each passes its own points,
    /// perhaps none, and gets their results; the energy, the virial and the other totals are those of all. The indices
    /// of pairs count through the sources of all ranks in turn, and any one rank gives a pair. A failure or a
    /// cancellation on one rank is thrown on all, with that rank's number, and leaves the solver usable.
    /// </remarks>
    /// <exception cref="ArgumentException">
    /// An option is out of range, the ranks disagree, or the far field is FINUFFT's.
    /// </exception>
    public CoulombSolver CreateSolver(Lattice lattice, SolverOptions? options = null) => new(lattice, options, group);

    /// <summary>Waits for the other ranks, and frees the duplicate. Its solvers can then only be disposed.</summary>
    /// <remarks>A rank that calls a solver instead gets an <see cref="InvalidOperationException"/>.</remarks>
    public void Dispose() => group.Dispose();
}
