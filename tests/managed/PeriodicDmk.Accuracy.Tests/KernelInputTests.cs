namespace PeriodicDmk.Accuracy.Tests;

/// <summary>Ordered dipoles, Yukawa crystals and Hessians, against the Ewald sum.</summary>
public class KernelInputTests
{
    public static TheoryData<string> Inputs => [.. CalibrationInputs.Names.Except(HardInputs.Names)];

    [Theory]
    [InlineData("rock-salt", 1e-6)]
    [InlineData("open/polar-slab", 1e-4)]
    [InlineData("dipole/polarised-rock-salt", 1e-6)]
    [InlineData("dipole/vortices-2d", 1e-9)]
    [InlineData("yukawa/bcc", 1e-3)]
    [InlineData("yukawa/plastic-salt-2d", 1e-7)]
    public void Flat_and_deep_trees_keep_the_promise(string input, double tolerance)
    {
        var judge = new Judge(CalibrationInputs.Create(input, 64), withHessians: true);

        Promise.Holds(judge, Solve.Options(judge.System, tolerance));
        Promise.Holds(judge, Solve.Options(judge.System, tolerance, Tree.Deep), withHessians: true, OutputKind.Virial);
    }

    // A charged body's potential is large and smooth, so two derivatives of the grid magnify its rounding.
    [Theory]
    [InlineData(1e-4)]
    [InlineData(2e-4)]
    public void The_Hessians_of_a_large_charged_body_keep_the_promise(double tolerance)
    {
        var judge = new Judge(CalibrationInputs.Create("open/charged-patch-2d", 4000), withHessians: true);

        Promise.Holds(judge, Solve.Options(judge.System, tolerance), withHessians: true, OutputKind.Gradient);
    }

    // Here the processor's estimate of an inverse root would do for charges.
    [Theory]
    [InlineData(3e-3)]
    [InlineData(8e-3)]
    public void The_energy_of_chains_of_dipoles_keeps_a_loose_promise(double tolerance)
    {
        var judge = new Judge(CalibrationInputs.Create("dipole/chains", 1500));

        Promise.Holds(judge, Solve.Options(judge.System, tolerance), OutputKind.Potential);
    }

    // The virial magnifies that estimate's error several times more.
    [Theory]
    [InlineData(1e-2)]
    [InlineData(9.3e-3)]
    public void The_virial_of_chains_of_dipoles_keeps_a_loose_promise(double tolerance)
    {
        ChargeSystem system = CalibrationInputs.Create("dipole/chain-bundle", 100);

        Promise.Holds(new Judge(system), Solve.Options(system, tolerance) with { Cutoff = 3.375 }, OutputKind.Virial);
    }

    // The residual's higher derivatives jump at the cutoff, and rounding puts only some of the shell inside it.
    [Theory]
    [InlineData(2, 1e-6)]
    [InlineData(5, 1e-9)]
    public void A_shell_of_dipoles_just_at_the_cutoff_keeps_the_promise(int squaredRadius, double tolerance)
    {
        ChargeSystem crystal = CalibrationInputs.Create("dipole/ferroelectric", 64);
        var random = new SeededRandom(1);
        ChargeSystem system = crystal.WithPositions([.. crystal.Positions.Select(x => x + (1e-13 * random.Normal()))]);
        SolverOptions options = Solve.Options(system, tolerance) with
        {
            Cutoff = Math.Sqrt(squaredRadius) * system.Spacing,
        };

        Promise.Holds(new Judge(system, withHessians: true), options, withHessians: true, OutputKind.Gradient);
    }

    // Between the boxes of a deep tree, the proxies of dipoles are differentiated three times in all.
    [Fact]
    public void The_Hessians_of_dipoles_keep_the_promise_in_a_deep_tree()
    {
        ChargeSystem system = CalibrationInputs.Create("yukawa/weak-ferroelectric", 250);
        SolverOptions options = Solve.Options(system, 1e-10) with { Cutoff = 5.799378875996972, LeafSize = 8 };

        Promise.Holds(new Judge(system, withHessians: true), options, withHessians: true, OutputKind.Gradient);
    }

    [Theory]
    [Trait("Category", "Long")]
    [MemberData(nameof(Inputs))]
    public void Every_input_keeps_the_promise(string input)
    {
        var judge = new Judge(CalibrationInputs.Create(input, 100), withHessians: true);

        Promise.Holds(judge, Solve.Options(judge.System, 1e-2));
        Promise.Holds(judge, Solve.Options(judge.System, 1e-9), withHessians: true, OutputKind.Gradient);
        Promise.Holds(judge, Solve.Options(judge.System, 1e-5, Tree.Deep), withHessians: true, OutputKind.Virial);
    }
}
