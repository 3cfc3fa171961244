using System.Runtime.InteropServices;
using PeriodicDmk.Finufft;
using PeriodicDmk.Geometry;
using PeriodicDmk.Loading;
using PeriodicDmk.Ranks;
using static PeriodicDmk.Interop.NativeMethods;

namespace PeriodicDmk.Native;

/// <summary>Owns a native solver and its callbacks, and admits one call at a time.</summary>
internal sealed unsafe class SolverHandle : SafeHandle
{
    private bool busy;

    // IsClosed stays false until a call that is under way has ended.
    private volatile bool disposed;

    private SolverHandle(pdmk_solver solver, SolverCallbacks callbacks)
        : base(invalidHandleValue: 0, ownsHandle: true)
    {
        Callbacks = callbacks;
        SetHandle(solver.Handle);
    }

    public SolverCallbacks Callbacks { get; }

    /// <summary>Null in one process.</summary>
    public RankGroup? Ranks { get; private init; }

    public MemoryPressure Pressure { get; } = new();

    public pdmk_solver Solver => new(handle);

    public override bool IsInvalid => handle == 0;

    private ref bool Busy => ref Ranks is null ? ref busy : ref Ranks.Busy;

    public static SolverHandle Create(SolverOptions options, Frame frame, RankGroup? ranks = null)
    {
        pdmk_options nativeOptions = NativeOptions.From(options, frame.Dimension);

        // The core would refuse too, but only once the user had been sent to install FINUFFT.
        if (options.FarField == FarField.Finufft && frame.Periods < frame.Dimension)
        {
            throw new ArgumentException("A cell with open directions needs the built-in far field, not FINUFFT.");
        }

        if (options.FarField == FarField.Finufft && ranks is not null)
        {
            throw new ArgumentException("A solver on ranks needs the built-in far field, not FINUFFT.");
        }

        FinufftTransforms? transforms = FinufftTransforms.For(options, frame.Dimension);

        NativeLoader.EnsureLoaded();
        pdmk_solver solver;
        if (ranks is null)
        {
            NativeError.ThrowIfFailed(pdmk_create(&nativeOptions, &solver));
        }
        else
        {
            pdmk_transport transport = ranks.ToNative();
            ranks.Check(pdmk_create_on_ranks(&nativeOptions, &transport, &solver));
        }

        var handle =
            new SolverHandle(solver, new SolverCallbacks(frame, options.Progress, transforms)) { Ranks = ranks };

        using NativeCall call = handle.BeginCall();
        pdmk_callbacks callbacks = handle.Callbacks.ToNative();
        call.Check(pdmk_set_callbacks(solver, &callbacks));
        return handle;
    }

    /// <summary>Until the call is disposed, other calls are refused and the release of the solver is put off.</summary>
    public NativeCall BeginCall() => Begin(partners: null, CancellationToken.None);

    /// <summary>Begins a call that all ranks, if there are any, make together.</summary>
    public NativeCall BeginJointCall(CancellationToken cancellationToken = default)
    {
        Ranks?.RequireOpen();
        try
        {
            return Begin(Ranks, cancellationToken);
        }
        catch (Exception error) when (Ranks is not null && (disposed || error is OperationCanceledException))
        {
            throw Ranks.Share(error);
        }
    }

    /// <summary>Only within a call.</summary>
    public pdmk_usage ReadUsage()
    {
        var usage = new pdmk_usage { struct_size = sizeof(pdmk_usage) };
        NativeError.ThrowIfFailed(pdmk_get_usage(Solver, &usage));
        return usage;
    }

    public void EndCall()
    {
        Pressure.Follow(ReadUsage().bytes);
        Callbacks.CancellationToken = default;
        Volatile.Write(ref Busy, false);
        DangerousRelease();
    }

    protected override void Dispose(bool disposing)
    {
        disposed = true;
        base.Dispose(disposing);
    }

    protected override bool ReleaseHandle()
    {
        Callbacks.Dispose();
        Pressure.Follow(0);
        return pdmk_destroy(Solver) == pdmk_status.PDMK_OK;
    }

    private NativeCall Begin(RankGroup? partners, CancellationToken cancellationToken)
    {
        ObjectDisposedException.ThrowIf(disposed, typeof(CoulombSolver));
        cancellationToken.ThrowIfCancellationRequested();

        bool added = false;
        DangerousAddRef(ref added);
        if (Interlocked.Exchange(ref Busy, true))
        {
            DangerousRelease();
            throw new InvalidOperationException(Ranks is null
                ? "Another call is using this solver. Give each thread a solver of its own."
                : "Another call is using a solver of these ranks. Give each thread an MpiRanks of its own.");
        }

        Callbacks.CancellationToken = cancellationToken;
        return new NativeCall(this, partners);
    }
}
