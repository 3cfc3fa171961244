namespace PeriodicDmk.Geometry;

/// <summary>Points and their images along the axes of a cell's frame, where a brick is a fundamental domain.</summary>
/// <remarks>Along the open directions, which are the last axes, the brick has no end and a point no images.</remarks>
internal sealed class Brick
{
    private readonly Vector3D[] axes;
    private readonly Vector3D[] vectors;

    public Brick(Lattice lattice) : this(
        lattice.Frame.Axes.ToArray(), [.. lattice.Frame.Vectors.ToArray().Select(v => lattice.Frame.LengthUnit * v)])
    {
    }

    private Brick(Vector3D[] axes, Vector3D[] vectors) => (this.axes, this.vectors) = (axes, vectors);

    /// <summary>The number of periodic axes.</summary>
    public int Periods => vectors.Length;

    /// <summary>The same lattice, by its reduced vectors.</summary>
    public Lattice Lattice
    {
        get
        {
            double[] rows = new double[axes.Length * axes.Length];
            for (int i = 0; i < Periods; i++)
            {
                FromAxes(vectors[i]).CopyTo(rows.AsSpan(i * axes.Length, axes.Length));
            }

            return Lattice.FromRows(rows, [.. Enumerable.Range(0, axes.Length).Select(i => i < Periods)]);
        }
    }

    /// <summary>The brick's edge along a periodic axis.</summary>
    public double Side(int axis) => vectors[axis][axis];

    /// <summary>
    /// The brick along the axes of a plan. The core orients an open cell by itself, and may choose another of the
    /// equally short vectors.
    /// </summary>
    public Brick Along(SolverPlan plan)
    {
        if (Periods == axes.Length)
        {
            return this;
        }

        var turned = new Brick([.. plan.RootAxes.Select(axis => Vector3D.From([.. axis]))], new Vector3D[Periods]);
        Vector3D[] shortest = Periods == 2 ? [.. vectors, vectors[0] + vectors[1], vectors[0] - vectors[1]] : vectors;
        Vector3D[] candidates =
            [.. shortest.Select(v => turned.ToAxes(FromAxes(v))).SelectMany(v => new[] { v, -1 * v })];
        if (Periods > 0)
        {
            turned.vectors[0] = candidates.MaxBy(v => v.X / v.Length);
        }

        if (Periods > 1)
        {
            turned.vectors[1] = candidates.MinBy(v => Math.Abs(v.Y * turned.Side(0) - Side(0) * Side(1)));
        }

        return turned;
    }

    /// <summary>The images of a point that lie within a box, whose corners are given along the axes.</summary>
    public void ForEachImage(Vector3D point, Vector3D low, Vector3D high, Action<Vector3D> visit)
    {
        for (int axis = Periods; axis < axes.Length; axis++)
        {
            if (point[axis] < low[axis] || point[axis] > high[axis])
            {
                return;
            }
        }

        Visit(point, vectors.Length - 1, low, high, visit);
    }

    public Vector3D ToAxes(Vector3D point) =>
        new(point.Dot(axes[0]), point.Dot(axes[1]), axes.Length == 3 ? point.Dot(axes[2]) : 0);

    public Vector3D FromAxes(Vector3D point) =>
        point.X * axes[0] + point.Y * axes[1] + (axes.Length == 3 ? point.Z * axes[2] : default);

    /// <summary>The image of a point, given along the axes, that lies in the brick.</summary>
    public Vector3D Wrap(Vector3D point)
    {
        for (int axis = vectors.Length - 1; axis >= 0; axis--)
        {
            point -= Math.Floor(point[axis] / Side(axis)) * vectors[axis];
        }

        return point;
    }

    /// <summary>
    /// The length of the shortest image of a displacement along the axes, or a bound if that is less.
    /// </summary>
    public double ShortestImage(Vector3D displacement, double bound)
    {
        (double Squared, Vector3D Image) best = (bound * bound, default);
        Shorten(displacement, vectors.Length - 1, SquaredAcross(displacement), ref best);
        return Math.Sqrt(best.Squared);
    }

    /// <summary>The shortest image of a displacement, both in the caller's coordinates.</summary>
    public Vector3D Nearest(Vector3D displacement)
    {
        (double Squared, Vector3D Image) best = (double.PositiveInfinity, default);
        Shorten(ToAxes(displacement), vectors.Length - 1, 0, ref best);
        return FromAxes(best.Image);
    }

    private double SquaredAcross(Vector3D point)
    {
        double squared = 0;
        for (int axis = Periods; axis < axes.Length; axis++)
        {
            squared += point[axis] * point[axis];
        }

        return squared;
    }

    // In a reduced basis the nearest image lies in one of the three nearest layers along each axis.
    private void Shorten(Vector3D point, int axis, double settled, ref (double Squared, Vector3D Image) best)
    {
        if (axis < 0 || settled >= best.Squared)
        {
            best = settled < best.Squared ? (settled, point) : best;
            return;
        }

        double nearest = Math.Round(point[axis] / Side(axis));
        foreach (int step in (ReadOnlySpan<int>)[0, -1, 1])
        {
            Vector3D image = point - (nearest + step) * vectors[axis];
            Shorten(image, axis - 1, settled + image[axis] * image[axis], ref best);
        }
    }

    // Vector k has no component beyond k, so the last axis is settled first.
    private void Visit(Vector3D point, int axis, Vector3D low, Vector3D high, Action<Vector3D> visit)
    {
        if (axis < 0)
        {
            visit(point);
            return;
        }

        double last = Math.Floor((high[axis] - point[axis]) / Side(axis));
        for (double n = Math.Ceiling((low[axis] - point[axis]) / Side(axis)); n <= last; n++)
        {
            Visit(point + n * vectors[axis], axis - 1, low, high, visit);
        }
    }
}
