using System.Runtime.InteropServices;

namespace PeriodicDmk.Mpi;

/// <summary>The few functions of a loaded MPI that are used.</summary>
/// <remarks>
/// Open MPI's handles are addresses, and MPICH's are 32-bit integers. On the little-endian 64-bit platforms that are
/// served, a pointer-sized argument passes for either, and a zeroed pointer-sized variable receives either.
/// </remarks>
internal sealed unsafe class MpiLibrary
{
    // MPI_THREAD_SERIALIZED, in both: any thread may call, one at a time.
    private const int Serialised = 2;

    // MPICH's MPI_MAX_LIBRARY_VERSION_STRING, which is longer than Open MPI's, and than either's error string.
    private const int LongestText = 8192;
    private const int EagerPolls = 200;

    private readonly nint library;
    private readonly nint byteType;
    private readonly nint nullCommunicator;
    private readonly nint ignoreStatus;
    private readonly delegate* unmanaged[Cdecl]<void*, int, nint, int, int, nint, nint*, int> send, receive;
    private readonly delegate* unmanaged[Cdecl]<void*, int, nint, void*, int, nint, nint, nint*, int> gather;
    private readonly delegate* unmanaged[Cdecl]<nint*, int*, nint, int> test;

    /// <exception cref="DllNotFoundException">The library is neither of the two kinds.</exception>
    public MpiLibrary(nint library, string path)
    {
        (this.library, Path) = (library, path);
        if (Exports("ompi_mpi_comm_world"))
        {
            Kind = MpiKind.OpenMpi;
            (World, nullCommunicator) = (Export("ompi_mpi_comm_world"), Export("ompi_mpi_comm_null"));
            (byteType, ignoreStatus) = (Export("ompi_mpi_byte"), 0);
        }
        else if (Exports("MPIR_Dup_fn"))
        {
            Kind = MpiKind.Mpich;
            (World, nullCommunicator, byteType, ignoreStatus) = (0x44000000, 0x04000000, 0x4c00010d, 1);
        }
        else
        {
            throw new DllNotFoundException($"{path} has neither Open MPI's binary interface nor MPICH's.");
        }

        send = (delegate* unmanaged[Cdecl]<void*, int, nint, int, int, nint, nint*, int>)Export("MPI_Isend");
        receive = (delegate* unmanaged[Cdecl]<void*, int, nint, int, int, nint, nint*, int>)Export("MPI_Irecv");
        gather = (delegate* unmanaged[Cdecl]<void*, int, nint, void*, int, nint, nint, nint*, int>)
            Export("MPI_Iallgather");
        test = (delegate* unmanaged[Cdecl]<nint*, int*, nint, int>)Export("MPI_Test");
    }

    public string Path { get; }

    public MpiKind Kind { get; }

    public nint World { get; }

    public bool IsInitialised => Ask("MPI_Initialized") != 0;

    public bool IsFinalised => Ask("MPI_Finalized") != 0;

    /// <summary>The library's name for itself, such as "Open MPI v4.1.4". It needs no initialisation.</summary>
    public string Version
    {
        get
        {
            byte* text = stackalloc byte[LongestText];
            int length;
            Check(((delegate* unmanaged[Cdecl]<byte*, int*, int>)Export("MPI_Get_library_version"))(text, &length));
            string first = Marshal.PtrToStringUTF8((nint)text)!.Split(',', '\n')[0].Replace("Version:", "");
            return string.Join(' ', first.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries));
        }
    }

    public override string ToString() => $"{Version} ({Path})";

    public void Initialise()
    {
        int provided;
        Check(((delegate* unmanaged[Cdecl]<int*, void*, int, int*, int>)Export("MPI_Init_thread"))(
            null, null, Serialised, &provided));
    }

    public void Finalise() => Check(((delegate* unmanaged[Cdecl]<int>)Export("MPI_Finalize"))());

    public int Rank(nint communicator) => Ask("MPI_Comm_rank", communicator);

    public int Size(nint communicator) => Ask("MPI_Comm_size", communicator);

    public nint Duplicate(nint communicator)
    {
        if (communicator == 0 || communicator == nullCommunicator || Ask("MPI_Comm_test_inter", communicator) != 0)
        {
            throw new ArgumentException("The communicator is null, or joins two groups.", nameof(communicator));
        }

        nint duplicate = 0;
        Check(((delegate* unmanaged[Cdecl]<nint, nint*, int>)Export("MPI_Comm_dup"))(communicator, &duplicate));
        return duplicate;
    }

    public void Free(nint communicator) =>
        Check(((delegate* unmanaged[Cdecl]<nint*, int>)Export("MPI_Comm_free"))(&communicator));

    public nint StartSend(void* data, int bytes, int rank, nint communicator)
    {
        nint request = 0;
        Check(send(data, bytes, byteType, rank, 0, communicator, &request));
        return request;
    }

    public nint StartReceive(void* data, int bytes, int rank, nint communicator)
    {
        nint request = 0;
        Check(receive(data, bytes, byteType, rank, 0, communicator, &request));
        return request;
    }

    public nint StartGather(void* own, int bytes, void* all, nint communicator)
    {
        nint request = 0;
        Check(gather(own, bytes, byteType, all, bytes, byteType, communicator, &request));
        return request;
    }

    /// <summary>MPI_Wait may spin, on the very core that the awaited rank needs. So this offers the core.</summary>
    public void Await(nint request)
    {
        int done = 0;
        for (long polls = 0; done == 0; polls++)
        {
            if (polls > EagerPolls)
            {
                Thread.Yield();
            }

            Check(test(&request, &done, ignoreStatus));
        }
    }

    private bool Exports(string name) => NativeLibrary.TryGetExport(library, name, out _);

    private nint Export(string name) => NativeLibrary.TryGetExport(library, name, out nint address)
        ? address
        : throw new DllNotFoundException($"{Path} lacks {name}; MPI 3 or later is needed.");

    private int Ask(string function)
    {
        int answer;
        Check(((delegate* unmanaged[Cdecl]<int*, int>)Export(function))(&answer));
        return answer;
    }

    private int Ask(string function, nint communicator)
    {
        int answer;
        Check(((delegate* unmanaged[Cdecl]<nint, int*, int>)Export(function))(communicator, &answer));
        return answer;
    }

    // MPI returns an error only if the caller's communicator asks it to; otherwise it ends the job.
    private void Check(int code)
    {
        if (code != 0)
        {
            throw Failure(code);
        }
    }

    private InvalidOperationException Failure(int code)
    {
        byte* text = stackalloc byte[LongestText];
        int length = 0;
        _ = ((delegate* unmanaged[Cdecl]<int, byte*, int*, int>)Export("MPI_Error_string"))(code, text, &length);
        return new($"MPI failed with code {code}: {Marshal.PtrToStringUTF8((nint)text, length)}");
    }
}
