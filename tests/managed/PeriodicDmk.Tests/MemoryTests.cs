using System.Runtime.CompilerServices;
using PeriodicDmk.Reference.Systems;

namespace PeriodicDmk.Tests;

/// <summary>
/// The memory that a solver really takes, as the system and the garbage collector see it. Their figures are those of a
/// whole process, so each case runs in its own.
/// </summary>
public class MemoryTests
{
    private const long Megabyte = 1_000_000;

    private static readonly Lattice Cube = Lattice.FromVectors([1, 0, 0], [0, 1, 0], [0, 0, 1]);

    [Theory]
    [InlineData(nameof(SixMillionExcludedPairs))]
    [InlineData(nameof(ADenseClump))]
    [InlineData(nameof(ACloudThatFits))]
    [InlineData(nameof(OneDisposedSolverAfterAnother))]
    public Task TheResidentSetKeepsToTheLimit(string test)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "The resident set is read from /proc.");

        // Compiling hot methods again would take memory at a time of the runtime's choosing.
        return ChildProcess.RunTestAsync(typeof(MemoryTests), test, ("DOTNET_TieredCompilation", "0"));
    }

    [Theory]
    [InlineData(nameof(ForgottenSolversBringOnACollection))]
    [InlineData(nameof(SingleCallsBringOnNoCollection))]
    public Task TheCollectorHearsOfWhatItCouldFree(string test) => ChildProcess.RunTestAsync(typeof(MemoryTests), test);

    [Fact(Explicit = true)]
    public void SixMillionExcludedPairs()
    {
        const int Sources = 60_000, Partners = 100;
        int[] pairs = new int[2 * Sources * Partners];
        for (int pair = 0; pair < Sources * Partners; pair++)
        {
            pairs[2 * pair] = pair / Partners;
            pairs[(2 * pair) + 1] = ((pair / Partners) + 1 + (pair % Partners)) % Sources;
        }

        SolveWithin(100 * Megabyte, Cloud(Sources, width: 1), pairs);
    }

    [Fact(Explicit = true)]
    public void ADenseClump() => SolveWithin(85 * Megabyte, Cloud(400_000, width: 1e-3), []);

    [Fact(Explicit = true)]
    public void ACloudThatFits() => Assert.True(SolveWithin(85 * Megabyte, Cloud(300_000, width: 1), []));

    [Fact(Explicit = true)]
    public void OneDisposedSolverAfterAnother()
    {
        double[] positions = Cloud(100_000, width: 1);
        long SetUpAndDispose()
        {
            using var solver = new CoulombSolver(Cube, new() { Threads = 1 });
            solver.SetPoints(positions);
            return solver.GetUsage().peak_bytes;
        }

        long each = SetUpAndDispose();
        ResidentSet before = ResidentSet.Now();
        for (int solvers = 0; solvers < 30; solvers++)
        {
            SetUpAndDispose();
        }

        Assert.InRange(ResidentSet.Now().PeakGrowthSince(before), long.MinValue, 5 * each);
    }

    [Fact(Explicit = true)]
    public void ForgottenSolversBringOnACollection()
    {
        double[] positions = Cloud(50_000, width: 1);
        int before = GC.CollectionCount(2);

        // The runtime's budget is a few megabytes. These would hold hundreds, and next to nothing on the managed heap.
        for (int solvers = 0; solvers < 200 && GC.CollectionCount(2) == before; solvers++)
        {
            Forget(positions);
        }

        Assert.NotEqual(before, GC.CollectionCount(2));
    }

    [Fact(Explicit = true)]
    public void SingleCallsBringOnNoCollection()
    {
        var scene = new Scene(3);
        int before = GC.CollectionCount(2);

        for (int call = 0; call < 100; call++)
        {
            CoulombSum.Compute(Cube, scene.System.Positions, scene.System.Charges, new() { Threads = 1 });
        }

        Assert.Equal(before, GC.CollectionCount(2));
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Forget(double[] positions) =>
        new CoulombSolver(Cube, new() { Threads = 1 }).SetPoints(positions);

    private static double[] Cloud(int count, double width) =>
        new SeededRandom(1).Uniforms(3 * count, 0.3, 0.3 + width);

    /// <summary>Asserts that the limit held, and returns false if it did so by a refusal.</summary>
    private static bool SolveWithin(long limit, double[] positions, int[] pairs)
    {
        double[] charges = [.. Enumerable.Range(0, positions.Length / 3).Select(i => i % 2 == 0 ? 1.0 : -1.0)];

        // Filled, so that the caller's own pages are resident before the count starts.
        double[] forces = [.. positions];
        var options = new SolverOptions { Tolerance = 1e-4, Threads = 2, MemoryLimit = limit };
        CoulombSum.Compute(Cube, positions.AsSpan(0, 6), charges.AsSpan(0, 2), options);
        ResidentSet before = ResidentSet.Now();

        using var solver = new CoulombSolver(Cube, options);
        Exception? refusal = Record.Exception(() =>
        {
            solver.SetExcludedPairs(pairs);
            solver.SetPoints(positions);
            solver.Evaluate(charges, new Outputs<double> { Forces = forces });
        });

        long growth = ResidentSet.Now().PeakGrowthSince(before);
        long counted = solver.GetUsage().peak_bytes;
        TestContext.Current.TestOutputHelper?.WriteLine(refusal?.Message ?? $"Grew by {growth}, counted {counted}.");
        Assert.InRange(growth, long.MinValue, limit + (limit / 20));
        Assert.InRange(counted, refusal is null ? growth / 2 : 0, limit);
        if (refusal is not null)
        {
            Assert.Matches("memory.*limit", Assert.IsType<ArgumentException>(refusal).Message);
        }

        return refusal is null;
    }
}
