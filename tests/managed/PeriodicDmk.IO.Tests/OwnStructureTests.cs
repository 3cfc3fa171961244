using System.Numerics;
using static PeriodicDmk.IO.Tests.Reading;

namespace PeriodicDmk.IO.Tests;

/// <summary>Structures that are built in code.</summary>
public class OwnStructureTests
{
    [Theory]
    [InlineData("a.xyz")]
    [InlineData("a.csv")]
    public void Are_written_and_read_back(string name)
    {
        using var scratch = new Scratch();
        var own = new PeriodicStructure(Cube, [0, 0, 0, 2, 2, 0.1], [1.0, -1]) { Species = (string[])["Na", "Cl"] };
        using (var writer = new ResultWriter(scratch[name]))
        {
            var results = new SiteResults { Potentials = (double[])[-3, 3] };
            writer.Write(own, results, TestContext.Current.CancellationToken);
            writer.Commit();
        }

        AssertSame(own, StructureFile.Read(scratch[name], new() { Cell = Cube }));
    }

    [Fact]
    public void Keep_a_copy_of_complex_charges()
    {
        Complex[] charges = [new(1, 2)];
        var own = new PeriodicStructure(Cube, [0, 0, 0], charges);
        charges[0] = 0;

        Assert.Equal([new(1, 2)], own.ComplexCharges.ToArray());
    }

    [Fact]
    public void Refuse_arrays_that_do_not_fit()
    {
        Assert.Throws<ArgumentException>("positions", () => new PeriodicStructure(Cube, [0, 0], [1.0]));
        Assert.Throws<ArgumentException>("charges", () => new PeriodicStructure(Cube, [0, 0, 0], [double.NaN]));
        Assert.Throws<ArgumentException>(() => new PeriodicStructure(Cube, [0, 0, 0], [1.0]) { Ids = new long[2] });
        Assert.Throws<ArgumentException>(() => new PeriodicStructure(Cube, [0, 0, 0], [1.0]) { Bonds = (int[])[0, 1] });
        Assert.Throws<ArgumentException>(() => new PeriodicStructure(Cube, [0, 0, 0], [1.0]) { LengthUnit = 0 });
    }

    [Fact]
    public void Bonded_pairs_go_by_the_shortest_path()
    {
        // A triangle 0 1 2, with the tail 2 3 4 5.
        var own = new PeriodicStructure(Cube, new double[18], new double[6])
        {
            Bonds = (int[])[0, 1, 1, 2, 2, 0, 2, 3, 3, 4, 4, 5],
        };

        (ReadOnlyMemory<int> pairs, ReadOnlyMemory<double> scales) = own.GetBondedPairs(0, 1, 3);

        Assert.Equal(
            ["01:0", "02:0", "04:3", "12:0", "14:3", "23:0", "25:3", "34:0", "45:0"],
            pairs.ToArray().Chunk(2).Zip(scales.ToArray(), (pair, scale) => $"{pair[0]}{pair[1]}:{scale}").Order());
    }
}
