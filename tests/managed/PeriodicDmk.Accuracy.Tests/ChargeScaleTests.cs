using System.Numerics;

namespace PeriodicDmk.Accuracy.Tests;

/// <summary>Charges that leave the range of single precision, or whose squares leave that of double.</summary>
public class ChargeScaleTests
{
    public static MatrixTheoryData<string, double> Cases =>
        new(["ring1", "tri-iso"], [1e-270, 1e-200, 1e-140, 1e-42, 1e42, 1e149]);

    [Theory]
    [MemberData(nameof(Cases))]
    public void Real_charges_of_any_size(string workload, double size)
    {
        ChargeSystem system = Scaled(workload, size);

        Promise.HoldsFlatAndDeep(system, 1e-3);
        Promise.HoldsFlatAndDeep(system, 1e-9);
        Promise.HoldsAtTargets(system, new SeededRandom(1).Uniforms(10 * system.Dimension), 1e-4);
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void Complex_charges_of_any_size(string workload, double size)
    {
        ChargeSystem system = Scaled(workload, size);
        double[] imaginary = new SeededRandom(2).Uniforms(system.Count, -size, size);

        Promise.HoldsWithBloch(system, imaginary, 1e-4);
    }

    [Theory]
    [InlineData("ring1", 1e200)]
    [InlineData("tri-iso", 1e200)]
    [InlineData("ring1", 1e-300)]
    [InlineData("tri-iso", 1e-300)]
    public void Charges_whose_results_would_leave_the_range_are_refused(string workload, double size)
    {
        ChargeSystem system = Scaled(workload, size);
        using CoulombSolver solver = Solve.Prepare(system, Solve.Options(system, 1e-6));
        Complex[] imaginary = [.. system.Charges.Select(q => new Complex(0, q))];

        Assert.All(
            new Action[]
            {
                () => solver.Evaluate(system.Charges, new double[system.Count]),
                () => solver.Evaluate(imaginary, new Complex[system.Count]),
            },
            evaluate => Assert.Contains(
                "charge", Assert.Throws<ArgumentException>(evaluate).Message, StringComparison.OrdinalIgnoreCase));
    }

    [Theory]
    [InlineData(1e-270)]
    [InlineData(1e-200)]
    public void A_tiny_net_charge_still_needs_a_background(double size)
    {
        ChargeSystem system = Crystals.Wigner;
        using CoulombSolver solver =
            Solve.Prepare(system, Solve.Options(system, 1e-6) with { NeutralizingBackground = false });

        Assert.Throws<ArgumentException>(() => solver.Evaluate([size, size], new double[2]));
        Assert.Throws<ArgumentException>(() => solver.Evaluate([new(0, size), new(0, size)], new Complex[2]));
    }

    private static ChargeSystem Scaled(string workload, double size)
    {
        ChargeSystem unit = Workloads.Create(workload, 40);
        return new(unit.Cell, unit.Positions, [.. unit.Charges.Select(q => size * q)]);
    }
}
