using PeriodicDmk.Reference.Summation;
using PeriodicDmk.Reference.Systems;

namespace PeriodicDmk.Reference;

/// <summary>Real charges in a cell. The arrays are held, not copied.</summary>
public sealed class ChargeSystem
{
    /// <summary>Joins a cell of d vectors, d coordinates for each source, and the charges.</summary>
    public ChargeSystem(double[] cell, double[] positions, double[] charges)
    {
        ArgumentNullException.ThrowIfNull(positions);
        ArgumentNullException.ThrowIfNull(charges);
        Dimension = ReducedCell.DimensionOf(cell);
        if (positions.Length != (long)Dimension * charges.Length)
        {
            throw new ArgumentException(
                $"{charges.Length} charges in {Dimension}D do not go with {positions.Length} coordinates.",
                nameof(positions));
        }

        (Cell, Positions, Charges) = (cell, positions, charges);
        Periodic = [.. Enumerable.Repeat(true, Dimension)];
    }

    /// <summary>2 or 3.</summary>
    public int Dimension { get; }

    /// <summary>The lattice vectors, one after the other.</summary>
    public double[] Cell { get; }

    /// <summary>The Cartesian coordinates, interleaved.</summary>
    public double[] Positions { get; }

    /// <summary>One charge per source.</summary>
    public double[] Charges { get; }

    /// <summary>The scaled pairs, which act at the sources and not at separate targets.</summary>
    public IReadOnlyList<ScaledPair> Pairs { get; init; } = [];

    /// <summary>
    /// Whether each vector of the cell is a period, as by default. The others are ignored, and the directions
    /// orthogonal to the periods are open.
    /// </summary>
    public IReadOnlyList<bool> Periodic
    {
        get;
        init => field = value.Count == Dimension
            ? value
            : throw new ArgumentException($"A {Dimension}D cell has {Dimension} directions, not {value.Count}.");
    }

    /// <summary>The number of sources.</summary>
    public int Count => Charges.Length;

    /// <summary>The volume, area or length that the periods span; 1 in free space.</summary>
    public double Volume => Reduced().Volume;

    /// <summary>
    /// The mean distance a between sources: N a^d is the <see cref="Volume"/> times max(H, a) for each open direction,
    /// H being the sources' extent along it. Sources at one place in free space have no such length, and get 1.
    /// </summary>
    public double Spacing
    {
        get
        {
            // The root is the largest of those in which only the longest few extents count.
            ReducedCell cell = Reduced();
            double share = cell.Volume / Math.Max(Count, 1);
            double spacing = cell.Periods > 0 ? Math.Pow(share, 1.0 / cell.Periods) : 0;
            foreach ((int i, double extent) in cell.Extents(Positions).Index())
            {
                share *= extent;
                spacing = Math.Max(spacing, Math.Pow(share, 1.0 / (cell.Periods + i + 1)));
            }

            return spacing > 0 ? spacing : 1;
        }
    }

    /// <summary>Makes a system from fractional coordinates.</summary>
    public static ChargeSystem FromFractional(double[] cell, ReadOnlySpan<double> fractional, double[] charges) =>
        new(cell, Transform(fractional, cell), charges);

    /// <summary>Replaces each vector v by sum_i v_i row_i, for a d x d matrix given row by row.</summary>
    public static double[] Transform(ReadOnlySpan<double> vectors, ReadOnlySpan<double> rows)
    {
        double[] result = new double[vectors.Length];
        Transform(vectors, rows, result);
        return result;
    }

    internal static void Transform(ReadOnlySpan<double> vectors, ReadOnlySpan<double> rows, Span<double> result)
    {
        int d = ReducedCell.DimensionOf(rows);
        result.Clear();
        for (int start = 0; start < vectors.Length; start += d)
        {
            for (int i = 0; i < d; i++)
            {
                for (int k = 0; k < d; k++)
                {
                    result[start + k] += vectors[start + i] * rows[(i * d) + k];
                }
            }
        }
    }

    /// <summary>The same sources and pairs, under other boundary conditions.</summary>
    public ChargeSystem WithPeriodic(params bool[] periodic) =>
        new(Cell, Positions, Charges) { Pairs = Pairs, Periodic = periodic };

    /// <summary>
    /// The system with each coordinate moved at random by up to two ulp of the cell's size or, with open directions, of
    /// itself if that is larger.
    /// </summary>
    public ChargeSystem Blurred()
    {
        var random = new SeededRandom(0xB1);
        ReducedCell cell = Reduced();
        double Blur(double x)
        {
            double size = Math.Max(cell.Size, cell.IsOpen ? Math.Abs(x) : 0);
            double blur = 2 * (Math.BitIncrement(size) - size);
            return x + random.Uniform(-blur, blur);
        }

        return new(Cell, Array.ConvertAll(Positions, Blur), Charges) { Pairs = Pairs, Periodic = Periodic };
    }

    /// <summary>A supercell of so many copies along each period. Each copy lists the sources in order.</summary>
    public ChargeSystem Replicate(params ReadOnlySpan<int> copies)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(copies.Length, Dimension);
        if (Pairs.Count > 0)
        {
            throw new InvalidOperationException("A system with scaled pairs cannot be replicated.");
        }

        double[] cell = [.. Cell];
        double[] positions = Positions;
        for (int axis = 0; axis < Dimension; axis++)
        {
            if (!Periodic[axis])
            {
                ArgumentOutOfRangeException.ThrowIfNotEqual(copies[axis], 1, nameof(copies));
                continue;
            }

            double[] step = Cell[(axis * Dimension)..((axis + 1) * Dimension)];
            double[] layer = positions;
            positions = [.. Enumerable.Range(0, copies[axis])
                .SelectMany(n => layer.Select((x, i) => x + (n * step[i % Dimension])))];
            for (int k = 0; k < Dimension; k++)
            {
                cell[(axis * Dimension) + k] *= copies[axis];
            }
        }

        int count = positions.Length / Dimension;
        return new(cell, positions, [.. Enumerable.Range(0, count).Select(j => Charges[j % Count])])
        {
            Periodic = Periodic,
        };
    }

    internal ReducedCell Reduced() => new(Cell, Periodic);
}
