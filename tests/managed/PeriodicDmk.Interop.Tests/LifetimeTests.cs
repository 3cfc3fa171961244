using System.Runtime.CompilerServices;
using PeriodicDmk.Native;

namespace PeriodicDmk.Interop.Tests;

/// <summary>The native solver lives exactly as long as it is needed, whenever the collector runs.</summary>
[Trait(EveryLevelTests.Trait, "yes")]
public sealed class LifetimeTests
{
    [Fact]
    public void AnUnreferencedSolverSurvivesCollectionsDuringItsCall()
    {
        int collections = 0;
        double[] potentials = new double[2];

        RockSalt.Solver(_ =>
        {
            Collect();
            collections++;
        }).Evaluate(RockSalt.Charges, potentials);

        Assert.True(collections > 1);
        RockSalt.AssertPotentials(potentials);
    }

    [Fact]
    public void AnAbandonedSolverIsReleasedThoughItsCallbackRefersToIt()
    {
        var released = new StrongBox<SolverHandle>();
        Abandon(released);

        Collect();

        Assert.True(released.Value?.IsClosed);
    }

    [Fact]
    public void DisposingDuringACallReleasesTheSolverAfterIt()
    {
        Action onProgress = () => { };
        CoulombSolver solver = RockSalt.Solver(_ => onProgress());
        List<bool> closedDuringCall = [];
        onProgress = () =>
        {
            solver.Dispose();
            closedDuringCall.Add(HandleOf(solver).IsClosed);
        };

        RockSalt.AssertSolvedBy(solver);

        Assert.Equal([false], closedDuringCall.Distinct());
        Assert.True(HandleOf(solver).IsClosed);
        Assert.Throws<ObjectDisposedException>(() => RockSalt.AssertSolvedBy(solver));
    }

    [Fact]
    public void ThePressureOnTheCollectorFollowsTheNativeMemory()
    {
        CoulombSolver solver = RockSalt.Solver();
        MemoryPressure pressure = solver.Pressure;
        long afterSetUp = pressure.Bytes;
        RockSalt.AssertSolvedBy(solver);
        long afterEvaluation = pressure.Bytes;

        Assert.InRange(afterSetUp, 1, afterEvaluation - 1);
        Assert.InRange(afterEvaluation, solver.GetUsage().bytes, solver.GetUsage().peak_bytes);
        solver.Dispose();
        Assert.Equal(0, pressure.Bytes);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Abandon(StrongBox<SolverHandle> released)
    {
        Witness? witness = null;
        CoulombSolver solver = RockSalt.Solver(_ => GC.KeepAlive(witness));
        witness = new Witness(solver, released);
        RockSalt.AssertSolvedBy(solver);
    }

    private static void Collect()
    {
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Forced, blocking: true, compacting: true);
        GC.WaitForPendingFinalizers();
    }

    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "handle")]
    private static extern ref SolverHandle HandleOf(CoulombSolver solver);

    /// <summary>Dies with a solver, and hands its handle out for inspection.</summary>
    private sealed class Witness(CoulombSolver solver, StrongBox<SolverHandle> released)
    {
        ~Witness() => released.Value = HandleOf(solver);
    }
}
