namespace PeriodicDmk.Ranks;

// The steps by which managed code passes values among the ranks.
internal abstract unsafe partial class RankGroup
{
    /// <summary>The value of each rank, in their order.</summary>
    public T[] Collect<T>(T value)
        where T : unmanaged
    {
        var all = new T[Size];
        Agree();
        fixed (T* data = all)
        {
            Gather(&value, sizeof(T), data);
        }

        return all;
    }

    /// <summary>The values of all ranks, one rank's after another's.</summary>
    public T[] Join<T>(ReadOnlySpan<T> values)
        where T : unmanaged
    {
        int[] counts = Collect(values.Length);
        return Transfer(values, new int[Size], [.. Enumerable.Repeat(values.Length, Size)], counts);
    }

    /// <summary>Sends each rank the next so many values, and returns what arrived, in the order of the ranks.</summary>
    public T[] Deal<T>(ReadOnlySpan<T> values, int[] counts)
        where T : unmanaged
    {
        int[] ones = [.. Enumerable.Repeat(1, Size)];
        return Transfer(values, Starts(counts), counts, Transfer<int>(counts, Starts(ones), ones, ones));
    }

    /// <summary>Where each of the counts starts, if they follow each other.</summary>
    public static int[] Starts(int[] counts)
    {
        var starts = new int[counts.Length];
        for (int rank = 1; rank < counts.Length; rank++)
        {
            starts[rank] = starts[rank - 1] + counts[rank - 1];
        }

        return starts;
    }

    private T[] Transfer<T>(ReadOnlySpan<T> values, int[] starts, int[] counts, int[] arriving)
        where T : unmanaged
    {
        long[] Bytes(int[] items) => [.. items.Select((count, rank) => rank == Rank ? 0 : (long)count * sizeof(T))];

        var received = new T[arriving.Sum()];
        int[] places = Starts(arriving);
        values.Slice(starts[Rank], counts[Rank]).CopyTo(received.AsSpan(places[Rank]));
        fixed (T* source = values, destination = received)
        fixed (long* from = Bytes(starts), sent = Bytes(counts), to = Bytes(places), due = Bytes(arriving))
        {
            Agree();
            Exchange(new((byte*)source, from, sent), new((byte*)destination, to, due));
        }

        return received;
    }
}
