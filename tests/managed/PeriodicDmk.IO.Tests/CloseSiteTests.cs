using static PeriodicDmk.IO.Tests.Reading;

namespace PeriodicDmk.IO.Tests;

public class CloseSiteTests
{
    [Theory]
    [InlineData("a.xyz", "2\nLattice=\"9 9 9\"\nNa 0.1 0 0\nCl 8.9 18 -9\n", "0.2 angstrom")]
    [InlineData("POSCAR", "t\n9\n1 0 0\n0 1 0\n0 0 1\nNa Cl\n1 1\nDirect\n0 0 0\n1 1 1\n", "0 angstrom")]
    [InlineData("a.gro", "t\n2\n    1NA      NA    1   0.000   0.000   0.000\n" +
        "    2CL      CL    2   0.000   0.030   0.000\n1 1 1\n", "0.03 nm")]
    public void Are_named_with_their_distance(string name, string text, string distance) => AssertWarned(
        Read(name, text, Charges(("Na", 1), ("Cl", -1))),
        $"sites 1 (Na) and 2 (Cl) are implausibly close: {distance} apart");

    [Theory]
    [InlineData(0.74, 1.0, 0)]
    [InlineData(0.074, 10.0, 0)]
    [InlineData(0.074, 1.0, 1)]
    [InlineData(0.3, null, 0)]
    [InlineData(1e-5, null, 1)]
    public void The_limit_follows_the_unit_or_else_the_spacing(double distance, double? unit, int warnings)
    {
        var structure = new PeriodicStructure(Cube, [0, 0, 0, distance, 0, 0], [1.0, -1]) { LengthUnit = unit };

        Assert.Equal(warnings, structure.Warnings.Count);
    }

    [Fact]
    public void The_search_finds_the_pairs_that_trying_all_does()
    {
        double[][] vectors = [[14, 0, 0], [5, 13, 0], [-4, 3, 12]];
        var random = new Random(1);
        double[][] fractions = [.. Enumerable.Range(0, 1800).Select(_ => random.NextDouble()).Chunk(3)];
        double[] Place(IEnumerable<double> fraction) =>
            [.. Enumerable.Range(0, 3).Select(k => fraction.Select((x, axis) => x * vectors[axis][k]).Sum())];
        int close = fractions
            .SelectMany((a, i) => fractions[..i].Select(b => a.Zip(b, (x, y) => x - y - Math.Round(x - y))))
            .Count(difference => Place(difference).Sum(x => x * x) < 0.25);

        var structure = new PeriodicStructure(
            Lattice.FromVectors(vectors[0], vectors[1], vectors[2]), [.. fractions.SelectMany(Place)], new double[600])
        { LengthUnit = 1 };

        AssertWarned(structure, $"the closest of {close} pairs");
    }
}
