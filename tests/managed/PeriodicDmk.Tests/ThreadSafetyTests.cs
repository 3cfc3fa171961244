using System.Runtime.CompilerServices;

namespace PeriodicDmk.Tests;

public class ThreadSafetyTests
{
    public static MatrixTheoryData<int, Tree, int> Runs => new([2, 3], [Tree.Flat, Tree.Deep], [1, 3]);

    [Theory]
    [MemberData(nameof(Runs))]
    public void SameInputGivesTheSameBits(int dimension, Tree tree, int threads)
    {
        // Enough points for every stage to be shared between the threads.
        var scene = new Scene(dimension, tree, count: 12_000);
        SolverOptions options = scene.Options with
        {
            Tolerance = 1e-4,
            Threads = threads,
            Cutoff = 0.1,
            LeafSize = tree == Tree.Deep ? 200 : 1_000_000,
        };
        using CoulombSolver first = scene.CreateSolver(options);
        using CoulombSolver second = scene.CreateSolver(options);

        long[] expected = first.EvaluateBits(scene.System.Charges);

        Assert.Equal(expected, first.EvaluateBits(scene.System.Charges));
        Assert.Equal(expected, second.EvaluateBits(scene.System.Charges));
        first.SetPoints(scene.System.Positions, scene.Targets);
        Assert.Equal(expected, first.EvaluateBits(scene.System.Charges));
    }

    [Fact]
    public async Task SeparateSolversRunAtOnce()
    {
        static long[] Solve(int job)
        {
            var scene = new Scene(2 + (job % 2), job % 4 < 2 ? Tree.Flat : Tree.Deep, seed: job);
            using CoulombSolver solver = scene.CreateSolver(
                scene.Options with { Tolerance = (1 + job) * 1e-6, Threads = 2 });
            return solver.EvaluateBits(scene.System.Charges);
        }

        IEnumerable<int> jobs = Enumerable.Range(0, 12);
        long[][] together = await Task.WhenAll(jobs.Select(job => OnOwnThread(() => Solve(job))));

        Assert.Equal(jobs.Select(Solve), together);
    }

    [Fact]
    public void ASecondCallAtOnceIsRefused()
    {
        var scene = new Scene(2);
        var listener = new Listener();
        using CoulombSolver solver = scene.CreateSolver(scene.Options with { Progress = listener });
        List<Exception?> errors = [];
        void Intrude() => errors.AddRange(EveryCall(solver, scene).Select(Record.Exception));
        listener.Handler = _ =>
        {
            Intrude();
            var other = new Thread(Intrude);
            other.Start();
            other.Join();
        };

        scene.AssertMatchesEwald(solver);

        Assert.NotEmpty(errors);
        Assert.All(
            errors, error => Assert.Contains("Another call", Assert.IsType<InvalidOperationException>(error).Message));
    }

    [Fact]
    public async Task RacingCallsEitherSucceedOrAreRefused()
    {
        var scene = new Scene(2);
        using CoulombSolver solver = scene.CreateSolver();
        long[] expected = solver.EvaluateBits(scene.System.Charges);

        void Race()
        {
            for (int successes = 0; successes < 30;)
            {
                try
                {
                    solver.SetPoints(scene.System.Positions, scene.Targets);
                    Assert.Equal(expected, solver.EvaluateBits(scene.System.Charges));
                    successes++;
                }
                catch (InvalidOperationException error) when (error.Message.Contains("Another call"))
                {
                    Thread.Yield();
                }
            }
        }

        await Task.WhenAll(OnOwnThread(Race), OnOwnThread(Race), OnOwnThread(Race));
        scene.AssertMatchesEwald(solver);
    }

    [Fact]
    public void EveryCallAfterDisposeIsRefused()
    {
        var scene = new Scene(2);
        CoulombSolver solver = scene.CreateSolver();

        solver.Dispose();
        solver.Dispose();

        Assert.All(EveryCall(solver, scene), call => Assert.Throws<ObjectDisposedException>(call));
    }

    [Fact]
    public void DisposeDuringACallLetsItEndAndRefusesOthersAtOnce()
    {
        var scene = new Scene(3, Tree.Deep);
        var listener = new Listener();
        CoulombSolver solver = scene.CreateSolver(scene.Options with { Progress = listener });
        listener.Handler = _ =>
        {
            solver.Dispose();
            Assert.Throws<ObjectDisposedException>(solver.GetPlan);
        };

        scene.AssertMatchesEwald(solver);

        Assert.Throws<ObjectDisposedException>(solver.GetPlan);
    }

    [Fact]
    public void ACollectionDuringACallMovesNothing()
    {
        var scene = new Scene(2, Tree.Deep);
        var listener =
            new Listener { Handler = _ => GC.Collect(2, GCCollectionMode.Forced, blocking: true, compacting: true) };
        using CoulombSolver solver = scene.CreateSolver(scene.Options with { Progress = listener });

        scene.AssertMatchesEwald(solver);
    }

    [Fact]
    public void AForgottenSolverIsCollectedThoughItsListenerRefersToIt()
    {
        [MethodImpl(MethodImplOptions.NoInlining)]
        static WeakReference Forget()
        {
            var listener = new Listener();
            var solver = new CoulombSolver(new Scene(2).Lattice, new() { Progress = listener });
            listener.Handler = _ => GC.KeepAlive(solver);
            solver.SetPoints([0, 0]);
            return new WeakReference(solver);
        }

        WeakReference solver = Forget();
        GC.Collect();
        GC.WaitForPendingFinalizers();

        Assert.False(solver.IsAlive);
    }

    private static Task<T> OnOwnThread<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private static Task OnOwnThread(Action work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private static Action[] EveryCall(CoulombSolver solver, Scene scene) =>
    [
        () => solver.SetLattice(scene.Lattice),
        () => solver.SetPoints([0, 0]),
        () => solver.SetBlochVector([1, 2]),
        solver.ClearBlochVector,
        () => solver.SetExcludedPairs([0, 1]),
        () => solver.SetScaledPairs([0, 1], [0.5]),
        () => solver.EvaluateAll(scene.System.Charges),
        () => solver.EvaluateAll(scene.ComplexCharges),
        () => solver.GetPlan(),
        () => solver.GetBoxes(),
    ];
}
