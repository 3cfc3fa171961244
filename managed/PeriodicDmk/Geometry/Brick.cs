namespace PeriodicDmk.Geometry;

/// <summary>Points and their images along the axes of a cell's frame, where a brick is a fundamental domain.</summary>
internal sealed class Brick(Lattice lattice)
{
    private readonly Vector3D[] axes = lattice.Frame.Axes.ToArray();
    private readonly Vector3D[] vectors =
        [.. lattice.Frame.Vectors.ToArray().Select(v => lattice.Frame.LengthUnit * v)];

    /// <summary>The same lattice, by its reduced vectors.</summary>
    public Lattice Lattice => vectors.Length == 3
        ? Lattice.FromVectors(Row(0), Row(1), Row(2))
        : Lattice.FromVectors(Row(0), Row(1));

    /// <summary>The brick's edge along an axis.</summary>
    public double Side(int axis) => vectors[axis][axis];

    /// <summary>The images of a point that lie within a box, whose corners are given along the axes.</summary>
    public void ForEachImage(Vector3D point, Vector3D low, Vector3D high, Action<Vector3D> visit) =>
        Visit(point, vectors.Length - 1, low, high, visit);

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
        Shorten(displacement, vectors.Length - 1, 0, ref best);
        return Math.Sqrt(best.Squared);
    }

    /// <summary>The shortest image of a displacement, both in the caller's coordinates.</summary>
    public Vector3D Nearest(Vector3D displacement)
    {
        (double Squared, Vector3D Image) best = (double.PositiveInfinity, default);
        Shorten(ToAxes(displacement), vectors.Length - 1, 0, ref best);
        return FromAxes(best.Image);
    }

    private double[] Row(int index)
    {
        double[] row = new double[vectors.Length];
        FromAxes(vectors[index]).CopyTo(row);
        return row;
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
