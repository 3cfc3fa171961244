using System.Text;

namespace PeriodicDmk.IO.Text;

/// <summary>The binary files that are not read, known by their first bytes.</summary>
internal static class Signatures
{
    private static readonly (string Name, int Offset, string Bytes)[] Compressions =
    [
        ("gzip twice", 0, "\u001F\u008B"), ("bzip2", 4, "1AY&SY"), ("xz", 0, "\u00FD7zXZ"),
        ("zstd", 0, "(\u00B5/\u00FD"), ("lz4", 0, "\u0004\"M\u0018"), ("lzma", 0, "]\0\0"),
        ("lzip", 0, "LZIP\u0001"), ("7z", 0, "7z\u00BC\u00AF"), ("rar", 0, "Rar!\u001A"),
        ("Unix compress", 0, "\u001F\u009D"),
    ];

    private static readonly (string Name, int Offset, string Bytes)[] Formats =
    [
        ("a tar archive", 257, "ustar\0"), ("a tar archive", 257, "ustar  \0"),
        ("a DCD trajectory", 0, "T\0\0\0CORD"), ("a DCD trajectory", 0, "\0\0\0TCORD"),
        ("a GROMACS XTC trajectory", 0, "\0\0\u0007\u00CB"), ("a GROMACS TRR trajectory", 0, "\0\0\u0007\u00C9"),
        ("a NetCDF file", 0, "CDF\u0001"), ("a NetCDF file", 0, "CDF\u0002"),
        ("an HDF5 file", 0, "\u0089HDF"), ("an ASE trajectory", 0, "- of Ulm"),
        ("an SQLite database", 0, "SQLite format 3\0"), ("a LAMMPS restart file", 0, "LammpS RestartT"),
        ("a binary LAMMPS dump", 7, "\u00FFDUMP"), ("a GSD file", 0, "\u00DFe\u00DFe\u00DFe"),
        ("an Excel workbook", 0, "\u00D0\u00CF\u0011\u00E0"), ("a Parquet table", 0, "PAR1\u0015"),
        ("a PDF document", 0, "%PDF-"), ("a PNG picture", 0, "\u0089PNG"),
    ];

    /// <summary>Why a file that starts so is refused, or null.</summary>
    public static string? Refusal(ReadOnlySpan<byte> head)
    {
        string start = Encoding.Latin1.GetString(head[..Math.Min(head.Length, 512)]);
        string? Match((string Name, int Offset, string Bytes)[] table) => Array.Find(
            table, entry => start.AsSpan(Math.Min(entry.Offset, start.Length)).StartsWith(entry.Bytes)).Name;

        return Match(Compressions) is string compression ? Compressed(compression)
            : Match(Formats) is string format ? NotRead(format)
            : null;
    }

    public static string Compressed(string method) =>
        $"the file is compressed with {method}, and only gzip is read; unpack it first";

    public static string NotRead(string format) =>
        $"this is {format}, which is not read; convert it to extended XYZ or CSV";
}
