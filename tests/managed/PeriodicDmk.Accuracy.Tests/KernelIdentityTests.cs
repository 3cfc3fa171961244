using System.Numerics;

namespace PeriodicDmk.Accuracy.Tests;

/// <summary>What screening, dipoles and Hessians must obey, in a skewed cell with a net charge.</summary>
public class KernelIdentityTests
{
    private const double Step = 1e-5;
    private const int Count = 8;

    public static TheoryData<string, double> Cases => new()
    {
        { "TTT", 0 }, { "TTT", 0.8 }, { "TFT", 0 }, { "FFF", 0.8 }, { "TT", 0 }, { "FT", 0.8 },
    };

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Theory]
    [MemberData(nameof(Cases))]
    public void Forces_torques_and_the_virial_are_derivatives_of_the_energy(string pbc, double kappa)
    {
        ChargeSystem system = Mixture(pbc, kappa);
        int d = system.Dimension;
        CoulombSum sum = Sum(system);
        double[] shift = new SeededRandom(3).Uniforms(system.Positions.Length, -1, 1);
        double[] strain = d == 2 ? [0.3, -0.7, -0.7, 0.5] : [0.3, -0.7, 0.2, -0.7, 0.5, 0.9, 0.2, 0.9, -0.4];

        // The first dipole turns about z.
        double[] turn = [-system.Dipoles[1], system.Dipoles[0], .. new double[shift.Length - 2]];
        double[] identity = [.. strain.Select((_, i) => i % (d + 1) == 0 ? 1.0 : 0)];

        AssertWork(Dot(sum.Forces, shift), h => system.WithPositions(Add(system.Positions, h, shift)));
        AssertWork(sum.Torques[d == 2 ? 0 : 2], h => system.WithDipoles(Add(system.Dipoles, h, turn)));
        AssertWork(Dot(sum.Virial, strain), h => system.Strained(Add(identity, h, strain)));
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_dipole_is_two_close_charges_and_the_trace_obeys_the_field_equation(string pbc, double kappa)
    {
        const double Gap = 1e-4;
        ChargeSystem system = Mixture(pbc, kappa);
        int d = system.Dimension;
        system = system.WithCharges(new double[Count]);
        double[] ends =
            [.. Add(system.Positions, Gap / 2, system.Dipoles), .. Add(system.Positions, -Gap / 2, system.Dipoles)];
        double[] charges = [.. Enumerable.Range(0, 2 * Count).Select(i => (i < Count ? 1 : -1) / Gap)];
        var pairs = new ChargeSystem(system.Cell, ends, charges)
        {
            Periodic = system.Periodic,
            Screening = kappa,
        };
        double[] target = [.. Enumerable.Repeat(1.0, d)];
        var field = new Field<double>(new double[1], new double[d]) { Hessians = new double[d * d] };

        using CoulombSolver solver = Solve.Prepare(system, Solve.Options(system, 1e-11), target);
        solver.EvaluateWithDipoles([], system.Dipoles, new Outputs<double>
        {
            TargetPotentials = field.Potentials,
            TargetGradients = field.Gradients,
            TargetHessians = field.Hessians,
        }, Token);

        Promise.Agree(system, Solve.AtTargets(pairs, Solve.Options(pairs, 1e-12), target), field, 1e-6);
        Promise.Agree(system, field, Ewald.AtTargets(system, target), 1e-10);
        Assert.Equal(kappa * kappa * field.Potentials[0], field.Hessians.Where((_, i) => i % (d + 1) == 0).Sum(), 1e-9);
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void Nothing_moves_with_the_cutoff_and_zero_dipoles_add_nothing(string pbc, double kappa)
    {
        ChargeSystem system = Mixture(pbc, kappa).WithPairs(new(0, 1, 0.5), new(2, 5, 0));
        SolverOptions options = Solve.Options(system, 1e-9);
        var judge = new Judge(system);

        Promise.Holds(judge, options with { Cutoff = 0.7 }, OutputKind.Virial);
        Promise.Holds(judge, options with { Cutoff = 2.3 }, OutputKind.Virial);
        Promise.Agree(
            system,
            Solve.AtSources(system.WithDipoles(new double[system.Positions.Length]), options),
            Solve.AtSources(system.WithDipoles([]), options),
            2e-9);
    }

    [Fact]
    public void Faint_screening_is_Laplace_plus_its_zero_mode()
    {
        const double Kappa = 1e-4;
        ChargeSystem system = Mixture("TTT", 0).WithDipoles([]);
        double zeroMode = system.Charges.Sum() / (Kappa * Kappa * system.Volume);

        // The own term that each sum leaves out is smaller with screening, by kappa q / 4 pi.
        Assert.Equal(
            Add(Sum(system).Potentials, Kappa / (4 * Math.PI), system.Charges).Select(rest => rest + zeroMode),
            Sum(system.WithScreening(Kappa)).Potentials,
            (a, b) => Math.Abs(a - b) < 1e-6);
    }

    [Fact]
    public void Strong_screening_leaves_the_nearest_pair()
    {
        var pair = new ChargeSystem([9, 0, 0, 1, 9, 0, 0, 2, 9], [0, 0, 0, 0.3, 0, 0.4], [2, 3]) { Screening = 6 };

        Assert.Equal(6 * Math.Exp(-3) / (2 * Math.PI), Sum(pair).Energy, 1e-11);
    }

    [Fact]
    public void A_cubic_lattice_of_parallel_dipoles_has_the_Lorentz_energy()
    {
        CoulombSum sum = CoulombSum.ComputeWithDipoles(
            Lattice.FromVectors([2, 0, 0], [0, 2, 0], [0, 0, 2]), [0, 0, 0], [], [0.6, 0, 0.8],
            new() { Tolerance = 1e-11, Units = UnitSystem.Gaussian });

        Assert.Equal(-2 * Math.PI / 3 / 8, sum.Energy, 1e-11);
    }

    [Fact]
    public void Sets_of_complex_dipoles_take_a_Bloch_vector()
    {
        ChargeSystem system = Mixture("TTT", 0.8);
        double[] bloch = [0.4, -0.9, 0.2];
        double[] imaginary = [.. system.Dipoles.Reverse()];
        Complex[] dipoles = [.. system.Dipoles.Zip(imaginary, (re, im) => new Complex(re, im))];
        (var potentials, var gradients, var hessians) =
            (new Complex[2 * Count], new Complex[6 * Count], new Complex[18 * Count]);

        using CoulombSolver solver = Solve.Prepare(system, Solve.Options(system, 1e-8));
        solver.SetBlochVector(bloch);
        solver.EvaluateSets(
            [.. new Complex[Count], .. system.Charges],
            [.. dipoles.Select(m => 2 * m), .. dipoles],
            new Outputs<Complex> { Potentials = potentials, Gradients = gradients, Hessians = hessians },
            new EvaluationResult[2],
            Token);

        var second = new Field<Complex>(potentials[Count..], gradients[(3 * Count)..])
        {
            Hessians = hessians[(9 * Count)..],
        };
        Promise.Agree(system, second, Ewald.AtSources(system, new double[Count], bloch, imaginary), 1e-8);
    }

    [Fact]
    public void Bad_arguments_are_refused_by_name()
    {
        ChargeSystem system = Mixture("TTT", 0.8);
        using CoulombSolver solver = Solve.Prepare(system, Solve.Options(system, 1e-3));
        double[] room = new double[3 * Count];
        static void Refused(string cause, Action action) =>
            Assert.Contains(cause, Assert.Throws<ArgumentException>(action).Message, StringComparison.Ordinal);

        Refused("3 components", () => solver.EvaluateWithDipoles([], [1, 2, 3], default(Outputs<double>), Token));
        Refused("0 charges", () => solver.EvaluateWithDipoles([], [], default(Outputs<double>), Token));
        Refused("dipoles overlap", () => solver.EvaluateWithDipoles([], room, new() { Forces = room }, Token));
        Refused("Hessians has length", () => solver.EvaluateWithDipoles([], room, new() { Hessians = room }, Token));
        Refused(
            "Torques need dipoles",
            () => solver.EvaluateWithDipoles(system.Charges, [], new() { Torques = room }, Token));
        Assert.All(
            [-1, double.NaN, double.PositiveInfinity],
            kappa => Refused("screening", () => _ = new CoulombSolver(solver.Lattice, new() { Screening = kappa })));
    }

    // A jittered lattice, which keeps the sources apart and so the differences accurate.
    private static ChargeSystem Mixture(string pbc, double kappa)
    {
        int d = pbc.Length;
        var random = new SeededRandom(7);
        double[] cell = d == 2 ? [4, 0, 0.7, 2.2] : [2, 0, 0, 0.5, 2.2, 0, -0.3, 0.4, 1.9];
        double[] Site(int i) => d == 2 ? [i / 2 / 4.0, i % 2 / 2.0] : [i / 4 / 2.0, i / 2 % 2 / 2.0, i % 2 / 2.0];
        double[] fractional = [.. Enumerable.Range(0, Count).SelectMany(Site).Select(x => x + random.Uniform(0, 0.08))];
        return ChargeSystem.FromFractional(cell, fractional, random.Uniforms(Count, -1, 1.5))
            .WithDipoles(random.Uniforms(d * Count, -0.5, 0.5))
            .WithScreening(kappa)
            .WithPeriodic([.. pbc.Select(letter => letter == 'T')]);
    }

    private static CoulombSum Sum(ChargeSystem system) => CoulombSum.ComputeWithDipoles(
        Lattice.FromRows(system.Cell, [.. system.Periodic]), system.Positions, system.Charges, system.Dipoles,
        Solve.Options(system, 1e-13));

    private static void AssertWork(double expected, Func<double, ChargeSystem> moved)
    {
        Assert.InRange(Math.Abs(expected), 1e-4, 1e2);
        Assert.Equal(expected, (Sum(moved(-Step)).Energy - Sum(moved(Step)).Energy) / (2 * Step), 1e-7);
    }

    private static double Dot(double[] first, double[] second) => first.Zip(second, (a, b) => a * b).Sum();

    private static double[] Add(double[] values, double step, double[] direction) =>
        [.. values.Zip(direction, (x, dx) => x + (step * dx))];
}
