namespace PeriodicDmk.Mpi;

/// <summary>The two binary interfaces. Intel's MPI, MVAPICH and Cray's have MPICH's.</summary>
internal enum MpiKind
{
    OpenMpi,
    Mpich,
}
