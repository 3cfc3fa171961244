namespace PeriodicDmk.Tests.Support;

/// <summary>A simulation that swings between two cells and two sets of positions.</summary>
internal sealed class SteadyLoop : IDisposable
{
    private readonly CancellationTokenSource cancellation = new();
    private readonly CoulombSolver solver;
    private readonly Scene scene;
    private readonly (Lattice Cell, double[] Positions)[] states;
    private readonly double[] forces;
    private readonly double[] virial;

    public SteadyLoop(int dimension, SolverOptions options, int count)
    {
        scene = new Scene(dimension, count: count);
        solver = new CoulombSolver(scene.Lattice, options with { Progress = new Listener() });
        static double[] Expand(double[] values) => [.. values.Select(x => 1.0001 * x)];
        ChargeSystem system = scene.System;
        states = [(scene.Lattice, system.Positions), (Expand(system.Cell).ToLattice(), Expand(system.Positions))];
        forces = new double[dimension * count];
        virial = new double[dimension * dimension];
    }

    /// <summary>What the core holds, and how often it has allocated, by its own count.</summary>
    public (long Bytes, long Allocations) NativeMemory => (solver.GetUsage().bytes, solver.GetUsage().allocations);

    /// <summary>What ten steps take from the managed heap, once the loop is warm.</summary>
    public static long BytesAllocated(int dimension, SolverOptions options)
    {
        using var loop = new SteadyLoop(dimension, options with { Tolerance = 1e-4 }, count: 120);
        loop.Run(2);
        long before = GC.GetAllocatedBytesForCurrentThread();
        loop.Run(10);
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }

    public void Run(int steps)
    {
        for (int step = 0; step < steps; step++)
        {
            (Lattice cell, double[] positions) = states[step % 2];
            solver.SetLattice(cell);
            solver.SetPoints(positions, cancellation.Token);
            solver.Evaluate(
                scene.System.Charges, new Outputs<double> { Forces = forces, Virial = virial }, cancellation.Token);
        }
    }

    public void Dispose()
    {
        solver.Dispose();
        cancellation.Dispose();
    }
}
