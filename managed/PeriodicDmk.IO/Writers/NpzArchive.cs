using System.Buffers.Binary;
using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;

namespace PeriodicDmk.IO.Writers;

/// <summary>Named arrays in an uncompressed archive, as numpy.savez writes them. Disposing it completes it.</summary>
internal sealed class NpzArchive(Stream stream) : IDisposable
{
    private const int PrefixLength = 10;
    private const int Alignment = 64;

    private readonly ZipArchive _archive = new(stream, ZipArchiveMode.Create, leaveOpen: true);

    /// <summary>Adds a vector, or with several columns a matrix. Complex values are (re, im) pairs.</summary>
    public void Add(string name, ReadOnlySpan<double> values, int columns = 1, bool complex = false)
    {
        int rows = values.Length / columns / (complex ? 2 : 1);
        Add(name, values, columns == 1 ? [rows] : [rows, columns], complex);
    }

    /// <summary>Adds an array of any shape, in C order.</summary>
    public void Add(string name, ReadOnlySpan<double> values, int[] shape, bool complex)
    {
        using Stream array =
            Start(name, $"{(BitConverter.IsLittleEndian ? '<' : '>')}{(complex ? "c16" : "f8")}", shape);

        // A span of bytes cannot be as long as a span of doubles.
        const int Chunk = 1 << 20;
        for (int start = 0; start < values.Length; start += Chunk)
        {
            array.Write(MemoryMarshal.AsBytes(values.Slice(start, Math.Min(Chunk, values.Length - start))));
        }
    }

    /// <summary>Adds a vector of booleans.</summary>
    public void AddFlags(string name, ReadOnlySpan<bool> flags)
    {
        using Stream array = Start(name, "|b1", [flags.Length]);
        array.Write(MemoryMarshal.AsBytes(flags));
    }

    public void Dispose() => _archive.Dispose();

    private Stream Start(string name, string type, int[] shape)
    {
        Stream array = _archive.CreateEntry($"{name}.npy", CompressionLevel.NoCompression).Open();
        array.Write(Header(type, shape));
        return array;
    }

    private static byte[] Header(string type, int[] extents)
    {
        string shape = extents is [int rows] ? $"{rows}," : string.Join(", ", extents);
        string text = $"{{'descr': '{type}', 'fortran_order': False, 'shape': ({shape}), }}";
        int length = (PrefixLength + text.Length + Alignment) / Alignment * Alignment - PrefixLength;
        byte[] header = [0x93, .. "NUMPY"u8, 1, 0, 0, 0, .. Encoding.ASCII.GetBytes($"{text.PadRight(length - 1)}\n")];
        BinaryPrimitives.WriteUInt16LittleEndian(header.AsSpan(8), (ushort)length);
        return header;
    }
}
