using System.Globalization;
using PeriodicDmk.Loading;
using PeriodicDmk.Ranks;

namespace PeriodicDmk.Mpi;

/// <summary>Ranks that reach each other through a duplicate of an MPI communicator.</summary>
internal sealed unsafe class MpiGroup : RankGroup
{
    private const string PieceVariable = "PDMK_MPI_PIECE_BYTES";

    // MPI counts in 32 bits.
    private const int LargestPiece = 1 << 30;

    private static readonly Lock Lifetime = new();
    private static int openGroups;
    private static bool initialisedHere;

    private readonly MpiLibrary mpi;
    private readonly nint communicator;
    private readonly int pieceBytes;

    private MpiGroup(MpiLibrary mpi, nint communicator, int wantedPiece)
        : base(mpi.Rank(communicator), mpi.Size(communicator))
    {
        (this.mpi, this.communicator) = (mpi, communicator);

        // Both ends of a message must cut it alike.
        pieceBytes = Collect(wantedPiece).Min();
    }

    protected override bool CanCommunicate => !mpi.IsFinalised;

    /// <summary>Opens the caller's communicator, or for null the world.</summary>
    public static MpiGroup Open(nint? communicator)
    {
        // What may fail on one rank alone comes first, while none is waiting for it.
        NativeLoader.EnsureLoaded();
        int piece = ReadPieceBytes();
        MpiLibrary mpi = MpiSearch.Find();
        lock (Lifetime)
        {
            Start(mpi, isCallers: communicator is not null);
            nint duplicate = mpi.Duplicate(communicator ?? mpi.World);
            openGroups++;
            return new MpiGroup(mpi, duplicate, piece);
        }
    }

    // MPI delivers the pieces between two ranks in the order in which they were posted.
    protected override void Exchange(ByteRanges send, ByteRanges receive)
    {
        List<nint> requests = [];
        for (int step = 1; step < Size; step++)
        {
            int from = (Rank + Size - step) % Size;
            for (long done = 0; done < receive.Length(from); done += pieceBytes)
            {
                int bytes = (int)Math.Min(pieceBytes, receive.Length(from) - done);
                requests.Add(mpi.StartReceive(receive.Start(from) + done, bytes, from, communicator));
            }
        }

        for (int step = 1; step < Size; step++)
        {
            int to = (Rank + step) % Size;
            for (long done = 0; done < send.Length(to); done += pieceBytes)
            {
                int bytes = (int)Math.Min(pieceBytes, send.Length(to) - done);
                requests.Add(mpi.StartSend(send.Start(to) + done, bytes, to, communicator));
            }
        }

        requests.ForEach(mpi.Await);
    }

    protected override void Gather(void* send, int bytes, void* receive) =>
        mpi.Await(mpi.StartGather(send, bytes, receive, communicator));

    protected override void Release()
    {
        lock (Lifetime)
        {
            openGroups--;
            if (!mpi.IsFinalised)
            {
                mpi.Free(communicator);
                FinaliseIfOurs(mpi);
            }
        }
    }

    private static void Start(MpiLibrary mpi, bool isCallers)
    {
        if (mpi.IsFinalised)
        {
            throw new InvalidOperationException(
                "MPI has been finalised, and cannot start again. Keep one MpiRanks for the whole program.");
        }

        Launcher? launcher = Launcher.Current;
        if (!mpi.IsInitialised)
        {
            if (isCallers)
            {
                throw new InvalidOperationException($"A communicator was given, but {mpi} is not initialised.");
            }

            // Some libraries would not even start, and would say little of why.
            if (launcher is { Size: > 1, Kind: MpiKind kind } && kind != mpi.Kind)
            {
                throw Mismatch(launcher, mpi);
            }

            mpi.Initialise();
            initialisedHere = true;
        }

        if (mpi.Size(mpi.World) == 1 && launcher is { Size: > 1 })
        {
            FinaliseIfOurs(mpi);
            throw Mismatch(launcher, mpi);
        }
    }

    private static InvalidOperationException Mismatch(Launcher launcher, MpiLibrary mpi) => new(
        $"{launcher.Name} started {launcher.Size} processes, but in {mpi} each would be alone: the launcher belongs " +
        $"to another MPI. Use that library's own mpirun, or name the launcher's library in {MpiSearch.Variable}.");

    private static void FinaliseIfOurs(MpiLibrary mpi)
    {
        if (initialisedHere && openGroups == 0)
        {
            mpi.Finalise();
        }
    }

    private static int ReadPieceBytes() => Environment.GetEnvironmentVariable(PieceVariable) switch
    {
        null or "" => LargestPiece,
        var text when int.TryParse(text, CultureInfo.InvariantCulture, out int bytes) && bytes > 0 => bytes,
        var text => throw new ArgumentException($"{PieceVariable} is '{text}', not a count from 1 to {int.MaxValue}."),
    };
}
