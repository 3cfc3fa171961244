using System.Numerics;
using PeriodicDmk.Reference.Systems;

namespace PeriodicDmk.Reference.Tests;

/// <summary>Sums with open directions, against published constants and closed forms.</summary>
public class OpenConstantTests
{
    private const double Precision = 1e-14;
    private const double EulerGamma = 0.57721566490153286;

    private static double[] Cube => [1, 0, 0, 0, 1, 0, 0, 0, 1];

    [Theory]
    [InlineData(1, 1)]
    [InlineData(5, 3)]
    [InlineData(1, 40)]
    public void A_checkerboard_in_space_gives_its_Madelung_constant(int x, int y)
    {
        ChargeSystem sheet = InSpace(Crystals.Checkerboard).Replicate(x, y, 1);

        AssertMadelung(1.6155426267128247, sheet);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(50)]
    public void An_alternating_chain_gives_twice_the_logarithm_of_two(int copies)
    {
        var chain = new ChargeSystem([0, 0, 0, 1.2, 0, 1.6, 0, 0, 0], [0, 0, 0, 0.6, 0, 0.8], [1, -1]);

        AssertMadelung(2 * Math.Log(2), chain.WithPeriodic(false, true, false).Replicate(1, copies, 1));
    }

    [Fact]
    public void Eight_ions_in_free_space_give_the_plain_sum() => AssertMadelung(
        3 - (3 / Math.Sqrt(2)) + (1 / Math.Sqrt(3)), Crystals.RockSalt.WithPeriodic(false, false, false));

    [Fact]
    public void Like_charges_give_the_constants_of_their_lattices()
    {
        // 4 zeta(1/2) beta(1/2) for the square lattice, which has no added constant either.
        var one = new ChargeSystem(Cube, [0.1, 0.2, 0.3], [1]);
        Assert.Equal(-3.900264920001956, OwnPotential(one.WithPeriodic(true, false, true)), Precision);
        Assert.Equal(2 * (EulerGamma - Math.Log(2)), OwnPotential(one.WithPeriodic(true, false, false)), Precision);
        Assert.Equal(0, OwnPotential(one.WithPeriodic(false, false, false)), Precision);

        // Bonsall and Maradudin's triangular Wigner crystal, at unit density.
        ChargeSystem triangular = InSpace(Crystals.Abrikosov);
        Assert.Equal(-3.921034, OwnPotential(triangular) * Math.Sqrt(triangular.Volume), 5e-6);
    }

    [Theory]
    [InlineData(2.5)]
    [InlineData(1e-4)]
    [InlineData(1e-40)]
    public void A_chain_with_a_Bloch_phase_gives_its_closed_form(double angle)
    {
        ChargeSystem chain = new ChargeSystem(Cube, [0.1, 0.2, 7.3], [1]).WithPeriodic(false, false, true);

        Complex potential = 4 * Math.PI * Ewald.AtSources(chain, [0], [0, 0, angle]).Potentials[0];

        Assert.InRange(Complex.Abs((potential / (-2 * Math.Log(2 * Math.Sin(angle / 2)))) - 1), 0, Precision);
    }

    [Theory]
    [InlineData(0.0)]
    [InlineData(0.01)]
    [InlineData(-0.7)]
    [InlineData(5.0)]
    [InlineData(-3e3)]
    public void A_row_of_charges_in_the_plane_gives_its_closed_form(double y)
    {
        const double Period = 3, X = 0.4;
        var row = new ChargeSystem([Period, 0, 0, 0], [0, 0], [1]) { Periodic = [true, false] };
        var w = Complex.Exp(Math.Tau / Period * new Complex(-Math.Abs(y), X));
        Complex slope = w / (1 - w) / Period;

        Field<double> field = Ewald.AtTargets(row, [X, y]);

        double expected = (-Math.Abs(y) / (2 * Period)) - (Complex.Log(1 - w).Real / Math.Tau);
        Assert.Equal(expected, field.Potentials[0], Precision * (1 + Math.Abs(y)));
        Assert.Equal(-slope.Imaginary, field.Gradients[0], Precision);
        Assert.Equal(-Math.Sign(y) * (slope.Real + (0.5 / Period)), field.Gradients[1], Precision);
    }

    [Theory]
    [InlineData(30.0)]
    [InlineData(1e6)]
    public void From_afar_a_charged_slab_is_a_plane_and_a_wire_a_line(double distance)
    {
        var one = new ChargeSystem([2, 0, 0, 1, 3, 0, 0, 0, 0], [0, 0, 0], [1]);

        Field<double> slab = Ewald.AtTargets(one.WithPeriodic(true, true, false), [0.3, 0.1, -distance]);
        Field<double> wire = Ewald.AtTargets(one.WithPeriodic(true, false, false), [0.3, 0, distance]);

        Assert.Equal(-1 / 12.0, slab.Potentials[0] / distance, Precision);
        Assert.Equal(1 / 12.0, slab.Gradients[2], Precision);
        Assert.Equal(-Math.Log(distance), 4 * Math.PI * wire.Potentials[0], Precision);
        Assert.Equal(-1, 4 * Math.PI * distance * wire.Gradients[2], Precision);
    }

    [Theory]
    [InlineData("TTF", 8, 2.0)]
    [InlineData("TTF", 0.5, 1.0)]
    [InlineData("TFF", 18, 3.0)]
    [InlineData("TFF", 0, 0.5)]
    [InlineData("FFF", 8, 2.0)]
    [InlineData("FFF", 0, 1.0)]
    public void The_spacing_counts_an_open_extent_as_one_spacing_at_least(string pbc, double height, double expected)
    {
        double[] positions = [.. Enumerable.Range(0, 4).SelectMany(j => new[] { 0, 0, height * j / 3 })];
        double[] cell = [2, 0, 0, 0, 2, 0, 0, 0, 0];
        var line = new ChargeSystem(cell, positions, [1, 1, 1, 1]) { Periodic = [.. pbc.Select(flag => flag == 'T')] };

        Assert.Equal(expected, line.Spacing, Precision);
    }

    private static ChargeSystem InSpace(ChargeSystem flat)
    {
        static double[] Lifted(double[] vectors) => [.. vectors.Chunk(2).SelectMany(vector => vector.Append(0))];
        return new([.. Lifted(flat.Cell), 0, 0, 0], Lifted(flat.Positions), flat.Charges)
        {
            Periodic = [true, true, false],
        };
    }

    private static double OwnPotential(ChargeSystem system) => 4 * Math.PI * Ewald.AtSources(system).Potentials[0];

    private static void AssertMadelung(double constant, ChargeSystem crystal) => Assert.All(
        Ewald.AtSources(crystal).Potentials.Zip(crystal.Charges),
        ion => Assert.Equal(constant, -4 * Math.PI * ion.First / ion.Second, 2 * Precision));
}
