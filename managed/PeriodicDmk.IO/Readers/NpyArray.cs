using System.Buffers.Binary;
using System.IO.Hashing;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.RegularExpressions;
using PeriodicDmk.IO.Text;
using PeriodicDmk.Ranks;

namespace PeriodicDmk.IO.Readers;

/// <summary>One array in NumPy's .npy format: its header is read at once, and its values on demand.</summary>
internal sealed partial class NpyArray
{
    private const int MaxHeaderLength = 10_000;
    private const int ChunkBytes = 1 << 18;

    private readonly Stream _stream;
    private readonly string _fileName;
    private readonly uint? _expectedCrc;
    private readonly Crc32 _crc = new();
    private readonly char _kind;
    private readonly int _scalarSize;
    private readonly bool _swapBytes;
    private readonly bool _fortranOrder;
    private readonly OwnRows? _own;

    /// <summary>Reads the header. Given ranks, the values are those of this rank's points alone.</summary>
    public NpyArray(Stream stream, long length, uint? crc, string fileName, string name, RankGroup? ranks = null)
    {
        MaxExtent = (long)PeriodicStructure.MaxCount * (ranks?.Size ?? 1);
        (_stream, _expectedCrc, _fileName, Name) = (stream, crc, fileName, name);
        (string header, int dataOffset) = ReadHeader();
        Match type = TypePattern().Match(header);
        Match order = OrderPattern().Match(header);
        Match shape = ShapePattern().Match(header);
        if (!order.Success || !shape.Success)
        {
            throw Error("has a damaged header");
        }

        (_kind, _scalarSize) = type.Groups[2].Value switch
        {
            ['i' or 'u', '1' or '2' or '4' or '8'] or ['f', '2' or '4' or '8'] =>
                (type.Groups[2].Value[0], type.Groups[2].Value[1] - '0'),
            "b1" when name.StartsWith("pbc", StringComparison.Ordinal) => ('u', 1),
            "c8" => ('c', 4),
            "c16" => ('c', 8),
            var other => throw Error($"has the type {Excerpt.Quote(other)}; save it as float64 or complex128"),
        };
        _swapBytes = type.Groups[1].Value == (BitConverter.IsLittleEndian ? ">" : "<");
        _fortranOrder = order.Groups[1].Value == "True";
        string[] extents = shape.Groups[1].Value.Split([',', ' '], StringSplitOptions.RemoveEmptyEntries);
        Shape = Array.ConvertAll(extents, ParseExtent);
        double scalars = Shape.Aggregate(IsComplex ? 2.0 : 1.0, (product, extent) => product * extent);
        if (scalars * _scalarSize != length - dataOffset)
        {
            throw Error($"is truncated or padded: its shape {ShapeText} does not fit its {length - dataOffset} bytes");
        }

        if (ranks is not null && Shape.Length > 0)
        {
            // Sets come before the points.
            int axis = Shape.Length == 3 || (Shape.Length == 2 && name.Contains("_sets")) ? 1 : 0;
            int itemBytes = (IsComplex ? 2 : 1) * _scalarSize;
            _own = new OwnRows(ranks, stream, Shape, axis, _fortranOrder, itemBytes, _crc.GetCurrentHashAsUInt32());
        }

        ScalarCount = (_own?.Shape ?? Shape).Aggregate(IsComplex ? 2L : 1L, (product, extent) => product * extent);
    }

    public string Name { get; }

    public long[] Shape { get; }

    public long MaxExtent { get; }

    public string ShapeText => $"({Excerpt.List(Shape.Select(extent => $"{extent}"))})";

    public bool IsComplex => _kind == 'c';

    /// <summary>The doubles that the array unpacks to; a complex value is two.</summary>
    public long ScalarCount { get; }

    public StructureFormatException Error(string cause) => new(_fileName, 0, $"the array {Name} {cause}");

