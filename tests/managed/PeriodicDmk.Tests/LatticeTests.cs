namespace PeriodicDmk.Tests;

public class LatticeTests
{
    public static TheoryData<double[]> FlatCells => new(
        [1, 2, 2, 4],
        [0.1, 0.3, 0.7, 2.1],
        [1, 0, 0, 0],
        [1, 0, 0.3, 1e-13],
        [1e-20, 0, 1e20, 1e20],
        [1, 2, 3, 4, 5, 6, 7, 8, 9],
        [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9],
        [1, 0, 0, 0, 1, 0, 1, 1, 1e-300],
        [1, 0, 0, 0, 1, 0, 1, 1, 1e-12],
        [1, 0, 0, 0, 1, 0, 0, 0, 0]);

    [Fact]
    public void KeepsTheVectorsAsGiven()
    {
        var cell = Lattice.FromVectors([250, 1, 0], [1, 0, 0], [40, -60, 2]);

        Assert.Equal(3, cell.Dimension);
        Assert.Equal(2, cell.Volume);
        Assert.Equal([250, 1, 0], cell.GetVector(0));
        Assert.Equal([40, -60, 2], cell.GetVector(2));
        Assert.Equal("(250, 1, 0) (1, 0, 0) (40, -60, 2)", cell.ToString());
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void ReciprocalVectorsAreDual(int dimension)
    {
        Lattice cell = new Scene(dimension).Lattice;
        for (int i = 0; i < dimension; i++)
        {
            for (int j = 0; j < dimension; j++)
            {
                Assert.Equal(i == j ? 2 * Math.PI : 0, Dot(cell.GetVector(i), cell.GetReciprocalVector(j)), 1e-14);
            }
        }
    }

    [Theory]
    [InlineData(9e99, 9e99)]
    [InlineData(2e-100, 2e-100)]
    [InlineData(2e-100, 1e-106)]
    public void ReciprocalVectorsKeepTheirDigitsAtTheLimits(double length, double width)
    {
        var cell = Lattice.FromVectors([0, length, 0], [width, 0, 0], [0, 0, width]);

        Assert.All(
            [0, 1, 2], i => Assert.Equal(2 * Math.PI, Dot(cell.GetVector(i), cell.GetReciprocalVector(i)), 1e-14));
    }

    [Fact]
    public void TakesACellJustWithinTheLimits()
    {
        Assert.Equal(0.9e7, Lattice.FromVectors([1, 0], [0, 0.9e7]).Volume);
        Assert.Equal(1, Lattice.FromVectors([1, 0], [0.9e14, 1]).Volume);
    }

    [Fact]
    public void RefusesACellBeyondTheLimits()
    {
        Check.Refused(() => Lattice.FromVectors([1, 0], [0, 1.1e7]), "flat", "1e7");
        Check.Refused(() => Lattice.FromVectors([1, 0], [1.1e14, 1]), "flat");
        Check.Refused(() => Lattice.FromVectors([1e100, 0], [0, 1e99]), "largest component", "1e100");
        Check.Refused(() => Lattice.FromVectors([1e-100, 0], [0, 1e-101]), "largest component", "1e-100");
        Check.Refused(() => Lattice.FromVectors([1e-110, 0, 0], [0, 1e-110, 0], [2e-100, 0, 1e-110]), "volume");
    }

    [Fact]
    public void RightAnglesGiveExactZeros()
    {
        Assert.Equal("(2, 0, 0) (0, 3, 0) (0, 0, 5)", Lattice.FromLengthsAndAngles(2, 3, 5, 90, 90, 90).ToString());
        Assert.Equal("(2, 0) (0, 3)", Lattice.FromLengthsAndAngle(2, 3, 90).ToString());
    }

    [Fact]
    public void LengthsAndAnglesComeBack()
    {
        var cell = Lattice.FromLengthsAndAngles(2, 3, 5, 70, 100, 115);
        double Product(int i, int j) => Dot(cell.GetVector(i), cell.GetVector(j));
        double Angle(int i, int j) => 180 * double.AcosPi(Product(i, j) / Math.Sqrt(Product(i, i) * Product(j, j)));

        Check.Close([4, 9, 25], [Product(0, 0), Product(1, 1), Product(2, 2)], 1e-13);
        Check.Close([70, 100, 115], [Angle(1, 2), Angle(0, 2), Angle(0, 1)], 1e-12);
        Assert.True(cell.GetVector(1)[1] > 0 && cell.GetVector(2)[2] > 0);
        Check.Close([-1.5, 1.5 * Math.Sqrt(3)], Lattice.FromLengthsAndAngle(2, 3, 120).GetVector(1), 1e-15);
    }

    [Theory]
    [MemberData(nameof(FlatCells))]
    public void RefusesAFlatCell(double[] cell) => Check.Refused(() => cell.ToLattice(), "flat");

    [Theory]
    [InlineData(120, 120, 120)]
    [InlineData(30.1, 40.2, 70.3)]
    [InlineData(20, 30, 100)]
    public void RefusesAnglesThatEncloseNoVolume(double alpha, double beta, double gamma) =>
        Check.Refused(() => Lattice.FromLengthsAndAngles(1, 1, 1, alpha, beta, gamma), "no volume");

    [Theory]
    [InlineData(0)]
    [InlineData(180)]
    [InlineData(-60)]
    [InlineData(double.NaN)]
    public void RefusesAnAngleOutOfRange(double angle)
    {
        Check.Refused(() => Lattice.FromLengthsAndAngle(1, 1, angle), "angle gamma");
        Check.Refused(() => Lattice.FromLengthsAndAngles(1, 1, 1, 90, angle, 90), "angle beta");
    }

    [Theory]
    [InlineData(0)]
    [InlineData(-1)]
    [InlineData(1e-200)]
    [InlineData(1e200)]
    [InlineData(double.NaN)]
    public void RefusesALengthOutOfRange(double length)
    {
        Check.Refused(() => Lattice.FromLengthsAndAngle(1, length, 90), "vector b has length");
        Check.Refused(() => Lattice.FromLengthsAndAngles(1, 1, length, 90, 90, 90), "vector c has length");
    }

    [Fact]
    public void RefusesMalformedVectors()
    {
        Check.Refused(() => Lattice.FromVectors([1, 0, 0], [0, 1, 0]), "a has 3");
        Check.Refused(() => Lattice.FromVectors([1, 0, 0], [0, 1, 0], [0, 1]), "c has 2");
        Check.Refused(() => Lattice.FromVectors([1, 0], [0, double.NaN]), "Component 1 of lattice vector b is NaN");
        Check.Refused(() => Lattice.FromVectors([double.NegativeInfinity, 0], [0, 1]), "Component 0", "Infinity");
        Check.Refused(() => Lattice.FromVectors([1e300, 1e300], [0, 1]), "vector a has length");
        Check.Refused(() => Lattice.FromVectors([1, 0], [0, 1]).GetVector(2), "index");
        Check.Refused(() => Lattice.FromVectors([1, 0], [0, 1]).GetReciprocalVector(-1), "index");
    }

    private static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b) =>
        a.ToArray().Zip(b.ToArray(), (x, y) => x * y).Sum();
}
