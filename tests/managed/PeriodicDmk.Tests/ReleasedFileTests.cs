using PeriodicDmk.IO;
using PeriodicDmk.TestSupport;

namespace PeriodicDmk.Tests;

/// <summary>Files that release 0.1.0 wrote, byte for byte.</summary>
public class ReleasedFileTests
{
    private static readonly double[] FirstCell = [0, 1, 1, 1, 0, 1, 1, 1, 0];
    private static readonly double[] FlatCell = [1, 0, 0.25, 1];

    [Theory]
    [InlineData("frames.xyz")]
    [InlineData("frames.csv")]
    public void EveryFrameOfATextFileOpens(string name)
    {
        bool hasCell = name == "frames.xyz";

        PeriodicStructure[] frames = Read(name, hasCell ? null : FirstCell);

        Assert.Equal(2, frames.Length);
        AssertHolds(frames[0], FirstCell, [0, 0, 0, 1, 0, 0, 0.5, 0.25, 0.125], [1, -1]);
        AssertHolds(
            frames[1],
            hasCell ? [0, 2, 2, 2, 0, 2, 2, 2, 0] : FirstCell,
            [0, 0, 0.25, 2, 0.125, 0, 0.5, 0.25, 0.125],
            [0.5, -0.5]);
        Assert.Equal(["Na", "Cl", "K", "Br"], frames.SelectMany(frame => frame.Species[..2].ToArray()));
    }

    [Fact]
    public void AComplexTableOpens()
    {
        PeriodicStructure table = Assert.Single(Read("bloch-2d.csv", FlatCell));

        Assert.Equal([0, 0, 0.5, 0.25], table.Positions.ToArray());
        Assert.Equal([1, -1], table.ComplexCharges.ToArray());
        Assert.Equal("b c", table.Species.Span[1]);
    }

    [Fact]
    public void ArchivesOpen()
    {
        AssertHolds(Read("frames.npz")[0], FirstCell, [0, 0, 0, 1, 0, 0], [1, -1]);
        AssertHolds(Assert.Single(Read("bloch-2d.npz")), FlatCell, [0, 0, 0.5, 0.25], [1, -1]);
    }

    private static PeriodicStructure[] Read(string name, double[]? cell = null)
    {
        string path = Checkout.PathOf($"tests/compatibility/0.1.0/{name}");
        using var stream = new MemoryStream(
            File.Exists(path) ? File.ReadAllBytes(path) : Convert.FromBase64String(File.ReadAllText($"{path}.base64")));
        return [.. StructureFile.ReadStream(stream, name, new() { Cell = cell?.ToLattice() })];
    }

    // A target and a site without charge are the same to a sum, so a reader may return either.
    private static void AssertHolds(PeriodicStructure frame, double[] cell, double[] points, double[] charges)
    {
        Assert.Equal(cell, Enumerable.Range(0, frame.Cell.Dimension).SelectMany(i => frame.Cell.GetVector(i).ToArray()));
        Assert.Equal(points, frame.Positions.ToArray().Concat(frame.Targets.ToArray()));
        Assert.Equal(charges.Concat(new double[frame.Count - charges.Length]), frame.Charges.ToArray());
    }
}
