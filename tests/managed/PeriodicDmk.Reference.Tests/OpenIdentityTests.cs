using System.Numerics;
using PeriodicDmk.Reference.Systems;
using static PeriodicDmk.Reference.Tests.Vectors;

namespace PeriodicDmk.Reference.Tests;

/// <summary>Sums with open directions, against each other and against the full lattice's, in oblique cells.</summary>
public class OpenIdentityTests
{
    private const double Precision = 2e-14;
    private const int Count = 21;

    public static TheoryData<string> Lattices => ["TTF", "TFT", "FTT", "TFF", "FTF", "FFT", "TF", "FT"];

    public static TheoryData<string> Geometries => [.. Lattices.Select(row => row.Data), "FFF", "FF"];

    public static TheoryData<string> Inputs => [.. OpenInputs.Names];

    // A supercell has another alpha, and its Bloch vector other modes.
    [Theory]
    [MemberData(nameof(Lattices))]
    public void A_supercell_has_its_cells_field_with_any_Bloch_vector(string pbc)
    {
        ChargeSystem unit = Charged(pbc);
        int d = unit.Dimension;
        ChargeSystem copies = unit.Replicate([.. pbc.Select((flag, axis) => flag == 'T' ? 2 + axis : 1)]);
        double[] targets = [.. unit.Positions, .. new SeededRandom(2).Uniforms(9 * d, -4, 4)];
        double[] imaginary = new SeededRandom(3).Uniforms(Count);
        foreach (double size in new[] { 0, 1e-4, 0.3, 9 })
        {
            double[] bloch = new SeededRandom(4).Uniforms(d, -size, size);
            double Angle(int j) => Dot(bloch, Minus(Point(copies, j), Point(unit, j % Count)));
            Complex[] charges = [.. copies.Charges.Select((q, j) =>
                new Complex(q, imaginary[j % Count]) * Complex.FromPolarCoordinates(1, Angle(j)))];
            ChargeSystem real = Like(copies, charges: [.. charges.Select(q => q.Real)]);

            Field<Complex> field = Ewald.AtTargets(real, [.. charges.Select(q => q.Imaginary)], bloch, targets);

            Agree(unit, field, Ewald.AtTargets(unit, imaginary, bloch, targets), 5 * Precision);
        }
    }

    [Theory]
    [MemberData(nameof(Lattices))]
    public void A_Bloch_problem_is_that_of_a_lattice_whose_copies_are_too_far_apart_to_meet(string pbc)
    {
        ChargeSystem open = Charged(pbc);
        double[] bloch = [.. Periods(open)[0].Select(x => 2 * x / Dot(Periods(open)[0], Periods(open)[0]))];
        double[] imaginary = new SeededRandom(3).Uniforms(Count);
        double[] ignored = [.. bloch.Zip(Normals(open)[0], (along, across) => along + (1.7 * across))];

        Field<Complex> field = Ewald.AtSources(open, imaginary, ignored);

        Agree(open, field, Ewald.AtSources(Padded(open, 40), imaginary, bloch));
    }

    [Theory]
    [InlineData("TTF")]
    [InlineData("FTT")]
    [InlineData("FT")]
    public void A_charged_slab_is_a_padded_lattice_less_its_background(string pbc)
    {
        const double Height = 16;
        ChargeSystem slab = Charged(pbc);
        double[] normal = Normals(slab)[0];
        Field<double> expected = Ewald.AtSources(Padded(slab, Height));
        for (int i = 0; i < Count; i++)
        {
            for (int j = 0; j < Count; j++)
            {
                double z = Dot(normal, Minus(Point(slab, i), Point(slab, j)));
                double density = slab.Charges[j] / (slab.Volume * Height);
                expected.Potentials[i] -= density * ((z * z / 2) + (Height * Height / 12));
                for (int k = 0; k < normal.Length; k++)
                {
                    expected.Gradients[(i * normal.Length) + k] -= density * z * normal[k];
                }
            }
        }

        Agree(slab, Ewald.AtSources(slab), expected, 5 * Precision);
    }

