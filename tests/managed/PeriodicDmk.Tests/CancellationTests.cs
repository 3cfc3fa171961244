using PeriodicDmk.Reference.Systems;

namespace PeriodicDmk.Tests;

/// <summary>Progress reports, and the two ways in which a caller can stop a call: a token and an exception.</summary>
public class CancellationTests
{
    private static readonly SolverStage[] TreePasses =
        [SolverStage.Upward, SolverStage.PlaneWaves, SolverStage.Downward];

    [Theory]
    [MemberData(nameof(Scene.Kinds), MemberType = typeof(Scene))]
    public void EveryStageIsReportedOnTheCallersThread(int dimension, Tree tree)
    {
        var scene = new Scene(dimension, tree);
        List<(SolverProgress Report, int Thread)> calls = [];
        var listener = new Listener { Handler = report => calls.Add((report, Environment.CurrentManagedThreadId)) };

        using CoulombSolver solver = scene.CreateSolver(scene.Options with { Progress = listener, Threads = 3 });
        solver.Energy(scene.System.Charges);

        HashSet<SolverStage> expected = [.. Enum.GetValues<SolverStage>().Except(tree == Tree.Flat ? TreePasses : [])];
        Assert.Superset(expected, calls.Select(call => call.Report.Stage).ToHashSet());
        Assert.All(calls, call => Assert.InRange(call.Report.Fraction, 0, 1));
        Assert.All(calls, call => Assert.Equal(Environment.CurrentManagedThreadId, call.Thread));
    }

    [Theory]
    [MemberData(nameof(Scene.Kinds), MemberType = typeof(Scene))]
    public void CancellingInAnyStageLeavesTheSolverUsable(int dimension, Tree tree)
    {
        var scene = new Scene(dimension, tree);
        var listener = new Listener();
        using CoulombSolver solver = scene.CreateSolver(scene.Options with { Progress = listener, Tolerance = 1e-5 });
        double[] potentials = new double[scene.System.Count];
        void Step(CancellationToken token)
        {
            solver.SetPoints(scene.System.Positions, scene.Targets, token);
            solver.Evaluate(scene.System.Charges, potentials, token);
        }

        foreach (SolverStage stage in listener.Record(() => Step(default)).Select(report => report.Stage).Distinct())
        {
            using var cancellation = new CancellationTokenSource();
            Array.Clear(potentials);
            listener.Handler = report =>
            {
                Assert.False(cancellation.IsCancellationRequested, $"{report} came after the cancellation.");
                if (report.Stage == stage)
                {
                    cancellation.Cancel();
                }
            };

            var error = Assert.Throws<OperationCanceledException>(() => Step(cancellation.Token));

            Assert.Equal(cancellation.Token, error.CancellationToken);
            Assert.All(potentials, potential => Assert.Equal(0, potential));
            Assert.Equal(solver.SourceCount == 0, Record.Exception(solver.GetPlan) is InvalidOperationException);
            listener.Handler = null;
            if (stage < SolverStage.Load)
            {
                solver.SetPoints(scene.System.Positions, scene.Targets);
            }

            scene.AssertMatchesEwald(solver);
        }
    }

    // Left alone, this would sum 10^11 pairs. The token is cancelled by the first report from within the stage.
    [Fact]
    public void ALongStageStopsPartWay()
    {
        ChargeSystem system = Workloads.Create("tri-iso-uniform", 500_000);
        using var cancellation = new CancellationTokenSource();
        SolverProgress last = default;
        var listener = new Listener();
        listener.Handler = report =>
        {
            if (report.Stage == SolverStage.Direct && last.Stage == SolverStage.Direct)
            {
                cancellation.Cancel();
            }

            last = report;
        };
        var options =
            new SolverOptions { Tolerance = 1e-3, Cutoff = 0.5, LeafSize = system.Count, Progress = listener };
        using var solver = new CoulombSolver(system.ToLattice(), options with { Threads = 1 });
        solver.SetPoints(system.Positions);

        Assert.Throws<OperationCanceledException>(
            () => solver.Evaluate(system.Charges, new double[system.Count], cancellation.Token));

        Assert.Equal(SolverStage.Direct, last.Stage);
        Assert.InRange(last.Fraction, 0, 0.9);
    }

    [Fact]
    public void ACancelledTokenStartsNothing()
    {
        var scene = new Scene(2);
        using CoulombSolver solver = scene.CreateSolver();
        var cancelled = new CancellationToken(canceled: true);

        Assert.Throws<OperationCanceledException>(() => solver.SetPoints([0, 0], cancelled));
        Assert.Throws<OperationCanceledException>(
            () => solver.Evaluate(scene.System.Charges, new Outputs<double>(), cancelled));

        scene.AssertMatchesEwald(solver);
    }

    [Fact]
    public void AnExceptionFromProgressReachesTheCaller()
    {
        var scene = new Scene(2);
        var listener = new Listener();
        using CoulombSolver solver = scene.CreateSolver(scene.Options with { Progress = listener });
        var thrown = new IOException("The log is full.");
        listener.Handler = _ => throw thrown;

        Assert.Same(thrown, Assert.Throws<IOException>(() => solver.Energy(scene.System.Charges)));
        Assert.Same(thrown, Assert.Throws<IOException>(() => solver.SetPoints(scene.System.Positions)));

        listener.Handler = null;
        solver.SetPoints(scene.System.Positions, scene.Targets);
        scene.AssertMatchesEwald(solver);
    }
}
