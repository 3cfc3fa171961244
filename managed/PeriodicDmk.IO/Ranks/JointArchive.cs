using System.IO.Hashing;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;
using PeriodicDmk.IO.Writers;
using PeriodicDmk.Ranks;

namespace PeriodicDmk.IO;

/// <summary>An NPZ file into which each rank writes its own rows. The first rank writes all else.</summary>
internal sealed class JointArchive(RankGroup ranks, SafeFileHandle file) : IArrayArchive
{
    // A span of bytes cannot be as long as a span of doubles.
    private const int Chunk = 1 << 20;

    private readonly List<ZipEntry> _entries = [];
    private long _end;

    public void Add(string name, ReadOnlySpan<double> values, long[] shape, bool complex, int sets = 1)
    {
        long whole = shape.Aggregate(complex ? 2L : 1L, (product, extent) => product * extent);
        long[] lengths = ranks.Collect<long>(values.Length);
        byte[] header = NpzArchive.Header(NpzArchive.TypeOf(complex), shape);
        if (lengths.Sum() == whole)
        {
            Add(name, header, values, whole, sets, before: lengths[..ranks.Rank].Sum() / sets);
        }
        else if (lengths.All(length => length == whole))
        {
            Add(name, header, ranks.Rank == 0 ? values : [], whole, sets: 1, before: 0);
        }
        else
        {
            throw new InvalidOperationException($"The ranks hold {lengths.Sum()} values of {name}, not {whole}.");
        }
    }

    public void AddFlags(string name, ReadOnlySpan<bool> flags)
    {
        byte[] content = [.. NpzArchive.Header(NpzArchive.FlagType, [flags.Length]), .. MemoryMarshal.AsBytes(flags)];
        Add(name, header: content, values: [], whole: 0, sets: 1, before: 0);
    }

    public void Dispose()
    {
        if (ranks.Rank == 0)
        {
            RandomAccess.Write(file, ZipEntry.Directory(_entries, _end), _end);
        }
    }

    private void Add(string name, byte[] header, ReadOnlySpan<double> values, long whole, int sets, long before)
    {
        var entry = new ZipEntry($"{name}.npy", _end, header.Length + whole * sizeof(double), Crc: 0);
        long data = _end + entry.LocalHeader().Length + header.Length;
        _end = data + whole * sizeof(double);

        var crc = default(PartialCrc);
        crc.Add(ranks.Rank == 0 ? Crc32.HashToUInt32(header) : 0, _end - data);
        for (int set = 0, each = values.Length / sets; set < sets; set++)
        {
            for (int start = 0; start < each; start += Chunk)
            {
                var bytes = MemoryMarshal.AsBytes(values.Slice(set * each + start, Math.Min(Chunk, each - start)));
                long offset = data + (whole / sets * set + before + start) * sizeof(double);
                RandomAccess.Write(file, bytes, offset);
                crc.Add(Crc32.HashToUInt32(bytes), _end - offset - bytes.Length);
            }
        }

        _entries.Add(entry with { Crc = crc.OfAll(ranks) });
        if (ranks.Rank == 0)
        {
            RandomAccess.Write(file, (byte[])[.. _entries[^1].LocalHeader(), .. header], entry.Offset);
        }
    }
}
