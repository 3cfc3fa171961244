using PeriodicDmk.Geometry;
using PeriodicDmk.IO;

namespace PeriodicDmk.Cli;

/// <summary>A lattice along the axes that the solver works in, where its brick is a fundamental domain.</summary>
internal sealed class ReducedBasis(Lattice lattice)
{
    private readonly Vector3D[] _axes = lattice.Frame.Axes.ToArray();
    private readonly Vector3D[] _vectors =
        [.. lattice.Frame.Vectors.ToArray().Select(v => lattice.Frame.LengthUnit * v)];

    /// <summary>The same lattice, by its reduced vectors.</summary>
    public Lattice Lattice => Cells.FromRows(
        [.. _vectors.Select(FromAxes).SelectMany(v => ((double[])[v.X, v.Y, v.Z])[.._vectors.Length])]);

    /// <summary>The brick's edge along an axis.</summary>
    public double Side(int axis) => _vectors[axis][axis];

    /// <summary>The images of a point that lie within a box, whose corners are given along the axes.</summary>
    public void ForEachImage(Vector3D point, Vector3D low, Vector3D high, Action<Vector3D> visit) =>
        Visit(point, _vectors.Length - 1, low, high, visit);

    public Vector3D ToAxes(Vector3D point) =>
        new(point.Dot(_axes[0]), point.Dot(_axes[1]), _axes.Length == 3 ? point.Dot(_axes[2]) : 0);

    public Vector3D FromAxes(Vector3D point) =>
        point.X * _axes[0] + point.Y * _axes[1] + (_axes.Length == 3 ? point.Z * _axes[2] : default);

    /// <summary>The image of a point, given along the axes, that lies in the brick.</summary>
    public Vector3D Wrap(Vector3D point)
    {
        for (int axis = _vectors.Length - 1; axis >= 0; axis--)
        {
            point -= Math.Floor(point[axis] / Side(axis)) * _vectors[axis];
        }

        return point;
    }

    /// <summary>
    /// The length of the shortest image of a displacement along the axes, or a bound if that is less.
    /// </summary>
    public double ShortestImage(Vector3D displacement, double bound)
    {
        (double Squared, Vector3D Image) best = (bound * bound, default);
        Shorten(displacement, _vectors.Length - 1, 0, ref best);
        return Math.Sqrt(best.Squared);
    }

    /// <summary>The shortest image of a displacement, both in the caller's coordinates.</summary>
    public Vector3D Nearest(Vector3D displacement)
    {
        (double Squared, Vector3D Image) best = (double.PositiveInfinity, default);
        Shorten(ToAxes(displacement), _vectors.Length - 1, 0, ref best);
        return FromAxes(best.Image);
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
            Vector3D image = point - (nearest + step) * _vectors[axis];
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
            Visit(point + n * _vectors[axis], axis - 1, low, high, visit);
        }
    }
}
