using System.Numerics;
using PeriodicDmk.Reference.Systems;
using static PeriodicDmk.Reference.Tests.Vectors;

namespace PeriodicDmk.Reference.Tests;

/// <summary>Scaled pairs, against the plain correction where that is accurate, and against their limit.</summary>
public class ScaledPairTests
{
    private const int Count = 200;

    // Hexagonal and face-centred, where rounding the fractional coordinates often misses the nearest image.
    public static TheoryData<double[]> Cells =>
        [new double[] { 1, 0, 0.5, 0.87 }, new double[] { 0, 1, 1.02, 1, 0, 1, 1.01, 1, 0 }];

    [Theory]
    [MemberData(nameof(Cells))]
    public void A_pair_adds_its_excess_times_the_bare_interaction_with_the_Bloch_phase(double[] cell)
    {
        int d = cell.Length == 4 ? 2 : 3;
        var random = new SeededRandom(1);
        var plain = ChargeSystem.FromFractional(cell, random.Uniforms(Count * d, -1, 2), random.Uniforms(Count));
        ScaledPair[] pairs = [.. Enumerable.Range(1, 40).Select(j => new ScaledPair(j, j / 3, j % 4 * 0.7))];
        (double[] imaginary, double[] bloch) = (random.Uniforms(Count), random.Uniforms(d, -3, 3));
        Field<Complex> expected = Ewald.AtSources(plain, imaginary, bloch);
        foreach ((int at, int from, double scale) in pairs.Concat(pairs.Select(Reversed)))
        {
            double[] offset = Minus(Point(plain, at), Point(plain, from));
            double[] shift = Shifts(cell, d).MinBy(trial => offset.Zip(trial, (x, y) => (x - y) * (x - y)).Sum())!;
            double[] r = Minus(offset, shift);
            double distance = Math.Sqrt(Dot(r, r));
            Complex weight = new Complex(plain.Charges[from], imaginary[from])
                * Complex.FromPolarCoordinates((scale - 1) / (Math.Tau * (d - 1)), Dot(bloch, shift));
            expected.Potentials[at] += weight * (d == 3 ? 1 / distance : -Math.Log(distance));
            for (int k = 0; k < d; k++)
            {
                expected.Gradients[(d * at) + k] -= weight * r[k] / Math.Pow(distance, d);
            }
        }

        var paired = new ChargeSystem(cell, plain.Positions, plain.Charges) { Pairs = pairs };
        Field<Complex> field = Ewald.AtSources(paired, imaginary, bloch);

        var measure = new ErrorMeasure(plain);
        Assert.InRange(measure.Potential(field.Potentials, expected.Potentials), 0, 1e-13);
        Assert.InRange(measure.Gradient(field.Gradients, expected.Gradients), 0, 1e-13);
    }

    [Theory]
    [MemberData(nameof(Cells))]
    public void The_virial_is_minus_the_derivative_of_the_energy_by_strain(double[] cell)
    {
        const double Step = 1e-5;
        ChargeSystem plain = Workloads.Fill(cell, 12);
        int d = plain.Dimension;
        ChargeSystem Strained(int entry, double strain)
        {
            double[] map = [.. cell.Select((_, i) => (i % (d + 1) == 0 ? 1 : 0) + (i == entry ? strain : 0))];
            return new(ChargeSystem.Transform(cell, map), ChargeSystem.Transform(plain.Positions, map), plain.Charges)
            {
                Pairs = [new(0, 1), new(1, 5, 0.5), new(7, 2, -2)],
            };
        }

        double[] slopes = [.. cell.Select((_, i) =>
            (Ewald.AtSources(Strained(i, -Step)).Energy - Ewald.AtSources(Strained(i, Step)).Energy) / (2 * Step))];

        Assert.InRange(new ErrorMeasure(plain).Virial(slopes, Ewald.AtSources(Strained(0, 0))), 0, 1e-8);
    }

    [Theory]
    [MemberData(nameof(Cells))]
    public void A_closing_excluded_pair_becomes_one_source(double[] cell)
    {
        ChargeSystem whole = Workloads.Fill(cell, 10);
        int d = whole.Dimension;
        var judge = new Judge(whole);
        foreach (double gap in new[] { 1e-6, 1e-9, 1e-12, 1e-14, 1e-15, 0 })
        {
            double[] positions = [.. whole.Positions, .. Point(whole, 0).Select(x => x + gap)];
            var split = new ChargeSystem(cell, positions, [whole.Charges[0] + 2, .. whole.Charges[1..], -2])
            {
                Pairs = [new(0, whole.Count)],
            };

            SourceField field = Ewald.AtSources(split);

            field = field with { Potentials = field.Potentials[..^1], Gradients = field.Gradients[..^d] };
            Assert.All(Judge.QuantitiesOf(field), q => Assert.InRange(judge.Error(q, field), 0, 1e-14 + (300 * gap)));
        }
    }

    [Fact]
    public void Pairs_act_on_a_sample_and_not_on_targets()
    {
        ChargeSystem plain = Workloads.Create("tri-iso", Count);
        var system = new ChargeSystem(plain.Cell, plain.Positions, plain.Charges)
        {
            Pairs = [.. Enumerable.Range(1, Count - 1).Select(j => new ScaledPair(j - 1, j))],
        };
        var sample = new Sample(Count, 20);
        double[] points = sample.Pick(plain.Positions, 3);

        double[] expected = sample.Pick(Ewald.AtSources(system).Potentials);

        double[] sampled = Ewald.AtSample(system, sample).Potentials;
        Assert.InRange(new ErrorMeasure(plain).Potential(sampled, expected), 0, 1e-14);
        Assert.Equal(Ewald.AtTargets(plain, points).Potentials, Ewald.AtTargets(system, points).Potentials);
        Assert.Equal(system.Pairs, system.Blurred().Pairs);
        Assert.Throws<InvalidOperationException>(() => system.Replicate(2, 1, 1));
    }

    private static ScaledPair Reversed(ScaledPair pair) => new(pair.Second, pair.First, pair.Scale);

    // Every lattice vector of up to four steps along each axis.
    private static IEnumerable<double[]> Shifts(double[] cell, int d) => Enumerable.Range(0, d == 2 ? 81 : 729)
        .Select(n => new double[] { (n % 9) - 4, (n / 9 % 9) - 4, (n / 81) - 4 })
        .Select(steps => ChargeSystem.Transform(steps.AsSpan(0, d), cell));
}
