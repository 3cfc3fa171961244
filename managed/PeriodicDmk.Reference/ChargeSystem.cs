using PeriodicDmk.Reference.Summation;
using PeriodicDmk.Reference.Systems;

namespace PeriodicDmk.Reference;

/// <summary>Real charges in a periodic cell. The arrays are held, not copied.</summary>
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

    /// <summary>The number of sources.</summary>
    public int Count => Charges.Length;

    /// <summary>The volume of the cell, or its area in 2D.</summary>
    public double Volume => new ReducedCell(Cell).Volume;

    /// <summary>The mean distance between sources, (V/N)^(1/d).</summary>
    public double Spacing => Math.Pow(Volume / Math.Max(Count, 1), 1.0 / Dimension);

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

    /// <summary>The system with each coordinate moved at random by up to two ulp of the cell's size.</summary>
    public ChargeSystem Blurred()
    {
        var random = new SeededRandom(0xB1);
        double blur = 2 * Math.ScaleB(1, Math.ILogB(new ReducedCell(Cell).Size) - 52);
        return new(Cell, Array.ConvertAll(Positions, x => x + random.Uniform(-blur, blur)), Charges) { Pairs = Pairs };
    }

    /// <summary>A supercell of so many copies along each vector. Each copy lists the sources in order.</summary>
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
        return new(cell, positions, [.. Enumerable.Range(0, count).Select(j => Charges[j % Count])]);
    }
}
