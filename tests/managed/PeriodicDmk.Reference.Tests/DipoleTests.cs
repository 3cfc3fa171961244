using System.Numerics;
using PeriodicDmk.Reference.Systems;
using static PeriodicDmk.Reference.Tests.Scenes;
using static PeriodicDmk.Reference.Tests.Vectors;

namespace PeriodicDmk.Reference.Tests;

/// <summary>Dipoles and Hessians, against charges, finite differences and known energies.</summary>
public class DipoleTests
{
    private const int Count = 6;
    private const double Step = 5e-5;
    private const double Zeta3 = 1.2020569031595943;

    public static TheoryData<string, double> Cases => Screened(0, 1.5, 14);

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_dipole_is_the_limit_of_two_close_charges(string pbc, double kappa)
    {
        ChargeSystem system = Mixed(pbc, Count).WithCharges(new double[Count]).WithScreening(kappa);
        double[] targets = Targets(pbc.Length);
        double[] bloch = new SeededRandom(4).Uniforms(pbc.Length, -2, 2);
        double[] ones = [.. Enumerable.Repeat(1.0, Count)];
        Field<Complex> Charges(double step) => Ewald.AtTargets(
            system.WithDipoles([]).WithPositions(Shifted(system.Positions, system.Dipoles, step)).WithCharges(ones),
            ones, bloch, targets, withHessians: true);

        Field<Complex> field = Ewald.AtTargets(system, new double[Count], bloch, targets, system.Dipoles);

        Field<Complex>[] samples = Samples(Charges);
        var expected = new Field<Complex>(Slopes(samples, f => f.Potentials), Slopes(samples, f => f.Gradients))
        {
            Hessians = Slopes(samples, f => f.Hessians),
        };
        Agree(system, field, expected, 1e-9);
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void The_Hessian_is_the_gradients_derivative_and_has_Poissons_trace(string pbc, double kappa)
    {
        int d = pbc.Length;
        ChargeSystem system = Mixed(pbc, Count).WithScreening(kappa);
        double[] targets = Targets(d);
        double[][] columns = [.. Enumerable.Range(0, d).Select(k => Slopes(
            Samples(step => Ewald.AtTargets(system, [.. targets.Select((x, i) => i % d == k ? x + step : x)])),
            f => f.Gradients))];

        Field<double> field = Ewald.AtTargets(system, targets);

        var measure = new ErrorMeasure(system);
        double[] expected = [.. Enumerable.Range(0, d * targets.Length).Select(i => columns[i % d][i / d])];
        Assert.InRange(measure.Hessian(field.Hessians, expected), 0, 1e-9);
        double background = kappa == 0 && !pbc.Contains('F') ? system.Charges.Sum() / system.Volume : 0;
        foreach (Field<double> f in new[] { field, Ewald.AtSources(system) })
        {
            double[] mended = [.. f.Hessians];
            foreach ((int j, double potential) in f.Potentials.Index())
            {
                double others = Enumerable.Range(1, d - 1).Sum(k => f.Hessians[(j * d * d) + (k * (d + 1))]);
                mended[j * d * d] = background + (kappa * kappa * potential) - others;
            }

            Assert.InRange(measure.Hessian(f.Hessians, mended), 0, 3e-14);
        }
    }

    // A random direction has a share of every component, so one derivative checks them all.
    [Theory]
    [MemberData(nameof(Cases))]
    public void Forces_torques_and_the_virial_are_derivatives_of_the_energy(string pbc, double kappa)
    {
        int d = pbc.Length;
        ChargeSystem system = Mixed(pbc, Count).WithScreening(kappa).WithPairs(new(0, 1), new(1, 5, 0.5));
        var random = new SeededRandom(6);
        double[] moves = random.Uniforms(d * Count, -0.3, 0.3);
        double[] turns = random.Uniforms(d == 2 ? Count : 3 * Count, -1, 1);
        double[] strain = random.Uniforms(d * d, -1, 1);
        double[] identity = [.. strain.Select((_, i) => i % (d + 1) == 0 ? 1.0 : 0)];
        double[] swings = [.. system.Dipoles.Chunk(d).Zip(turns.Chunk(d == 2 ? 1 : 3), Cross).SelectMany(v => v)];

        SourceField field = Ewald.AtSources(system);

        void Check(double[] push, double[] direction, Func<double, ChargeSystem> path)
        {
            double slope = Slopes(Samples(step => Ewald.AtSources(path(step))), f => new[] { f.Energy })[0];
            Assert.Equal(-slope, Dot(push, direction), 1e-8 * Math.Sqrt(Dot(push, push)));
        }

        Check(system.Forces(field), moves, step => system.WithPositions(Shifted(system.Positions, moves, step)));
        Check(system.Torques(field), turns, step => system.WithDipoles(Shifted(system.Dipoles, swings, step)));
        Check(field.Virial, strain, step => system.Strained(Shifted(identity, strain, step)));
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void Zero_dipoles_and_Hessians_leave_the_charges_field_as_it_is(string pbc, double kappa)
    {
        ChargeSystem charges = Charges(pbc, Count).WithScreening(kappa).WithPairs(new ScaledPair(2, 3, 0.3));

        SourceField plain = Ewald.AtSources(charges);

        Assert.Empty(plain.Hessians);
        SourceField full = Ewald.AtSources(charges, withHessians: true);
        Agree(charges, full, plain, 2e-14);
        Agree(charges, Ewald.AtSources(charges.WithDipoles(new double[pbc.Length * Count])), full, 2e-14);
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void An_excluded_pair_at_one_place_is_one_multipole(string pbc, double kappa)
    {
        int d = pbc.Length;
        ChargeSystem whole = Mixed(pbc, Count).WithScreening(kappa);
        double[] Halved(double[] values, int width) =>
            [.. values.Select((x, i) => i < width ? x / 2 : x), .. values[..width].Select(x => x / 2)];
        double[] positions = [.. whole.Positions, .. Point(whole, 0).Select(x => x + 2e-15)];
        var split = new ChargeSystem(whole.Cell, positions, Halved(whole.Charges, 1))
        {
            Dipoles = Halved(whole.Dipoles, d),
            Screening = kappa,
            Periodic = whole.Periodic,
            Pairs = [new(0, Count)],
        };

        SourceField field = Ewald.AtSources(split);

        field = field with
        {
            Potentials = field.Potentials[..^1],
            Gradients = field.Gradients[..^d],
            Hessians = field.Hessians[..^(d * d)],
        };
        Agree(whole, field, Ewald.AtSources(whole), 2e-13);
    }

    // The pair lies across a face of the cell, if there is one, so that each end has a Bloch phase.
    [Theory]
    [MemberData(nameof(Cases))]
    public void A_scaled_pair_adds_its_excess_times_its_field_in_free_space(string pbc, double kappa)
    {
        int d = pbc.Length;
        ChargeSystem close = Mixed(pbc, 2).WithScreening(kappa)
            .WithPositions(new SeededRandom(7).Uniforms(2 * d, 0, 0.3));
        double[] period = pbc.Contains('T') ? close.Cell.Chunk(d).ElementAt(pbc.IndexOf('T')) : new double[d];
        ChargeSystem apart = close.WithPositions(Shifted(close.Positions, [.. new double[d], .. period], 1));
        double[] bloch = new SeededRandom(4).Uniforms(d, -2, 2);
        Complex[] Add(Complex[] whole, double[] pair) => [.. whole.Select((value, i) => value
            + Complex.FromPolarCoordinates(-0.75 * pair[i], (2 * i < pair.Length ? -1 : 1) * Dot(bloch, period)))];
        Field<Complex> plain = Ewald.AtSources(apart, [0, 0], bloch);
        SourceField free = Ewald.AtSources(close.WithPeriodic(new bool[d]));

        Field<Complex> field = Ewald.AtSources(apart.WithPairs(new ScaledPair(0, 1, 0.25)), [0, 0], bloch);

        var expected = new Field<Complex>(Add(plain.Potentials, free.Potentials), Add(plain.Gradients, free.Gradients))
        {
            Hessians = Add(plain.Hessians, free.Hessians),
        };
        Agree(apart, field, expected, 1e-13);
    }

    // In Gaussian units. With no surface term, a ferroelectric has Lorentz's field; the antiferroelectric is Luttinger
    // and Tisza's ground state, whose energy is also a fast series of Bessel functions over its chains.
    [Theory]
    [InlineData("ferroelectric", -2 * Math.PI / 3)]
    [InlineData("antiferroelectric", -2.6767886843532655)]
    [InlineData("ferroelectric-2d", -Math.PI)]
    public void A_cubic_lattice_of_dipoles_has_its_known_energy(string name, double expected)
    {
        ChargeSystem lattice = DipoleInputs.Create(name, 64);

        Assert.Equal(expected, 4 * Math.PI * Ewald.AtSources(lattice).Energy / lattice.Count, 3e-14);
    }

    // The square layer's sum of 1 / r^3 is 4 zeta(3/2) beta(3/2).
    [Theory]
    [InlineData("FFT", -2 * Zeta3)]
    [InlineData("TFF", Zeta3)]
    [InlineData("TTF", 9.0336216831009503 / 2)]
    [InlineData("TFT", -9.0336216831009503 / 4)]
    public void A_chain_and_a_layer_of_dipoles_have_their_known_energies(string pbc, double expected)
    {
        ChargeSystem system = new ChargeSystem([1, 0, 0, 0, 1, 0, 0, 0, 1], [0, 0, 0], [0]) { Dipoles = [0, 0, 1] }
            .WithPeriodic([.. pbc.Select(flag => flag == 'T')]);

        Assert.Equal(expected, 4 * Math.PI * Ewald.AtSources(system).Energy, 3e-14);
    }

    [Fact]
    public void A_dipole_counts_as_a_charge_at_the_spacing_in_the_scale_of_errors()
    {
        var system = new ChargeSystem([4, 0, 0, 0, 2, 0, 0, 0, 2], [0, 0, 0, 1, 1, 1], [3, -3])
        {
            Dipoles = [8, 0, 0, 0, 4.8, 6.4],
        };
        var measure = new ErrorMeasure(system);
        double floor = 5 / (4 * Math.PI * 2);

        Assert.Equal(1 / floor, measure.Potential([1.0], [0]), 1e-14);
        Assert.Equal(0.5 / (floor / 4), measure.Hessian([0.3, 0, 0, 0, 0.4, 0, 0, 0, 0], new double[9]), 1e-14);
        Assert.Equal(1 / 1000.0, measure.Energy(8, new([100, -100], [], 7, [])), 1e-15);
    }

    [Fact]
    public void The_judges_measure_Hessians_only_if_they_have_them()
    {
        ChargeSystem system = Charges("TT", 40);
        double[] targets = Targets(2);
        SourceField sources = Ewald.AtSources(system, withHessians: true);
        Field<double> around = Ewald.AtTargets(system, targets, withHessians: true);
        SourceField wrong = sources with { Hessians = [.. sources.Hessians.Select(x => 1.01 * x)] };

        Assert.Equal(0.01, new Judge(system, withHessians: true).Error(Quantity.Hessian, wrong), 1e-12);
        Assert.InRange(new Judge(system, withHessians: true).RoundingFloor(Quantity.Hessian), 1e-17, 1e-12);
        Assert.Equal(0.01, new SampleJudge(system, targets, withHessians: true).HessianError(wrong, around), 1e-12);
        Assert.Throws<InvalidOperationException>(() => new Judge(system).Error(Quantity.Hessian, sources));
        Assert.Throws<InvalidOperationException>(() => new SampleJudge(system, targets).HessianError(sources, around));
    }

    [Fact]
    public void Dipoles_that_do_not_fit_are_refused()
    {
        ChargeSystem system = Mixed("TT", 2);

        Assert.Throws<ArgumentException>(() => system.WithDipoles([1, 2, 3]));
        Assert.Throws<ArgumentException>(() => system.WithDipoles([1, 2, 3, double.NaN]));
        Assert.Throws<ArgumentException>(() => Ewald.AtSources(system, [0, 0], [], [1]));
        Assert.Throws<ArgumentException>(() => system.Forces(new(new double[2], new double[4])));
    }

    private static double[] Shifted(double[] values, double[] direction, double step) =>
        [.. values.Zip(direction, (x, v) => x + (step * v))];

    // How a dipole changes as it turns.
    private static double[] Cross(double[] m, double[] w) => m.Length == 2
        ? [-w[0] * m[1], w[0] * m[0]]
        : [(w[1] * m[2]) - (w[2] * m[1]), (w[2] * m[0]) - (w[0] * m[2]), (w[0] * m[1]) - (w[1] * m[0])];

    private static T[] Samples<T>(Func<double, T> at) => [at(-2 * Step), at(-Step), at(Step), at(2 * Step)];

    // Central differences of fourth order.
    private static T[] Slopes<TField, T>(TField[] samples, Func<TField, T[]> part)
        where T : INumberBase<T>
    {
        T[][] f = [.. samples.Select(part)];
        return [.. f[0].Select((_, i) =>
            ((T.CreateChecked(8) * (f[2][i] - f[1][i])) - (f[3][i] - f[0][i])) / T.CreateChecked(12 * Step))];
    }
}
