using System.IO.Compression;

namespace PeriodicDmk.IO.Text;

/// <summary>The content of a gzip file, which must be whole, and must not expand beyond the limit.</summary>
internal sealed class GzipInput : ForwardStream
{
    private static readonly byte[] Probe = "whole"u8.ToArray();

    private readonly string _name;
    private readonly Feed _feed;
    private readonly GZipStream _gzip;
    private long _unpacked;
    private bool _ended;

    /// <summary>Continues a file whose first bytes have been read.</summary>
    public GzipInput(byte[] head, Stream rest, string name)
    {
        _name = name;
        _feed = new Feed(head, rest);
        _gzip = new GZipStream(_feed, CompressionMode.Decompress);
    }

    /// <summary>The compressed bytes that were read so far.</summary>
    public long PackedBytes => _feed.Count;

    public override int Read(Span<byte> buffer)
    {
        try
        {
            int count = _ended ? 0 : _gzip.Read(buffer);
            if (count == 0 && !_ended && !buffer.IsEmpty)
            {
                _ended = EndsWithAMember() ? true : throw Error("the gzip file is truncated, or has a damaged end");
            }

            _unpacked += count;
            return Expansion.IsAllowed(_unpacked, PackedBytes)
                ? count
                : throw Error($"the gzip file expands beyond {Expansion.Limit}; if it is real, unpack it first");
        }
        catch (InvalidDataException)
        {
            throw Error("the gzip file is damaged");
        }
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            _gzip.Dispose();
            _feed.Dispose();
        }

        base.Dispose(disposing);
    }

    // GZipStream ends without a word where a file was cut short. Only after a whole member can it read another.
    private bool EndsWithAMember()
    {
        using var member = new MemoryStream();
        using (var packer = new GZipStream(member, CompressionLevel.Fastest, leaveOpen: true))
        {
            packer.Write(Probe);
        }

        _feed.EndWith(member.ToArray());
        Span<byte> echo = stackalloc byte[Probe.Length + 1];
        try
        {
            return echo[.._gzip.ReadAtLeast(echo, echo.Length, throwOnEndOfStream: false)].SequenceEqual(Probe);
        }
        catch (InvalidDataException)
        {
            return false;
        }
    }

    private StructureFormatException Error(string cause) => new(_name, 0, cause);

    private sealed class Feed(ReadOnlyMemory<byte> pending, Stream rest) : ForwardStream
    {
        public long Count { get; private set; } = pending.Length;

        public void EndWith(byte[] bytes) => (pending, rest) = (bytes, Null);

        public override int Read(Span<byte> buffer)
        {
            int count = Math.Min(buffer.Length, pending.Length);
            pending.Span[..count].CopyTo(buffer);
            pending = pending[count..];
            if (count == 0)
            {
                count = rest.Read(buffer);
                Count += count;
            }

            return count;
        }
    }
}