    /// <summary>Reads all values in C order, and refuses any that is not finite.</summary>
    public void ReadInto(Span<double> values, CancellationToken cancellation)
    {
        long[] shape = _own?.Shape ?? Shape;
        int rows = shape.Length == 0 ? 1 : (int)shape[0];
        int columns = shape.Length == 2 && _fortranOrder ? (int)shape[1] : 1;
        int parts = IsComplex ? 2 : 1;
        bool inPlace = columns == 1 && _scalarSize == sizeof(double) && _kind is ('f' or 'c');
        int chunk = ChunkBytes / _scalarSize;
        byte[] buffer = inPlace ? [] : new byte[Math.Min(chunk, values.Length) * _scalarSize];
        for (int start = 0; start < values.Length; start += chunk)
        {
            cancellation.ThrowIfCancellationRequested();
            int count = Math.Min(chunk, values.Length - start);
            Span<byte> bytes = inPlace
                ? MemoryMarshal.AsBytes(values.Slice(start, count))
                : buffer.AsSpan(0, count * _scalarSize);
            Fill(bytes);
            for (int i = 0; _swapBytes && i < bytes.Length; i += _scalarSize)
            {
                bytes.Slice(i, _scalarSize).Reverse();
            }

            for (int i = 0; !inPlace && i < count; i++)
            {
                (int element, int part) = Math.DivRem(start + i, parts);
                (int column, int row) = columns == 1 ? (0, element) : Math.DivRem(element, rows);
                values[(row * columns + column) * parts + part] = Convert(bytes[(i * _scalarSize)..]);
            }
        }

        if (_expectedCrc is uint expected && (_own?.Checksum() ?? _crc.GetCurrentHashAsUInt32()) != expected)
        {
            throw Error("is damaged: its checksum is wrong");
        }

        if (Finite.IndexOfException(values) is >= 0 and int index)
        {
            long row = index / (values.Length / rows) + (_own?.FirstAlong(0) ?? 0);
            throw Error($"has {(double.IsNaN(values[index]) ? "NaN" : "infinity")} at index {row}");
        }
    }

    [GeneratedRegex("""['"]descr['"]\s*:\s*['"]?([<>|=]?)([^'"]*)""")]
    private static partial Regex TypePattern();

    [GeneratedRegex("""['"]fortran_order['"]\s*:\s*(True|False)""")]
    private static partial Regex OrderPattern();

    [GeneratedRegex("""['"]shape['"]\s*:\s*\(([^)]*)\)""")]
    private static partial Regex ShapePattern();

    private (string Header, int DataOffset) ReadHeader()
    {
        Span<byte> prefix = stackalloc byte[12];
        prefix.Clear();
        Fill(prefix[..10]);
        if (prefix[0] != 0x93 || !prefix[1..6].SequenceEqual("NUMPY"u8) || prefix[6] is < 1 or > 3)
        {
            throw Error("is not in NumPy's format");
        }

        // From version 2 on, the header's length takes four bytes.
        int prefixLength = prefix[6] == 1 ? 10 : 12;
        Fill(prefix[10..prefixLength]);
        uint length = BinaryPrimitives.ReadUInt32LittleEndian(prefix[8..]);
        var header = new byte[length <= MaxHeaderLength ? length : throw Error("has an overlong header")];
        Fill(header);
        return (Encoding.Latin1.GetString(header), prefixLength + header.Length);
    }

    private long ParseExtent(string text) =>
        !Numbers.TryParseInteger(text.TrimEnd('L'), out long extent) || extent < 0 ? throw Error("has a damaged shape")
        : extent <= MaxExtent ? extent
        : throw Error($"claims {extent} rows; the limit is {MaxExtent}");

    private void Fill(Span<byte> bytes)
    {
        if (_own is not null)
        {
            _own.Fill(bytes);
            return;
        }

        if (_stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false) < bytes.Length)
        {
            throw Error("is truncated");
        }

        _crc.Append(bytes);
    }

    private double Convert(ReadOnlySpan<byte> bytes) => (_kind, _scalarSize) switch
    {
        ('i', 1) => (sbyte)bytes[0],
        ('i', 2) => MemoryMarshal.Read<short>(bytes),
        ('i', 4) => MemoryMarshal.Read<int>(bytes),
        ('i', _) => MemoryMarshal.Read<long>(bytes),
        ('u', 1) => bytes[0],
        ('u', 2) => MemoryMarshal.Read<ushort>(bytes),
        ('u', 4) => MemoryMarshal.Read<uint>(bytes),
        ('u', _) => MemoryMarshal.Read<ulong>(bytes),
        (_, 2) => (double)MemoryMarshal.Read<Half>(bytes),
        (_, 4) => (double)MemoryMarshal.Read<float>(bytes),
        _ => MemoryMarshal.Read<double>(bytes),
    };
}
