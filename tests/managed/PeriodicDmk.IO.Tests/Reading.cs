using System.IO.Compression;
using System.Text;

namespace PeriodicDmk.IO.Tests;

/// <summary>Reads text or bytes as if they were a file of the given name.</summary>
internal static class Reading
{
    public static readonly Lattice Cube = Lattice.FromLengthsAndAngles(4, 4, 4, 90, 90, 90);

    public static string Sample(string name) => File.ReadAllText(Path.Join(AppContext.BaseDirectory, "samples", name));

    /// <summary>Options under which every sample can be read.</summary>
    public static ReadOptions OptionsFor(string sample) => sample switch
    {
        "fluorite.vasp" => Charges(("Ca", 2), ("F", -1)),
        "oblique.csv" => new() { Cell = Lattice.FromVectors([1, 0], [0.35, 0.6]) },
        _ => new(),
    };

    public static ReadOptions Charges(params (string Species, double Charge)[] charges) =>
        new() { Charges = charges.ToDictionary() };

    public static PeriodicStructure[] Frames(string name, byte[] bytes, ReadOptions? options = null) =>
        [.. StructureFile.ReadStream(new MemoryStream(bytes), name, options)];

    public static PeriodicStructure[] Frames(string name, string text, ReadOptions? options = null) =>
        Frames(name, Encoding.UTF8.GetBytes(text), options);

    public static PeriodicStructure Read(string name, string text, ReadOptions? options = null) =>
        Assert.Single(Frames(name, text, options));

    public static void AssertRefused(string name, string text, long line, string cause, ReadOptions? options = null) =>
        AssertRefused(name, Encoding.UTF8.GetBytes(text), line, cause, options);

    public static void AssertRefused(string name, byte[] bytes, long line, string cause, ReadOptions? options = null)
    {
        var error = Assert.Throws<StructureFormatException>(() => Frames(name, bytes, options));
        Assert.Contains(cause, error.Message, StringComparison.Ordinal);
        Assert.StartsWith(line > 0 ? $"{name}, line {line}: " : $"{name}: ", error.Message, StringComparison.Ordinal);
    }

    public static void AssertWarned(PeriodicStructure structure, string warning) =>
        Assert.Contains(warning, Assert.Single(structure.Warnings), StringComparison.Ordinal);

    public static byte[] Gzip(byte[] content)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
        {
            gzip.Write(content);
        }

        return packed.ToArray();
    }

    public static void AssertClose(double[] expected, ReadOnlySpan<double> actual) =>
        Assert.Equal(expected, actual.ToArray(), (a, b) => Math.Abs(a - b) < 1e-12);

    public static void AssertSame(PeriodicStructure expected, PeriodicStructure actual)
    {
        Assert.Equal(expected.Cell.ToString(), actual.Cell.ToString());
        Assert.Equal(expected.Positions.ToArray(), actual.Positions.ToArray());
        Assert.Equal(expected.Charges.ToArray(), actual.Charges.ToArray());
        Assert.Equal(expected.Species.ToArray(), actual.Species.ToArray());
    }

    /// <summary>Replaces text that must be there.</summary>
    public static string With(this string text, string old, string replacement)
    {
        Assert.Contains(old, text, StringComparison.Ordinal);
        return text.Replace(old, replacement, StringComparison.Ordinal);
    }
}
