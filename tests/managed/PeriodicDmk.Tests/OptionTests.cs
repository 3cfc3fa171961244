using System.Text.RegularExpressions;
using PeriodicDmk.Reference.Systems;

namespace PeriodicDmk.Tests;

/// <summary>The ranges of the options, and the limits that they set.</summary>
public class OptionTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(-1e-6)]
    [InlineData(9e-15)]
    [InlineData(0.11)]
    [InlineData(double.NaN)]
    [InlineData(double.PositiveInfinity)]
    public void ToleranceOutOfRange(double tolerance) => AssertRefused(new() { Tolerance = tolerance }, "tolerance");

    [Theory]
    [InlineData(0)]
    [InlineData(-1)]
    [InlineData(int.MinValue)]
    public void SizeThatIsNotPositive(int size)
    {
        AssertRefused(new() { Threads = size }, "thread count");
        AssertRefused(new() { LeafSize = size }, "leaf size");
        AssertRefused(new() { MemoryLimit = size }, "memory limit");
        AssertRefused(new() { Cutoff = size }, "cutoff");
    }

    [Fact]
    public void OtherOptionsOutOfRange()
    {
        AssertRefused(new() { Threads = 1025 }, "thread count");
        AssertRefused(new() { Cutoff = double.NaN }, "cutoff");
        AssertRefused(new() { Cutoff = double.PositiveInfinity }, "cutoff");
        AssertRefused(new() { Units = null! }, "units");
        AssertRefused(new() { FarField = (FarField)7 }, "far field");
        AssertRefused(new() { ExpectedOutput = (OutputKind)7 }, "expected output");
    }

    [Theory]
    [InlineData(2, 1e-7)]
    [InlineData(2, 1e6)]
    [InlineData(3, 1e-300)]
    [InlineData(3, 1e-4)]
    [InlineData(3, 1e3)]
    [InlineData(3, 1e300)]
    public void CutoffThatMakesTheGridOrHaloAbsurd(int dimension, double cutoff)
    {
        var scene = new Scene(dimension);
        using var solver = new CoulombSolver(scene.Lattice, new() { Cutoff = cutoff, MemoryLimit = 2L << 30 });

        Check.Refused(() => solver.SetPoints(scene.System.Positions), "cutoff");
    }

    [Fact]
    public void MemoryLimitThatNoPlanFitsIsRefusedWithBothFigures()
    {
        ChargeSystem large = Workloads.Create("tri-iso-uniform", 200_000);
        var small = new Scene(3);
        using var solver = new CoulombSolver(large.ToLattice(), new() { MemoryLimit = 8_000_000 });

        string message = Assert.ThrowsAny<ArgumentException>(() => solver.SetPoints(large.Positions)).Message;

        Assert.Contains("limit", message);
        Assert.Equal(2, Regex.Count(message, @"[\d.]+ ?([kKMG]i?B|bytes)"));
        solver.SetLattice(small.Lattice);
        solver.SetPoints(small.System.Positions, small.Targets);
        small.AssertMatchesEwald(solver);
    }

    [Fact]
    public void TighterMemoryLimitGetsASmallerPlanThatKeepsThePromise()
    {
        ChargeSystem system = Workloads.Create("tri-iso", 30_000);
        var options = new SolverOptions { Tolerance = 1e-9, Threads = 1 };
        using var free = new CoulombSolver(system.ToLattice(), options);
        free.SetPoints(system.Positions);
        double[] potentials = new double[system.Count];
        free.Evaluate(system.Charges, potentials);
        Array.Clear(potentials);
        long limit = Math.Min(free.GetUsage().peak_bytes, free.GetPlan().EstimatedMemory) * 3 / 4;
        using var limited = new CoulombSolver(system.ToLattice(), options with { MemoryLimit = limit });

        limited.SetPoints(system.Positions);
        limited.Evaluate(system.Charges, potentials);

        Assert.InRange(limited.GetPlan().EstimatedMemory, 1, limit);
        Assert.InRange(limited.GetUsage().peak_bytes, limit / 4, limit);
        var sample = new Sample(system.Count, 100);
        double[] exact = Ewald.AtTargets(system, sample.Pick(system.Positions, 3)).Potentials;
        Assert.InRange(new ErrorMeasure(system).Potential(sample.Pick(potentials), exact), 0, options.Tolerance);
    }

    private static void AssertRefused(SolverOptions options, string cause) =>
        Check.Refused(() => _ = new CoulombSolver(Lattice.FromVectors([1, 0], [0, 1]), options), cause);
}
