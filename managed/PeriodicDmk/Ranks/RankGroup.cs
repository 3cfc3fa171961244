using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using PeriodicDmk.Loading;
using PeriodicDmk.Native;
using static PeriodicDmk.Interop.NativeMethods;

namespace PeriodicDmk.Ranks;

/// <summary>The ranks of one problem: how they reach each other, and how they fail together.</summary>
/// <remarks>
/// Every step that the ranks take together, in the core or here, opens by comparing their outcomes so far. So a rank
/// that has failed need not know which step the others have come to: <see cref="Share"/> answers any of them.
/// </remarks>
internal abstract unsafe partial class RankGroup : IDisposable
{
    private const string Left = "It has disposed its ranks, so no more calls can be made on them.";

    private GCHandle self;
    private Exception? lastShared;
    private string? whyClosed;
    private bool busy;

    protected RankGroup(int rank, int size)
    {
        NativeLoader.EnsureLoaded();
        (Rank, Size) = (rank, size);
        self = GCHandle.Alloc(this);
    }

    public int Rank { get; }

    public int Size { get; }

    /// <summary>Whether one of the group's solvers is in a call. The messages of two calls would mix.</summary>
    public ref bool Busy => ref busy;

    public pdmk_transport ToNative()
    {
        RequireOpen();
        return new()
        {
            struct_size = sizeof(pdmk_transport),
            context = (void*)GCHandle.ToIntPtr(self),
            rank = Rank,
            size = Size,
            exchange = &OnExchange,
            gather = &OnGather,
        };
    }

    public void RequireOpen()
    {
        if (whyClosed is not null)
        {
            throw lastShared = new InvalidOperationException(whyClosed);
        }
    }

    /// <summary>Waits for all ranks, and throws if one of them has failed.</summary>
    public void Agree() => Check(Compare(pdmk_status.PDMK_OK, ""));

    /// <summary>Throws for the status of a step that all ranks took.</summary>
    public void Check(pdmk_status status)
    {
        if (Failure(status, CancellationToken.None) is Exception failure)
        {
            throw failure;
        }
    }

    /// <summary>Fails the others' next step, and returns the exception that all ranks then throw.</summary>
    public Exception Share(Exception error)
    {
        pdmk_status status = error switch
        {
            ArgumentException => pdmk_status.PDMK_INVALID_ARGUMENT,
            OperationCanceledException => pdmk_status.PDMK_CANCELLED,
            OutOfMemoryException => pdmk_status.PDMK_OUT_OF_MEMORY,
            _ => pdmk_status.PDMK_INVALID_STATE,
        };
        CancellationToken token = (error as OperationCanceledException)?.CancellationToken ?? default;
        return IsShared(error) || whyClosed is not null ? error : Failure(Compare(status, error.Message), token)!;
    }

    /// <summary>Whether the other ranks know of a failure already.</summary>
    public bool IsShared(Exception error) => error == lastShared;

    /// <summary>Records the failure of a step that all ranks took.</summary>
    public void NoteShared(Exception error)
    {
        lastShared = error;
        whyClosed ??= error.Message.Contains(Left, StringComparison.Ordinal) ? error.Message : null;
    }

    /// <summary>Waits for the others. One that makes a call instead gets an error, rather than wait for ever.</summary>
    public void Dispose()
    {
        if (!self.IsAllocated)
        {
            return;
        }

        // Another rank's failure may be reported ahead of this one's leaving.
        while (whyClosed is null && CanCommunicate)
        {
            _ = Failure(Compare(pdmk_status.PDMK_INVALID_STATE, Left), CancellationToken.None);
        }

        whyClosed = "The ranks have been disposed.";
        self.Free();
        Release();
    }

    protected virtual bool CanCommunicate => true;

    /// <summary>As pdmk_exchange_callback. It fails by throwing.</summary>
    protected abstract void Exchange(ByteRanges send, ByteRanges receive);

    /// <summary>As pdmk_gather_callback. It fails by throwing.</summary>
    protected abstract void Gather(void* send, int bytes, void* receive);

    protected virtual void Release()
    {
    }

    private static RankGroup From(void* context) => (RankGroup)GCHandle.FromIntPtr((nint)context).Target!;

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static int OnExchange(
        void* context, void* send, long* sendOffsets, long* sendBytes, void* receive, long* offsets, long* bytes)
    {
        try
        {
            From(context).Exchange(new((byte*)send, sendOffsets, sendBytes), new((byte*)receive, offsets, bytes));
            return 0;
        }
        catch (Exception error)
        {
            return From(context).Break(error);
        }
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static int OnGather(void* context, void* send, long bytes, void* receive)
    {
        try
        {
            From(context).Gather(send, checked((int)bytes), receive);
            return 0;
        }
        catch (Exception error)
        {
            return From(context).Break(error);
        }
    }

    private int Break(Exception error)
    {
        whyClosed = $"The ranks have lost touch: {error.Message}";
        return -1;
    }

    private pdmk_status Compare(pdmk_status status, string message)
    {
        pdmk_transport transport = ToNative();
        fixed (byte* text = Encoding.UTF8.GetBytes($"{message}\0"))
        {
            return pdmk_share_status(&transport, status, text);
        }
    }

    private Exception? Failure(pdmk_status status, CancellationToken token)
    {
        if (status == pdmk_status.PDMK_OK)
        {
            return null;
        }

        Exception failure = NativeError.ToException(status, Marshal.PtrToStringUTF8((nint)pdmk_last_error()), token);
        NoteShared(failure);
        return failure;
    }
}
