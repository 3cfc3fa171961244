using PeriodicDmk.Reference.Systems;
using static PeriodicDmk.Reference.Tests.Scenes;
using static PeriodicDmk.Reference.Tests.Vectors;

namespace PeriodicDmk.Reference.Tests;

/// <summary>Screened charges, against direct sums and against the unscreened limit.</summary>
public class YukawaTests
{
    private const double EulerGamma = 0.57721566490153286;

    public static TheoryData<string, double> Strong => Screened(8, 30, 1e6);

    public static TheoryData<string> Geometries => [.. Boundaries];

    [Theory]
    [MemberData(nameof(Strong))]
    public void Strong_screening_gives_the_direct_sum_over_images(string pbc, double kappa)
    {
        int d = pbc.Length;
        ChargeSystem system = Charges(pbc, 4).WithScreening(kappa);

        // From well within a screening length of a source to many lengths away.
        double[] targets = [.. system.Positions.Select((x, i) => x + (0.1 * Math.Pow(3, i / d) / kappa))];
        var expected = new Field<double>(new double[system.Count], new double[targets.Length]);
        foreach ((int i, double[] target) in targets.Chunk(d).Index())
        {
            foreach ((int j, double[] shift) in Images(system, reach: (int)(48 / kappa) + 1))
            {
                double[] x = Minus(Minus(target, Point(system, j)), shift);
                double r = Math.Sqrt(Dot(x, x));
                (double value, double slope) = Green(d, kappa, r);
                expected.Potentials[i] += system.Charges[j] * value;
                for (int k = 0; k < d; k++)
                {
                    expected.Gradients[(d * i) + k] += system.Charges[j] * slope * x[k] / r;
                }
            }
        }

        Agree(system, Ewald.AtTargets(system, targets), expected, 2e-14);
    }

    // The net charges make the zero mode of a lattice, and then that of a slab, as large as the rest or far larger.
    [Theory]
    [MemberData(nameof(Geometries))]
    public void Faint_screening_gives_Laplaces_field_plus_the_zero_mode(string pbc)
    {
        const double Kappa = 1e-15;
        ChargeSystem sites = Mixed(pbc, 11);
        double[] half = sites.Charges[..5];
        double[] targets = Targets(pbc.Length);
        double zeroMode = pbc.Count(flag => flag == 'F') switch
        {
            0 => 1 / (Kappa * Kappa),
            1 => 1 / (2 * Kappa),
            2 => -(Math.Log(Kappa / 2) + EulerGamma) / Math.Tau,
            _ => 0,
        };
        foreach (double net in new[] { 0, Kappa * Kappa, Kappa, 1 })
        {
            ChargeSystem system = sites.WithCharges([.. half, .. half.Select(q => -q), net]);
            Field<double> laplace = Ewald.AtTargets(system, targets);
            double[] lifted = [.. laplace.Potentials.Select(value => value + (net * zeroMode / system.Volume))];

            Field<double> field = Ewald.AtTargets(system.WithScreening(Kappa), targets);

            Agree(system, field, laplace with { Potentials = lifted }, 2e-14);
        }
    }

    [Theory]
    [InlineData("TFT")]
    [InlineData("FT")]
    public void A_distant_target_sees_a_screened_sheet(string pbc)
    {
        const double Kappa = 1e-6;
        int d = pbc.Length;
        double[] cell = d == 2 ? [0, 0, 0, 2] : [2, 0, 0, 0, 0, 0, 0, 0, 1];
        ChargeSystem sheet = new ChargeSystem(cell, new double[d], [3]) { Screening = Kappa }
            .WithPeriodic([.. pbc.Select(flag => flag == 'T')]);
        foreach (double z in new[] { 1e3, 1e6, 2e6, 3e7 })
        {
            double potential = Ewald.AtTargets(sheet, [.. pbc.Select(flag => flag == 'F' ? z : 0)]).Potentials[0];

            Assert.Equal(1, potential / (3 * Math.Exp(-Kappa * z) / (4 * Kappa)), 3e-14);
        }
    }

    [Fact]
    public void The_screening_survives_copies_and_must_make_sense()
    {
        ChargeSystem system = Mixed("TT", 3).WithScreening(2);

        ChargeSystem copy = system.Replicate(2, 1).Blurred().WithPeriodic(true, false).Strained([1, 0, 0.1, 1]);

        Assert.Equal(2, copy.Screening);
        Assert.Equal([.. system.Dipoles, .. system.Dipoles], copy.Dipoles);
        Assert.All(
            [-1, double.NaN, double.PositiveInfinity],
            kappa => Assert.Throws<ArgumentException>(() => system.WithScreening(kappa)));
        Assert.Contains(
            "screening", Assert.Throws<ArgumentException>(() => Ewald.AtSources(system.WithScreening(1e-170))).Message);
        Assert.Contains("bcc", Assert.Throws<ArgumentException>(() => YukawaInputs.Create("ice", 1)).Message);
    }

    // The Green's function and its slope. K_n(x) is the integral of exp(-x cosh t) cosh(n t) over positive t.
    private static (double Value, double Slope) Green(int d, double kappa, double r)
    {
        if (d == 3)
        {
            double value = Math.Exp(-kappa * r) / (4 * Math.PI * r);
            return (value, -value * (kappa + (1 / r)));
        }

        const double Step = 0.125;
        double Bessel(int n) => Enumerable.Range(0, 64).Sum(i =>
            (i == 0 ? Step / 2 : Step) * Math.Exp(-kappa * r * Math.Cosh(i * Step)) * Math.Cosh(n * i * Step));
        return (Bessel(0) / Math.Tau, -kappa * Bessel(1) / Math.Tau);
    }

    private static IEnumerable<(int Source, double[] Shift)> Images(ChargeSystem system, int reach)
    {
        IEnumerable<double[]> steps = system.Periodic.Aggregate<bool, IEnumerable<double[]>>([[]], (heads, repeats) =>
            from head in heads
            from n in repeats ? Enumerable.Range(-reach, (2 * reach) + 1) : [0]
            select (double[])[.. head, n]);

        // The farthest first, so that the small terms are not lost.
        return from step in steps.OrderByDescending(step => Dot(step, step))
               let shift = ChargeSystem.Transform(step, system.Cell)
               from j in Enumerable.Range(0, system.Count)
               select (j, shift);
    }
}
