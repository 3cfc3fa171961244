namespace PeriodicDmk.Ranks;

/// <summary>One range of a buffer for each rank. Offsets and lengths may pass 2 GB.</summary>
internal readonly unsafe struct ByteRanges(byte* buffer, long* offsets, long* lengths)
{
    public byte* Start(int rank) => buffer + offsets[rank];

    public long Length(int rank) => lengths[rank];
}
