using System.Buffers.Binary;
using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;

namespace PeriodicDmk.IO.Writers;

/// <summary>Named arrays in an uncompressed archive, as numpy.savez writes them. Disposing it completes it.</summary>
internal sealed class NpzArchive(Stream stream) : IArrayArchive
{
    public const string FlagType = "|b1";

    private const int PrefixLength = 10;
    private const int Alignment = 64;

    private readonly ZipArchive _archive = new(stream, ZipArchiveMode.Create, leaveOpen: true);

    /// <summary>Adds a vector, or with several columns a matrix. Complex values are (re, im) pairs.</summary>
    public void Add(string name, ReadOnlySpan<double> values, int columns = 1, bool complex = false)
    {
        int rows = values.Length / columns / (complex ? 2 : 1);
        Add(name, values, columns == 1 ? [rows] : [rows, columns], complex);
    }

    public void Add(string name, ReadOnlySpan<double> values, long[] shape, bool complex, int sets = 1)
    {
        using Stream array = Start(name, TypeOf(complex), shape);

        // A span of bytes cannot be as long as a span of doubles.
        const int Chunk = 1 << 20;
        for (int start = 0; start < values.Length; start += Chunk)
        {
            array.Write(MemoryMarshal.AsBytes(values.Slice(start, Math.Min(Chunk, values.Length - start))));
        }
    }

    public void AddFlags(string name, ReadOnlySpan<bool> flags)
    {
        using Stream array = Start(name, FlagType, [flags.Length]);
        array.Write(MemoryMarshal.AsBytes(flags));
    }

    public void Dispose() => _archive.Dispose();

    private Stream Start(string name, string type, long[] shape)
    {
        Stream array = _archive.CreateEntry($"{name}.npy", CompressionLevel.NoCompression).Open();
        array.Write(Header(type, shape));
        return array;
    }

    public static string TypeOf(bool complex) =>
        $"{(BitConverter.IsLittleEndian ? '<' : '>')}{(complex ? "c16" : "f8")}";

    public static byte[] Header(string type, long[] extents)
    {
        string shape = extents is [long rows] ? $"{rows}," : string.Join(", ", extents);
        string text = $"{{'descr': '{type}', 'fortran_order': False, 'shape': ({shape}), }}";
        int length = (PrefixLength + text.Length + Alignment) / Alignment * Alignment - PrefixLength;
        byte[] header = [0x93, .. "NUMPY"u8, 1, 0, 0, 0, .. Encoding.ASCII.GetBytes($"{text.PadRight(length - 1)}\n")];
        BinaryPrimitives.WriteUInt16LittleEndian(header.AsSpan(8), (ushort)length);
        return header;
    }
}
