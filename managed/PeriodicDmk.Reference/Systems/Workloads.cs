using PeriodicDmk.Reference.Summation;

namespace PeriodicDmk.Reference.Systems;

/// <summary>The benchmark's inputs: the paper's nine cells, and uniform and clustered points.</summary>
public static class Workloads
{
    private static readonly OrderedDictionary<string, (double[] Cell, Distribution Points)> Recipes = new()
    {
        ["ring1"] = (Oblique(1), Wavy),
        ["ring10"] = (Oblique(10), Wavy),
        ["ring100"] = (Oblique(100), Wavy),
        ["rect-iso"] = (Rectangular(1, 1), Wavy),
        ["rect-rod"] = (Rectangular(1, 10), Wavy),
        ["rect-slab"] = (Rectangular(10, 10), Wavy),
        ["tri-iso"] = (Triclinic(1, 1), Wavy),
        ["tri-rod"] = (Triclinic(1, 10), Wavy),
        ["tri-slab"] = (Triclinic(10, 10), Wavy),
        ["tri-iso-uniform"] = (Triclinic(1, 1), Uniform),
        ["tri-iso-clusters"] = (Triclinic(1, 1), SixteenClusters),
        ["ring1-clusters"] = (Oblique(1), SixteenClusters),
        ["one-cluster"] = (Triclinic(1, 1), (cell, random) => Clusters(cell, random, [0.01])),
    };

    // Writes fractional coordinates. It allocates nothing, since garbage would count in a benchmark's peak memory.
    private delegate void Placement(int index, Span<double> point);

    private delegate Placement Distribution(double[] cell, SeededRandom random);

    /// <summary>The name of every workload.</summary>
    public static IReadOnlyList<string> Names { get; } = [.. Recipes.Keys];

    /// <summary>The names of the paper's three 2D and six 3D workloads.</summary>
    public static IReadOnlyList<string> PaperNames { get; } = [.. Recipes.Keys.Take(9)];

    /// <summary>Makes a workload, with charges uniform in [-1, 1] less their mean.</summary>
    public static ChargeSystem Create(string name, int count, int seed = 1)
    {
        if (!Recipes.TryGetValue(name, out (double[] Cell, Distribution Points) recipe))
        {
            throw new ArgumentException($"There is no workload '{name}'. Choose from {string.Join(", ", Names)}.");
        }

        return Make([.. recipe.Cell], recipe.Points, count, seed);
    }

    /// <summary>Fills any cell with uniform points and the workloads' kind of charges.</summary>
    public static ChargeSystem Fill(double[] cell, int count, int seed = 1) => Make(cell, Uniform, count, seed);

    private static ChargeSystem Make(double[] cell, Distribution points, int count, int seed)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        var random = new SeededRandom(seed);
        Placement place = points(cell, random);
        int d = ReducedCell.DimensionOf(cell);
        double[] positions = new double[checked(d * count)];
        double[] point = new double[d];
        for (int j = 0; j < count; j++)
        {
            place(j, point);
            ChargeSystem.Transform(point, cell, positions.AsSpan(j * d, d));
        }

        return new(cell, positions, random.NeutralCharges(count));
    }

    private static double[] Oblique(double aspect) => [1, 0, aspect / 2, aspect * Math.Sqrt(3) / 2];

    private static double[] Rectangular(double second, double third) =>
        [1, 0, 0, 0, second * Math.Sqrt(2), 0, 0, 0, third * Math.Sqrt(3)];

    // Edges 1, sqrt 2 and sqrt 3 before stretching, with 60 degrees between each two.
    private static double[] Triclinic(double second, double third) =>
    [
        1, 0, 0,
        second * Math.Sqrt(0.5), second * Math.Sqrt(1.5), 0,
        third * Math.Sqrt(0.75), third / 2, third * Math.Sqrt(2),
    ];

    private static Placement Uniform(double[] cell, SeededRandom random) => (_, point) =>
    {
        foreach (ref double coordinate in point)
        {
            coordinate = random.Uniform();
        }
    };

    // The paper's wavy ring, or its lift to a sphere.
    private static Placement Wavy(double[] cell, SeededRandom random) => (_, point) =>
    {
        random.FillDirection(point);
        double radius = 0.4 + (0.05 * Math.Sin(32 * Math.Atan2(point[1], point[0]))) + (0.01 * random.Normal());
        foreach (ref double coordinate in point)
        {
            coordinate = 0.5 + (radius * coordinate);
        }
    };

    // The scales run from 0.05 down to 0.001.
    private static Placement SixteenClusters(double[] cell, SeededRandom random) =>
        Clusters(cell, random, [.. Enumerable.Range(0, 16).Select(cluster => 0.05 * Math.Pow(0.02, cluster / 15.0))]);

    // Plummer spheres of equal counts. In 2D they are seen from above.
    private static Placement Clusters(double[] cell, SeededRandom random, double[] scales)
    {
        int d = ReducedCell.DimensionOf(cell);
        double[] centres = random.Uniforms(scales.Length * d);
        double[] direction = new double[3];
        return (index, point) =>
        {
            int cluster = index % scales.Length;
            double distance = scales[cluster] / Math.Sqrt(Math.Pow(random.Uniform(0, 0.999), -2.0 / 3) - 1);
            random.FillDirection(direction);

            // Every cell here is lower triangular, so back substitution gives the fractional offset.
            for (int i = d - 1; i >= 0; i--)
            {
                double steps = direction[i] / cell[(i * d) + i];
                for (int k = 0; k < i; k++)
                {
                    direction[k] -= steps * cell[(i * d) + k];
                }

                double fractional = centres[(cluster * d) + i] + (distance * steps);
                point[i] = fractional - Math.Floor(fractional);
            }
        };
    }
}
