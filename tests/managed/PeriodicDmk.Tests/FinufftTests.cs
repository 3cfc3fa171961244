using System.Numerics;
using PeriodicDmk.Finufft;
using PeriodicDmk.Reference.Systems;

namespace PeriodicDmk.Tests;

/// <summary>The far field through real builds of libfinufft.</summary>
public class FinufftTests
{
    public static TheoryData<string> Releases => [.. FinufftReleases.Names];

    public static MatrixTheoryData<string, int> Dimensions => new(FinufftReleases.Names, [2, 3]);

    public static MatrixTheoryData<string, int, Tree> Kinds =>
        new(FinufftReleases.Names, [2, 3], [Tree.Flat, Tree.Deep]);

    public static MatrixTheoryData<string, string, double> Inputs =>
        new(FinufftReleases.Names, ["rock-salt", "melt", "melt-2d"], [1e-3, 1e-6, 1e-9, 1e-12]);

    [Theory]
    [MemberData(nameof(Kinds))]
    public void EveryOutputMatchesEwald(string release, int dimension, Tree tree)
    {
        var scene = new Scene(dimension, tree, netCharge: 3);
        using CoulombSolver solver = scene.CreateSolver(scene.Options.WithFinufft(release));
        scene.AssertMatchesEwald(solver);
        scene.AssertMatchesEwald(solver, scene.ComplexCharges, []);

        double[] bloch = new[] { 0.7, -8.1, 2.3 }[..dimension];
        solver.SetBlochVector(bloch);
        scene.AssertMatchesEwald(solver, scene.ComplexCharges, bloch);
    }

    [Theory]
    [MemberData(nameof(Inputs))]
    public void PromiseHoldsOnOrderedMatter(string release, string input, double tolerance)
    {
        ChargeSystem system = HardInputs.Create(input, 500);
        using var solver = new CoulombSolver(
            system.ToLattice(), new SolverOptions { Tolerance = tolerance }.WithFinufft(release));
        solver.SetPoints(system.Positions);

        new Promise(system, tolerance).AssertKept(Ewald.AtSources(system), solver.EvaluateAll(system.Charges).Sources);
    }

    [Theory]
    [MemberData(nameof(Dimensions))]
    public void PointsMayMoveGrowAndVanish(string release, int dimension)
    {
        using CoulombSolver solver = new Scene(dimension).CreateSolver(
            new Scene(dimension).Options.WithFinufft(release));
        Scene[] scenes = [new(dimension, seed: 2), new(dimension, seed: 3), new(dimension, count: 400)];
        foreach (Scene scene in scenes)
        {
            solver.SetPoints(scene.System.Positions, scene.Targets);
            scene.AssertMatchesEwald(solver);
        }

        solver.SetPoints([]);
        Assert.Equal(0, solver.Energy([]));
    }

    // A new plan would be a new object.
    [Theory]
    [MemberData(nameof(Dimensions))]
    public void SteadyLoopKeepsItsPlans(string release, int dimension) =>
        Assert.Equal(0, SteadyLoop.BytesAllocated(dimension, new Scene(dimension).Options.WithFinufft(release)));

    [Theory]
    [MemberData(nameof(Releases))]
    public void SolversOnManyThreadsGiveTheSameBits(string release)
    {
        var scene = new Scene(2, count: 3000);
        SolverOptions options = scene.Options.WithFinufft(release) with { Threads = 3, Cutoff = 0.03 };
        long[][] results = new long[4][];

        Parallel.For(0, results.Length, i =>
        {
            using CoulombSolver solver = scene.CreateSolver(options);
            results[i] = solver.EvaluateBits(scene.System.Charges);
        });

        Assert.All(results, result => Assert.Equal(results[0], result));
    }

    [Theory]
    [MemberData(nameof(Dimensions))]
    public unsafe void TransformsFollowTheConventionsOfTheAbi(string release, int dimension)
    {
        long[] modes = new long[] { 5, 4, 3 }[..dimension];
        double[] point = new[] { 0.3, -Math.PI, 2.1 }[..dimension];
        Complex[] values = [new(1, 2)];
        var coefficients = new Complex[modes.Aggregate((a, b) => a * b)];
        using var transforms = new FinufftTransforms(
            FinufftSearch.Find(FinufftReleases.PathOf(release)), dimension, threads: 2);

        fixed (double* angles = point)
        fixed (Complex* valueData = values, coefficientData = coefficients)
        {
            // FINUFFT answers this tolerance with a warning, or from 2.6 with an error unless told not to.
            transforms.Prepare(modes, 1, angles, tolerance: 1e-17);
            transforms.Execute(1, (double*)valueData, (double*)coefficientData);
            transforms.Execute(2, (double*)valueData, (double*)coefficientData);
        }

        double[] secondMode = [-1, -2, -1];
        Complex expected = new Complex(1, 2) * Complex.FromPolarCoordinates(
            1, -point.Zip(secondMode, (x, m) => x * m).Sum());
        Assert.InRange((coefficients[1] - expected).Magnitude, 0, 1e-12);
        Assert.InRange(((values[0] / coefficients.Length) - new Complex(1, 2)).Magnitude, 0, 1e-12);
    }

    [Theory]
    [MemberData(nameof(Releases))]
    public Task VariableIsFollowedAndNothingIsPrinted(string release) => ChildProcess.RunTestAsync(
        typeof(FinufftTests),
        nameof(SearchFindsALibraryThatRunsAtItsLimits),
        FinufftReleases.PathOf(release) is { } path ? [(FinufftSearch.PathVariable, path)] : []);

    // More threads than cores, and more digits than it has, are what FINUFFT warns of. The small cutoff makes
    // enough modes for it to be given threads.
    [Fact(Explicit = true)]
    public void SearchFindsALibraryThatRunsAtItsLimits()
    {
        var options = new SolverOptions
        {
            FarField = FarField.Finufft,
            Tolerance = 1e-14,
            Threads = Environment.ProcessorCount + 1,
            Cutoff = 0.08,
        };
        ChargeSystem system = Crystals.Checkerboard;

        var sum = CoulombSum.Compute(system.ToLattice(), system.Positions, system.Charges, options);

        Assert.Equal(Ewald.AtSources(system).Energy, sum.Energy, 1e-12);
    }
}
