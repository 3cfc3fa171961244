using System.Numerics;

namespace PeriodicDmk.Tests;

public class SimulationLoopTests
{
    [Theory]
    [MemberData(nameof(Scene.Kinds), MemberType = typeof(Scene))]
    public void NewChargesRepeatNoSetUp(int dimension, Tree tree)
    {
        var scene = new Scene(dimension, tree);
        var listener = new Listener();
        using CoulombSolver solver = scene.CreateSolver(scene.Options with { Progress = listener });
        solver.Energy(new Scene(dimension, seed: 2).System.Charges);

        List<SolverProgress> reports = listener.Record(() => scene.AssertMatchesEwald(solver));

        Assert.Equal(SolverStage.Load, reports.Min(report => report.Stage));
    }

    [Theory]
    [MemberData(nameof(Scene.Kinds), MemberType = typeof(Scene))]
    public void SolverServesNewPointsAndNewCells(int dimension, Tree tree)
    {
        var first = new Scene(dimension, tree);
        using CoulombSolver solver = first.CreateSolver();
        solver.Energy(first.System.Charges);

        foreach (int count in new[] { 120, 200, 2 })
        {
            var scene = new Scene(dimension, count: count, seed: 2);
            solver.SetPoints(scene.System.Positions, scene.Targets);
            scene.AssertMatchesEwald(solver);
        }

        double[] cell = dimension == 2 ? [3, 0, 7, 0.6] : [0.7, 0, 0, 0.1, 2, 0, 0.3, 5, 0.9];
        var system = new ChargeSystem(cell, first.System.Positions, first.System.Charges);
        solver.SetLattice(system.ToLattice());
        solver.SetPoints(system.Positions);
        new Promise(system, Scene.Tolerance).AssertKept(
            Ewald.AtSources(system), solver.EvaluateAll(system.Charges).Sources);
    }

    [Theory]
    [MemberData(nameof(Scene.Kinds), MemberType = typeof(Scene))]
    public void SteadyLoopAllocatesNothing(int dimension, Tree tree) =>
        Assert.Equal(0, SteadyLoop.BytesAllocated(dimension, new Scene(dimension, tree).Options));

    [Fact]
    public void BlochSweepAllocatesNothing()
    {
        var scene = new Scene(2);
        using CoulombSolver solver = scene.CreateSolver();
        var potentials = new Complex[scene.System.Count];
        double[] bloch = [0, 0];
        long allocated = 0;
        for (int step = 0; step < 3; step++)
        {
            bloch[0] += 0.3;
            long before = GC.GetAllocatedBytesForCurrentThread();
            solver.SetBlochVector(bloch);
            solver.Evaluate(scene.ComplexCharges, potentials);
            allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.Equal(0, allocated);
    }

    [Theory]
    [MemberData(nameof(Scene.Kinds), MemberType = typeof(Scene))]
    public void NativeMemoryStaysFlat(int dimension, Tree tree)
    {
        SolverOptions options =
            new() { Tolerance = 1e-2, Threads = 1, Cutoff = 0.45, LeafSize = tree == Tree.Deep ? 6 : 100 };
        using var loop = new SteadyLoop(dimension, options, count: 20);
        loop.Run(4);
        (long Bytes, long Allocations) warm = loop.NativeMemory;

        loop.Run(100);

        Assert.True(warm is { Bytes: > 0, Allocations: > 0 });
        Assert.Equal(warm, loop.NativeMemory);
    }
}
