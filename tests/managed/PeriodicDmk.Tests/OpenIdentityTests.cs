namespace PeriodicDmk.Tests;

/// <summary>What open cells must give whatever any reference sum says: published constants, and identities.</summary>
public class OpenIdentityTests
{
    private static readonly SolverOptions Options = new() { Tolerance = 1e-11 };

    [Fact]
    public void TheCheckerboardAndTheChainHaveTheirMadelungConstants()
    {
        SolverOptions gaussian = Options with { Units = UnitSystem.Gaussian };
        double Madelung(Lattice cell) => -CoulombSum.Compute(cell, [5, 7, 0, 5, 7, 1], [1, -1], gaussian).Energy;

        Assert.Equal(1.6155426267, Madelung(Lattice.Slab([0, 1, 1], [0, 3, 5])), 1e-10);
        Assert.Equal(2 * Math.Log(2), Madelung(Lattice.Wire([0, 0, -2])), 1e-10);
        Assert.Equal(1, Madelung(Lattice.FreeSpace(3)), 1e-10);
    }

    [Fact]
    public void AStripHasThePotentialOfItsClosedForm()
    {
        // A row of unit charges with period L gives -ln(2 cosh(2 pi y / L) - 2 cos(2 pi x / L)) / (4 pi).
        double[] potential = new double[1];
        using var solver = new CoulombSolver(Lattice.Wire([Math.Tau, 0]), Options);
        solver.SetPoints([0, 0], targets: [0.7, -1.9]);

        solver.Evaluate([1.0], new Outputs<double> { TargetPotentials = potential });

        Assert.Equal(-Math.Log((2 * Math.Cosh(1.9)) - (2 * Math.Cos(0.7))) / (4 * Math.PI), potential[0], 1e-11);
    }

    [Fact]
    public void ASlabIsAPaddedCellPlusItsDipoleTerm()
    {
        double[] positions = [0, 0, 0, 0.3, 0.5, 0.4, 0.8, 0.1, 1];
        double[] charges = [2, -0.5, -1.5];
        const double Dipole = (-0.5 * 0.4) - 1.5;
        var padded = Lattice.FromVectors([1, 0, 0], [0.3, 0.9, 0], [0.2, 0.1, 7]);

        Assert.Equal(
            CoulombSum.Compute(padded, positions, charges, Options).Energy + (Dipole * Dipole / (2 * padded.Volume)),
            CoulombSum.Compute(Lattice.Slab([1, 0, 0], [0.3, 0.9, 0]), positions, charges, Options).Energy,
            1e-10);
    }

    [Theory]
    [MemberData(nameof(OpenCellTests.OneOfEach), MemberType = typeof(OpenCellTests))]
    public void NothingMovesWithTheOpenRowsTheCutoffOrAShiftAcross(string pbc)
    {
        ChargeSystem system = OpenCellTests.Charged(pbc);
        int d = pbc.Length;
        double[] rows = [.. system.Cell.Select((x, i) => pbc[i / d] == 'T' ? x : 0)];
        var bare = Lattice.FromRows(rows, [.. system.Periodic]);
        double[] across = bare.GetOpenDirection(pbc.LastIndexOf('F')).ToArray();
        double[] shifted = [.. system.Positions.Select((x, i) => x - (37.5 * across[i % d]))];

        var first = CoulombSum.Compute(system.ToLattice(), system.Positions, system.Charges, Options);
        var second = CoulombSum.Compute(bare, shifted, system.Charges, Options with { Cutoff = 0.37 });

        Assert.Equal(first.Energy, second.Energy, 1e-9);
        Check.Close(first.Forces, second.Forces, 1e-9);
    }

    [Theory]
    [InlineData("TFT")]
    [InlineData("FTF")]
    [InlineData("FT")]
    public void ASupercellHasItsCellsEnergyAndForces(string pbc)
    {
        ChargeSystem unit = OpenCellTests.Charged(pbc);
        ChargeSystem copies = unit.Replicate([.. pbc.Select((letter, axis) => letter == 'T' ? 2 + axis : 1)]);

        (CoulombSum one, CoulombSum many) = (Sum(unit), Sum(copies));

        Assert.Equal(one.Energy, many.Energy * unit.Count / copies.Count, 1e-9);
        Check.Close(one.Forces, many.Forces.AsSpan(^one.Forces.Length), 1e-9);
    }

    [Theory]
    [MemberData(nameof(OpenCellTests.OneOfEach), MemberType = typeof(OpenCellTests))]
    public void ForcesAndTheVirialAreDerivativesOfTheEnergy(string pbc)
    {
        const double Step = 1e-5;
        ChargeSystem system = OpenCellTests.Charged(pbc);
        int d = pbc.Length;
        double[] motion = new Reference.Systems.SeededRandom(2).Uniforms(system.Positions.Length, -1, 1);
        double[] strain = motion[..(d * d)];
        double Energy(double[] cell, double[] positions) =>
            Sum(new(cell, positions, system.Charges) { Periodic = system.Periodic }).Energy;
        double Moved(double t) => Energy(system.Cell, [.. system.Positions.Zip(motion, (x, v) => x + (t * v))]);
        double Strained(double t)
        {
            double[] map = [.. strain.Select((entry, i) => (t * entry) + (i % (d + 1) == 0 ? 1 : 0))];
            return Energy(ChargeSystem.Transform(system.Cell, map), ChargeSystem.Transform(system.Positions, map));
        }

        CoulombSum sum = Sum(system);

        Assert.Equal((Moved(-Step) - Moved(Step)) / (2 * Step), sum.Forces.Zip(motion, (f, v) => f * v).Sum(), 1e-4);
        Assert.Equal(
            (Strained(-Step) - Strained(Step)) / (2 * Step), sum.Virial.Zip(strain, (w, e) => w * e).Sum(), 1e-4);
    }

    [Theory]
    [InlineData("TFT")]
    [InlineData("FTF")]
    [InlineData("FFF")]
    public void TheVirialsTraceIsTheEnergyButForAWiresLogarithm(string pbc)
    {
        ChargeSystem system = OpenCellTests.Charged(pbc);
        double net = system.Charges.Sum();

        CoulombSum sum = Sum(system);

        Assert.Equal(
            sum.Energy + (pbc == "FTF" ? net * net / (4 * Math.PI * system.Volume) : 0),
            sum.Virial[0] + sum.Virial[4] + sum.Virial[8],
            1e-9);
    }

    private static CoulombSum Sum(ChargeSystem system) =>
        CoulombSum.Compute(system.ToLattice(), system.Positions, system.Charges, Options);
}
