namespace PeriodicDmk.Interop.Tests;

/// <summary>The primitive cell of rock salt, with a distance of 1 between neighbours.</summary>
internal static class RockSalt
{
    private const double Madelung = 1.747564594633182;

    public static Lattice Cell { get; } = Lattice.FromVectors([0, 1, 1], [1, 0, 1], [1, 1, 0]);

    public static SolverOptions Options { get; } = new() { Tolerance = 1e-10, Units = UnitSystem.Gaussian };

    public static double[] Positions => [0, 0, 0, 1, 0, 0];

    public static double[] Charges => [1, -1];

    public static CoulombSolver Solver(Action<SolverProgress>? onProgress = null)
    {
        var solver = new CoulombSolver(Cell, Options with { Progress = onProgress is null ? null : new Listener(onProgress) });
        solver.SetPoints(Positions);
        return solver;
    }

    public static void AssertSolvedBy(CoulombSolver solver)
    {
        double[] potentials = new double[2];
        solver.Evaluate(Charges, potentials);
        AssertPotentials(potentials);
    }

    public static void AssertPotentials(ReadOnlySpan<double> potentials)
    {
        Assert.Equal(-Madelung, potentials[0], Madelung * Options.Tolerance);
        Assert.Equal(Madelung, potentials[1], Madelung * Options.Tolerance);
    }

    // Progress<T> would post to another thread.
    internal sealed class Listener(Action<SolverProgress> listen) : IProgress<SolverProgress>
    {
        public void Report(SolverProgress value) => listen(value);
    }
}