    [Theory]
    [InlineData("FFF", 1e-20)]
    [InlineData("FFF", 1)]
    [InlineData("FF", 1)]
    [InlineData("FF", 1e9)]
    public void Free_space_is_the_plain_sum(string pbc, double scale)
    {
        ChargeSystem unit = Charged(pbc);
        int d = unit.Dimension;
        ChargeSystem cloud = Like(unit, new double[d * d], [.. unit.Positions.Select(x => scale * x)]);
        var expected = new Field<double>(new double[Count], new double[d * Count]);
        foreach ((int i, int j) in from i in Indices() from j in Indices() where i != j select (i, j))
        {
            double[] r = Minus(Point(cloud, i), Point(cloud, j));
            (double distance, double weight) = (Math.Sqrt(Dot(r, r)), cloud.Charges[j] / (Math.Tau * (d - 1)));
            expected.Potentials[i] += weight * (d == 3 ? 1 / distance : -Math.Log(distance));
            for (int k = 0; k < d; k++)
            {
                expected.Gradients[(d * i) + k] -= weight * r[k] / Math.Pow(distance, d);
            }
        }

        Agree(cloud, Ewald.AtSources(cloud), expected);
    }

    [Theory]
    [MemberData(nameof(Geometries))]
    public void Forces_and_the_virial_are_derivatives_of_the_energy(string pbc)
    {
        ChargeSystem plain = Charged(pbc);
        int d = plain.Dimension;
        ChargeSystem With(double[] cell, double[] positions) => new(cell, positions, plain.Charges)
        {
            Periodic = plain.Periodic,
            Pairs = [new(0, 1), new(1, 5, 0.5)],
        };
        ChargeSystem Strained(int entry, double strain)
        {
            double[] map = [.. plain.Cell.Select((_, i) => (i % (d + 1) == 0 ? 1 : 0) + (i == entry ? strain : 0))];
            return With(ChargeSystem.Transform(plain.Cell, map), ChargeSystem.Transform(plain.Positions, map));
        }

        ChargeSystem Moved(int entry, double step) =>
            With(plain.Cell, [.. plain.Positions.Select((x, i) => i == entry ? x + step : x)]);
        static double Descent(Func<double, ChargeSystem> path) =>
            (Ewald.AtSources(path(-1e-5)).Energy - Ewald.AtSources(path(1e-5)).Energy) / 2e-5;

        SourceField field = Ewald.AtSources(Strained(0, 0));

        var measure = new ErrorMeasure(plain);
        double[] virial = [.. plain.Cell.Select((_, i) => Descent(strain => Strained(i, strain)))];
        double[] gradient = [.. Enumerable.Range(0, d).Select(k => -Descent(x => Moved(k, x)) / plain.Charges[0])];
        Assert.InRange(measure.Virial(virial, field), 0, 1e-9);
        Assert.InRange(measure.Gradient(gradient, field.Gradients[..d]), 0, 1e-7);
    }

    // Only a logarithm brings in the unit of length: each pair's in 2D, and the mean field of a charged wire.
    [Theory]
    [MemberData(nameof(Inputs))]
    public void The_virial_has_its_trace(string name)
    {
        ChargeSystem system = OpenInputs.Create(name, 150);
        int d = system.Dimension;
        bool isLogarithmic = system.Periodic.Count(repeats => !repeats) == 2;

        SourceField field = Ewald.AtSources(system);

        double expected = (d == 3 ? field.Energy : -system.Charges.Sum(q => q * q) / (4 * Math.PI))
            + (isLogarithmic ? Math.Pow(system.Charges.Sum(), 2) / (4 * Math.PI * system.Volume) : 0);
        double trace = Enumerable.Range(0, d).Sum(k => field.Virial[k * (d + 1)]);
        Assert.InRange(system.Count, 100, 260);
        Assert.InRange(new ErrorMeasure(system).Energy(trace, field with { Energy = expected }), 0, Precision);
    }

    [Theory]
    [InlineData(1e5, 1)]
    [InlineData(1, 200)]
    [InlineData(1, 1e6)]
    [InlineData(1, 0)]
    public void A_needle_a_tower_and_a_monolayer_have_their_supercells_field(double length, double height)
    {
        double[] cell = [1, 0, 0, 0.25, length, 0, 0, 0, height];
        double[] places = [.. new SeededRandom(1).Uniforms(18).Select(x => Math.Round(1024 * x) / 1024)];
        ChargeSystem slab = ChargeSystem.FromFractional(cell, places, [1, -2, 3, 1, -1, 2])
            .WithPeriodic(true, true, false);

        // A needle's charge has its own images one unit away, whose pulls cancel only to an ulp of theirs.
        double allowed = Precision + (length > 1 ? 1e-16 * slab.Spacing * slab.Spacing : 0);
        Agree(slab, Ewald.AtTargets(slab.Replicate(3, 1, 1), slab.Positions), Ewald.AtSources(slab), allowed);
    }

