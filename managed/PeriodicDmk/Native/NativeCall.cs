using PeriodicDmk.Ranks;
using static PeriodicDmk.Interop.NativeMethods;

namespace PeriodicDmk.Native;

/// <summary>
/// The sole use of a native solver, from <see cref="SolverHandle.BeginCall"/> to <see cref="Dispose"/>.
/// </summary>
internal readonly ref struct NativeCall(SolverHandle handle, RankGroup? partners)
{
    public pdmk_solver Solver => handle.Solver;

    /// <summary>Throws what a callback threw, or else what the status stands for.</summary>
    public void Check(pdmk_status status)
    {
        try
        {
            handle.Callbacks.RethrowFailure();
            NativeError.ThrowIfFailed(status, handle.Callbacks.CancellationToken);
        }
        catch (Exception error) when (partners is not null)
        {
            partners.NoteShared(error);
            throw;
        }
    }

    public void Dispose() => handle.EndCall();
}
