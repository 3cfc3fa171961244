using PeriodicDmk.Geometry;
using PeriodicDmk.Loading;
using PeriodicDmk.Native;

namespace PeriodicDmk.Interop.Tests;

/// <summary>C# callers' cells are reduced in C#, and C callers' in the core. The two must not drift apart.</summary>
public sealed unsafe class ReductionTests
{
    private const double Tolerance = 1e-6;

    // Either side of each limit, and what lies between.
    private static readonly double[] Sizes = [0.99e-100, 1.01e-100, 1e-70, 1e-10, 1, 1e60, 0.99e100, 1.01e100];

    private static readonly SolverOptions Options = new() { Tolerance = Tolerance, Threads = 1 };

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void BothTakeTheSameRandomBasesAndReduceThemAlike(int dimension)
    {
        NativeLoader.EnsureLoaded();
        var random = new Random(dimension);
        for (int trial = 0; trial < 20 * Sizes.Length; trial++)
        {
            double size = Sizes[trial % Sizes.Length];
            bool isFlat = trial % 5 == 0;
            double aspect = isFlat ? 1e9 : 1 + (9 * random.NextDouble());
            double[][] basis = RandomBasis(random, dimension, size, aspect);
            double[] positions =
                [.. new double[dimension], .. basis[0].Zip(basis[1], (a, b) => (0.31 * a) + (0.43 * b))];

            Outcome? managed = InCSharp(basis, positions);
            Outcome? native = InCore(basis, positions);

            bool isValid = !isFlat && size is > 1e-100 and < 1e100;
            Assert.Equal((trial, isValid, isValid), (trial, managed is not null, native is not null));
            if (managed is not null && native is not null)
            {
                AssertAlike(managed, native, dimension);
            }
        }
    }

    private static void AssertAlike(Outcome managed, Outcome native, int dimension)
    {
        // The axes follow the reduced vectors, whose signs are free.
        Assert.All(
            managed.Axes.Zip(native.Axes), pair => Assert.Equal(1, Math.Abs(pair.First.Dot(pair.Second)), 1e-12));
        double floor = dimension == 3 ? 0.1 / Math.Cbrt(managed.Volume) : 0.1;
        Assert.Equal(managed.Energy, native.Energy, 2 * Tolerance * Math.Max(Math.Abs(managed.Energy), floor));
    }

    /// <summary>A cell with one long edge, in a skewed basis whose largest component has the given size.</summary>
    private static double[][] RandomBasis(Random random, int dimension, double size, double aspect)
    {
        double[][] rows = [.. Enumerable.Range(0, dimension).Select(i => Enumerable.Range(0, dimension)
            .Select(k => ((i == k ? 1 : 0) + (0.6 * (random.NextDouble() - 0.5))) * (i == 0 ? aspect : 1)).ToArray())];
        for (int shear = 0; shear < 4; shear++)
        {
            random.Shuffle(rows);
            int steps = random.Next(-3, 4);
            rows[0] = [.. rows[0].Zip(rows[1], (a, b) => a + (steps * b))];
        }

        double largest = rows.SelectMany(row => row).Max(Math.Abs);
        return [.. rows.Select(row => row.Select(x => x / largest * size).ToArray())];
    }

    private static Outcome? InCSharp(double[][] basis, double[] positions)
    {
        Lattice lattice;
        try
        {
            lattice = basis is [var a, var b, var c]
                ? Lattice.FromVectors(a, b, c)
                : Lattice.FromVectors(basis[0], basis[1]);
        }
        catch (ArgumentException)
        {
            return null;
        }

        double energy = CoulombSum.Compute(lattice, positions, RockSalt.Charges, Options).Energy;
        return new(lattice.Frame.Axes.ToArray(), energy, lattice.Volume);
    }

    private static Outcome? InCore(double[][] basis, double[] positions)
    {
        int dimension = basis.Length;
        pdmk_options options = NativeOptions.From(Options, dimension);
        pdmk_solver solver;
        NativeError.ThrowIfFailed(pdmk_create(&options, &solver));
        try
        {
            fixed (double* vectors = basis.SelectMany(row => row).ToArray(), points = positions)
            fixed (double* charges = RockSalt.Charges)
            {
                if (pdmk_set_cell(solver, vectors) == pdmk_status.PDMK_INVALID_ARGUMENT)
                {
                    return null;
                }

                var results = new pdmk_results { struct_size = sizeof(pdmk_results) };
                var plan = new pdmk_plan { struct_size = sizeof(pdmk_plan) };
                NativeError.ThrowIfFailed(pdmk_set_points(solver, 2, points, 0, null));
                NativeError.ThrowIfFailed(pdmk_evaluate(solver, 2, charges, &results));
                NativeError.ThrowIfFailed(pdmk_get_plan(solver, &plan));
                double[] axes = new ReadOnlySpan<double>(plan.root_axes, dimension * dimension).ToArray();
                return new([.. axes.Chunk(dimension).Select(axis => Vector3D.From(axis))], results.energy);
            }
        }
        finally
        {
            NativeError.ThrowIfFailed(pdmk_destroy(solver));
        }
    }

    private sealed record Outcome(Vector3D[] Axes, double Energy, double Volume = 0);
}