    [Fact]
    public void An_unreduced_basis_and_wrapping_do_not_matter()
    {
        double[] positions = [.. new SeededRandom(1).Uniforms(3 * Count).Select(x => Math.Round(1024 * x) / 1024)];
        ChargeSystem slab = Like(Charged("TFT"), [1, 0.5, 0, 0, 0, 0, 0, 0.25, 1], positions);
        double[] shift = [3000, 1000, -2000];
        double[] unwrapped = [.. positions.Select((x, i) => x + (i / 3 * shift[i % 3]))];

        SourceField field = Ewald.AtSources(Like(slab, [41, 20.75, 1, 9, 9, double.NaN, 40, 20.25, 1], unwrapped));

        Agree(slab, field, Ewald.AtSources(slab));
    }

    [Theory]
    [MemberData(nameof(Geometries))]
    public void An_excluded_pair_at_one_place_is_one_source(string pbc)
    {
        ChargeSystem whole = Charged(pbc);
        var split = new ChargeSystem(
            whole.Cell,
            [.. whole.Positions, .. Point(whole, 0).Select(x => x + 4e-15)],
            [whole.Charges[0] - 0.125, .. whole.Charges[1..], 0.125])
        { Periodic = whole.Periodic, Pairs = [new(0, Count)] };

        SourceField field = Ewald.AtSources(split);

        Agree(whole, new(field.Potentials[..^1], field.Gradients[..^whole.Dimension]), Ewald.AtSources(whole), 1e-13);
    }

    [Fact]
    public void What_has_no_meaning_is_refused()
    {
        ChargeSystem slab = Charged("TTF");

        Assert.Throws<ArgumentException>(() => slab.WithPeriodic(true, false));
        Assert.Throws<ArgumentOutOfRangeException>(() => slab.Replicate(1, 1, 2));
        Assert.Throws<ArgumentException>(() => Ewald.AtSources(Like(slab, [1, 2, 3, 2, 4, 6, 0, 0, 1])));
        Assert.Throws<ArgumentException>(() => Ewald.AtSources(Like(Charged("FTF"), [1, 0, 0, 0, 0, 0, 0, 0, 1])));
    }

    private static ChargeSystem Charged(string pbc) => Scenes.Charges(pbc, Count);

    private static ChargeSystem Like(
        ChargeSystem system, double[]? cell = null, double[]? positions = null, double[]? charges = null) =>
        new(cell ?? system.Cell, positions ?? system.Positions, charges ?? system.Charges)
        {
            Periodic = system.Periodic,
        };

    private static double[][] Periods(ChargeSystem system) =>
        [.. system.Cell.Chunk(system.Dimension).Where((_, axis) => system.Periodic[axis])];

    // Gram and Schmidt's process, on the periods and then the other vectors.
    private static double[][] Normals(ChargeSystem system)
    {
        List<double[]> units = [];
        foreach (double[] vector in system.Cell.Chunk(system.Dimension).Index()
            .OrderBy(row => !system.Periodic[row.Index]).Select(row => row.Item))
        {
            double[] rest = units.Aggregate(vector, (v, unit) => Minus(v, [.. unit.Select(x => x * Dot(v, unit))]));
            units.Add([.. rest.Select(x => x / Math.Sqrt(Dot(rest, rest)))]);
        }

        return [.. units.Skip(Periods(system).Length)];
    }

    private static ChargeSystem Padded(ChargeSystem open, double height) => new(
        [.. Periods(open).SelectMany(v => v), .. Normals(open).SelectMany(v => v.Select(x => height * x))],
        open.Positions,
        open.Charges);

    private static IEnumerable<int> Indices() => Enumerable.Range(0, Count);

    private static void Agree<T>(ChargeSystem system, Field<T> actual, Field<T> expected, double allowed = Precision)
        where T : INumberBase<T> =>
        Scenes.Agree(system, actual, new(expected.Potentials, expected.Gradients), allowed);
}
