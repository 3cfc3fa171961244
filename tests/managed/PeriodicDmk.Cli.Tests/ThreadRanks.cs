using PeriodicDmk.Cli.Ranks;
using PeriodicDmk.Ranks;

namespace PeriodicDmk.Cli.Tests;

/// <summary>Ranks that are threads of this process, so that many cases need no launcher.</summary>
internal sealed unsafe class ThreadRanks(int rank, Barrier barrier, byte[][][] mail) : RankGroup(rank, mail.Length)
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    /// <summary>Runs a command on all ranks, which must end alike, and of which only the first may speak.</summary>
    public static Outcome Run(int size, params string[] arguments) => Run(size, _ => arguments);

    public static Outcome Run(int size, Func<int, string[]> arguments, int? cancelled = null)
    {
        Outcome[] outcomes = OnEach(size, group =>
        {
            using var output = new StringWriter();
            using var error = new StringWriter();
            var cancellation = new CancellationToken(group.Rank == cancelled);
            int code = MpiJob.Run(group, [.. arguments(group.Rank), "--mpi"], output, error, cancellation);
            return new Outcome(code, output.ToString(), error.ToString());
        });
        Assert.All(outcomes[1..], other => Assert.Equal(new(outcomes[0].Code, "", ""), other));
        return outcomes[0];
    }

    public static T[] OnEach<T>(int size, Func<RankGroup, T> work)
    {
        using var barrier = new Barrier(size);
        var mail = new byte[size][][];
        T Work(int rank)
        {
            using var group = new ThreadRanks(rank, barrier, mail);
            return work(group);
        }

        return Task.WhenAll(Enumerable.Range(0, size)
            .Select(rank => Task.Factory.StartNew(() => Work(rank), TaskCreationOptions.LongRunning))).Result;
    }

    protected override void Exchange(ByteRanges send, ByteRanges receive) => Pass(
        to => new Span<byte>(send.Start(to), (int)send.Length(to)).ToArray(),
        from => ((nint)receive.Start(from), (int)receive.Length(from)));

    protected override void Gather(void* send, int bytes, void* receive) =>
        Pass(_ => new Span<byte>(send, bytes).ToArray(), from => ((nint)receive + from * bytes, bytes));

    private void Pass(Func<int, byte[]> letter, Func<int, (nint Start, int Length)> place)
    {
        mail[Rank] = [.. Enumerable.Range(0, Size).Select(letter)];
        Assert.True(barrier.SignalAndWait(Patience), "A rank never came.");
        for (int from = 0; from < Size; from++)
        {
            Assert.Equal(place(from).Length, mail[from][Rank].Length);
            mail[from][Rank].CopyTo(new Span<byte>((void*)place(from).Start, place(from).Length));
        }

        Assert.True(barrier.SignalAndWait(Patience), "A rank never left.");
    }
}
