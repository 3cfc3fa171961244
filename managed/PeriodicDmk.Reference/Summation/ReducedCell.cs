namespace PeriodicDmk.Reference.Summation;

/// <summary>
/// A lattice in a short basis, longest vector last. Before its vectors come unit vectors along which nothing repeats:
/// in 2D the plane's normal, and then the open directions. So one set of loops serves every geometry.
/// </summary>
internal sealed class ReducedCell
{
    private static readonly Triple[] Axes = [new(1, 0, 0), new(0, 1, 0), new(0, 0, 1)];

    public ReducedCell(double[] cell, IReadOnlyList<bool> periodic)
    {
        Dimension = DimensionOf(cell);
        Triple[] basis =
            [.. Enumerable.Range(0, Dimension).Where(i => periodic[i]).Select(i => Triple.Read(cell, i, Dimension))];
        Periods = basis.Length;
        DoubleDouble determinant = Determinant(Padded(basis));
        if (!double.IsNormal(determinant.High))
        {
            throw new ArgumentException("The cell is flat or not finite.", nameof(cell));
        }

        Volume = Math.Abs(determinant.High);
        Reduce(basis);
        Triple[] a = Vectors = Padded(basis);
        DoubleDouble inverse = 1 / Determinant(a);
        Duals = [inverse * a[1].Cross(a[2]), inverse * a[2].Cross(a[0]), inverse * a[0].Cross(a[1])];
    }

    public int Dimension { get; }

    /// <summary>The number of periodic directions.</summary>
    public int Periods { get; }

    public bool IsOpen => Periods < Dimension;

    /// <summary>The volume, area or length that the periodic vectors span; 1 in free space.</summary>
    public double Volume { get; }

    public Triple[] Vectors { get; }

    /// <summary>The length of the longest periodic vector; 0 in free space.</summary>
    public double Size => Periods > 0 ? Vectors[2].Length : 0;

    /// <summary>The reciprocal vectors over 2 pi, which give a point's fractional coordinates.</summary>
    public Triple[] Duals { get; }

    public static int DimensionOf(ReadOnlySpan<double> cell) => cell.Length switch
    {
        4 => 2,
        9 => 3,
        _ => throw new ArgumentException($"A cell has 4 or 9 numbers, not {cell.Length}.", nameof(cell)),
    };

    public bool Repeats(int axis) => axis >= 3 - Periods;

    /// <summary>The extents of some points along the open directions, longest first.</summary>
    public double[] Extents(double[] points) =>
        [.. Vectors[(3 - Dimension)..(3 - Periods)].Select(axis => Extent(points, axis)).OrderDescending()];

    /// <summary>The <see cref="ChargeSystem.Spacing"/> of some points.</summary>
    public double Spacing(double[] points)
    {
        // The root is the largest of those in which only the longest few extents count.
        double share = Volume / Math.Max(points.Length / Dimension, 1);
        double spacing = Periods > 0 ? Math.Pow(share, 1.0 / Periods) : 0;
        foreach ((int i, double extent) in Extents(points).Index())
        {
            share *= extent;
            spacing = Math.Max(spacing, Math.Pow(share, 1.0 / (Periods + i + 1)));
        }

        return spacing > 0 ? spacing : 1;
    }

    /// <summary>The Cartesian part of a point that lies across the periodic directions.</summary>
    public Triple Across(Triple f) =>
        ToCartesian(new(Repeats(0) ? 0 : f.X, Repeats(1) ? 0 : f.Y, Repeats(2) ? 0 : f.Z));

    /// <summary>The distance between the two faces that a lattice vector joins.</summary>
    public double Height(int axis) => 1 / Duals[axis].Length;

    public Triple ToFractional(Triple point) => new(Duals[0].Dot(point), Duals[1].Dot(point), Duals[2].Dot(point));

    public Triple ToCartesian(Triple f) => (f.X * Vectors[0]) + (f.Y * Vectors[1]) + (f.Z * Vectors[2]);

    /// <summary>A wave vector over 2 pi, from its components along the duals.</summary>
    public Triple ToWave(Triple m) => (m.X * Duals[0]) + (m.Y * Duals[1]) + (m.Z * Duals[2]);

    private double Extent(double[] points, Triple axis)
    {
        double[] places = [.. Enumerable.Range(0, points.Length / Dimension)
            .Select(j => axis.Dot(Triple.Read(points, j, Dimension)).High).DefaultIfEmpty()];
        return places.Max() - places.Min();
    }

    private Triple[] Padded(Triple[] basis) => (Dimension, basis) switch
    {
        (2, [_, _]) => [Axes[2], .. basis],
        (2, [var a]) => [Axes[2], Normal(Axes[2], a), a],
        (_, []) => [Axes[2], Axes[0], Axes[1]],
        (_, [var a]) when Normal(Axes.MinBy(axis => Math.Abs(axis.Dot(a).High)), a) is var n => [Normal(n, a), n, a],
        (_, [var a, var b]) => [Normal(a, b), a, b],
        _ => basis,
    };

    private static Triple Normal(Triple a, Triple b) => 1 / (DoubleDouble)a.Cross(b).Length * a.Cross(b);

    private static DoubleDouble Determinant(Triple[] a) => a[0].Dot(a[1].Cross(a[2]));

    // Any basis gives the right sum; a short one only keeps the loops tight.
    private static void Reduce(Triple[] basis)
    {
        do
        {
            Array.Sort(basis, (a, b) => a.Length.CompareTo(b.Length));
        }
        while ((basis.Length > 1 && Shorten(ref basis[1], basis[0])) || (basis.Length == 3 && ShortenLast(basis)));
    }

    private static bool ShortenLast(Triple[] basis) =>
        Shorten(ref basis[2], basis[1]) || Shorten(ref basis[2], basis[0])
        || Shorten(ref basis[2], basis[0] + basis[1]) || Shorten(ref basis[2], basis[0] - basis[1]);

    private static bool Shorten(ref Triple vector, Triple along)
    {
        double multiple = (vector.Dot(along) / along.Dot(along)).High;
        if (Math.Abs(multiple) < 0.501)
        {
            return false;
        }

        vector -= Math.Round(multiple) * along;
        return true;
    }
}
