using PeriodicDmk.Geometry;

namespace PeriodicDmk.Tests;

public class OpenLatticeTests
{
    [Theory]
    [MemberData(nameof(OpenCellTests.Geometries), MemberType = typeof(OpenCellTests))]
    public void ReciprocalVectorsAndOpenDirectionsCompleteThePeriods(string pbc)
    {
        ChargeSystem system = OpenCellTests.Charged(pbc);
        Lattice cell = system.ToLattice();
        Vector3D Vector(int i) => Vector3D.From(pbc[i] == 'T' ? cell.GetVector(i) : cell.GetOpenDirection(i));

        Assert.Equal(pbc.Count(letter => letter == 'T'), cell.PeriodicCount);
        Assert.Equal(system.Volume, cell.Volume, 1e-13);
        for (int i = 0; i < pbc.Length; i++)
        {
            var reciprocal = Vector3D.From(cell.GetReciprocalVector(i));
            Vector3D dual = cell.IsPeriodic(i) ? reciprocal / Math.Tau : reciprocal + Vector(i);
            Check.Close(
                [.. pbc.Select((_, j) => i == j ? 1.0 : 0)], [.. pbc.Select((_, j) => dual.Dot(Vector(j)))], 1e-13);
        }
    }

    [Theory]
    [InlineData(1e-90)]
    [InlineData(1)]
    [InlineData(1e90)]
    public void ASlabInTheXyPlaneIsOpenAlongZAtAnyScale(double scale)
    {
        var slab = Lattice.Slab([0, 2 * scale, 0], [scale, 0, 0]);

        Assert.Equal([0, 0, 1], slab.GetOpenDirection(2).ToArray());
        Assert.Equal([0, 0, 0], slab.GetVector(2).ToArray());
        Assert.Equal(2, slab.Volume / scale / scale, 1e-14);
        Assert.Equal(Math.PI, slab.GetReciprocalVector(0)[1] * scale, 1e-14);
    }

    [Fact]
    public void OpenDirectionsAreNamed()
    {
        Assert.Equal("(1, 2) open", Lattice.Wire([1, 2]).ToString());
        Assert.Equal("open open open", Lattice.FreeSpace(3).ToString());
    }

    [Fact]
    public void WhatIsNoCellIsRefused()
    {
        Check.Refused(() => Lattice.Slab([1, 2, 3], [2, 4, 6]), "linearly dependent");
        Check.Refused(() => Lattice.Slab([1, 0], [0, 1]), "3 components");
        Check.Refused(() => Lattice.Slab([1, 0, 0], [0, 1e-8, 0]), "nearly flat");
        Check.Refused(() => Lattice.Wire([0, 0, 0]), "length 0");
        Check.Refused(() => Lattice.Wire([1, double.NaN]), "NaN");
        Check.Refused(() => Lattice.FreeSpace(1), "2 or 3");
        Check.Refused(() => Lattice.FromRows([1, 0, 0, 1], [true, true, false]), "not 4 and 3");
        Check.Refused(() => Lattice.Wire([1, 0]).GetOpenDirection(0), "periodic");
    }
}
