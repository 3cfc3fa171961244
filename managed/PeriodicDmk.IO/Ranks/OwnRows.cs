using System.IO.Hashing;
using PeriodicDmk.Ranks;

namespace PeriodicDmk.IO;

/// <summary>
/// The bytes of one rank's rows of a NumPy array. They are one run in each block of the axes that vary more slowly.
/// The others' bytes are sought past, or in a compressed entry unpacked and dropped.
/// </summary>
internal sealed class OwnRows
{
    private readonly RankGroup _ranks;
    private readonly Stream _stream;
    private readonly int _axis;
    private readonly long _firstRow;
    private readonly long _blockBytes;
    private readonly long _runStart;
    private readonly long _runBytes;
    private readonly long _dataBytes;
    private readonly Crc32 _runCrc = new();
    private PartialCrc _crc;
    private byte[]? _dropped;
    private long _position;
    private long _taken;

    /// <summary>Takes over a stream whose header, of the given checksum, has just been read.</summary>
    public OwnRows(RankGroup ranks, Stream stream, long[] shape, int axis, bool fortran, int itemBytes, uint headerCrc)
    {
        (_ranks, _stream, _axis, Shape) = (ranks, stream, axis, [.. shape]);
        (_firstRow, Shape[axis]) = Division.Rows(ranks, shape[axis]);
        long Bytes(long[] extents) => extents.Aggregate((long)itemBytes, (product, extent) => product * extent);
        long rowBytes = Bytes(fortran ? shape[..axis] : shape[(axis + 1)..]);
        (_blockBytes, _runStart, _runBytes) = (shape[axis] * rowBytes, _firstRow * rowBytes, Shape[axis] * rowBytes);
        _dataBytes = Bytes(shape);
        _crc.Add(ranks.Rank == 0 ? headerCrc : 0, _dataBytes);
    }

    /// <summary>The shape of this rank's part.</summary>
    public long[] Shape { get; }

    public long FirstAlong(int axis) => axis == _axis ? _firstRow : 0;

    public void Fill(Span<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            (long block, long within) = Math.DivRem(_taken, _runBytes);
            Span<byte> part = bytes[..(int)Math.Min(bytes.Length, _runBytes - within)];
            SkipTo(block * _blockBytes + _runStart + within);
            _stream.ReadExactly(part);
            _runCrc.Append(part);
            (_position, _taken) = (_position + part.Length, _taken + part.Length);
            if (_taken % _runBytes == 0)
            {
                _crc.Add(_runCrc.GetCurrentHashAsUInt32(), _dataBytes - _position);
                _runCrc.Reset();
            }

            bytes = bytes[part.Length..];
        }
    }

    /// <summary>That of the whole entry, once every rank has read its rows.</summary>
    public uint Checksum() => _crc.OfAll(_ranks);

    private void SkipTo(long position)
    {
        if (_stream.CanSeek)
        {
            _stream.Position += position - _position;
            _position = position;
        }

        while (_position < position)
        {
            _dropped ??= new byte[1 << 16];
            int count = (int)Math.Min(_dropped.Length, position - _position);
            _stream.ReadExactly(_dropped, 0, count);
            _position += count;
        }
    }
}
