using PeriodicDmk.Geometry;
using static System.FormattableString;

namespace PeriodicDmk;

/// <summary>
/// A cell in two or three dimensions, periodic in every direction or open in some. It is immutable, and may be shared
/// between threads.
/// </summary>
/// <remarks>
/// Any basis of the lattice will do, however skewed, of either handedness and in any orientation. Positions and results
/// are in the Cartesian coordinates of the vectors given.
/// </remarks>
public sealed partial class Lattice
{
    private readonly double[] vectors;
    private readonly double[] reciprocalVectors;
    private readonly bool[] periodic;

    private Lattice(params Vector3D[] rows)
        : this(rows, rows.Length == 3 ? [true, true, true] : [true, true])
    {
    }

    private Lattice(Vector3D[] rows, bool[] periodic)
    {
        this.periodic = periodic;
        Span<Vector3D> periods = [default, default, rows.Length == 2 ? Vector3D.UnitZ : default];
        int count = 0;
        for (int i = 0; i < rows.Length; i++)
        {
            if (periodic[i])
            {
                periods[count++] = rows[i];
            }
        }

        var basis = new Basis(rows.Length, periods[0], periods[1], periods[2]) { Periods = count };
        CellLimits.RequireSize(basis);
        CellLimits.RequireIndependent(basis);
        Frame = new Frame(basis);
        basis = basis.Completed(Frame.Axes);

        vectors = new double[Dimension * Dimension];
        reciprocalVectors = new double[Dimension * Dimension];
        double scale = 2 * Math.PI / Math.CopySign(Frame.ScaledVolume, basis.Shape.Determinant);
        double unit = Frame.LengthUnit;
        double faceUnit = count == 3 ? unit * unit : count == 2 ? unit : 1;
        for (int i = 0, period = 0; i < Dimension; i++)
        {
            rows[i].CopyTo(Row(vectors, i));
            if (periodic[i])
            {
                Vector3D face = basis[(period + 1) % 3].Cross(basis[(period + 2) % 3]) / faceUnit;
                (scale * face / unit).CopyTo(Row(reciprocalVectors, i));
                period++;
            }
        }
    }

    /// <summary>2 or 3.</summary>
    public int Dimension => Frame.Dimension;

    /// <summary>
    /// The volume, area or length that the periodic vectors span, which is always positive: a slab's area, a wire's
    /// period, and 1 in free space.
    /// </summary>
    public double Volume => Frame.Volume;

    internal Frame Frame { get; }

    /// <summary>Makes a 2D cell from its two lattice vectors.</summary>
    /// <param name="a">The first vector: x, y.</param>
    /// <param name="b">The second vector.</param>
    /// <exception cref="ArgumentException">
    /// A vector does not have two finite components, or the cell is flat.
    /// </exception>
    public static Lattice FromVectors(ReadOnlySpan<double> a, ReadOnlySpan<double> b) =>
        new(Checked(a, 2, nameof(a)), Checked(b, 2, nameof(b)));

    /// <summary>Makes a 3D cell from its three lattice vectors.</summary>
    /// <param name="a">The first vector: x, y, z.</param>
    /// <param name="b">The second vector.</param>
    /// <param name="c">The third vector.</param>
    /// <exception cref="ArgumentException">
    /// A vector does not have three finite components, or the cell is flat.
    /// </exception>
    public static Lattice FromVectors(ReadOnlySpan<double> a, ReadOnlySpan<double> b, ReadOnlySpan<double> c) =>
        new(Checked(a, 3, nameof(a)), Checked(b, 3, nameof(b)), Checked(c, 3, nameof(c)));

    /// <summary>Makes a 2D cell with its first vector along x, and its second towards positive y.</summary>
    /// <param name="a">The length of the first vector.</param>
    /// <param name="b">The length of the second vector.</param>
    /// <param name="gamma">The angle between them, in degrees.</param>
    /// <exception cref="ArgumentException">A length is not positive, or the angle is not between 0 and 180.</exception>
    public static Lattice FromLengthsAndAngle(double a, double b, double gamma)
    {
        CellLimits.RequireLength(a, nameof(a));
        CellLimits.RequireLength(b, nameof(b));
        (double sin, double cos) = SinCos(gamma, nameof(gamma));
        return FromVectors([a, 0], [b * cos, b * sin]);
    }

    /// <summary>Makes a right-handed 3D cell with its first vector along x, and its second in the xy plane.</summary>
    /// <param name="a">The length of the first vector.</param>
    /// <param name="b">The length of the second vector.</param>
    /// <param name="c">The length of the third vector.</param>
    /// <param name="alpha">The angle between the second and the third, in degrees.</param>
    /// <param name="beta">The angle between the first and the third, in degrees.</param>
    /// <param name="gamma">The angle between the first and the second, in degrees.</param>
    /// <exception cref="ArgumentException">A length is not positive, or the angles enclose no volume.</exception>
    public static Lattice FromLengthsAndAngles(double a, double b, double c, double alpha, double beta, double gamma)
    {
        CellLimits.RequireLength(a, nameof(a));
        CellLimits.RequireLength(b, nameof(b));
        CellLimits.RequireLength(c, nameof(c));
        double cosAlpha = SinCos(alpha, nameof(alpha)).Cos;
        double cosBeta = SinCos(beta, nameof(beta)).Cos;
        (double sinGamma, double cosGamma) = SinCos(gamma, nameof(gamma));

        // The margin is tested in degrees: the height is a square root, which would turn 1e-16 of rounding into 1e-8.
        double sum = alpha + beta + gamma;
        double margin = Math.Min(360 - sum, sum - (2 * Math.Max(alpha, Math.Max(beta, gamma))));
        double y = (cosAlpha - (cosBeta * cosGamma)) / sinGamma;
        double squaredHeight = 1 - (cosBeta * cosBeta) - (y * y);
        if (margin < 1e-10 || squaredHeight <= 0)
        {
            throw new ArgumentException(Invariant(
                $"The cell is flat: the angles {alpha}, {beta} and {gamma} degrees enclose no volume."));
        }

        return FromVectors(
            [a, 0, 0], [b * cosGamma, b * sinGamma, 0], [c * cosBeta, c * y, c * Math.Sqrt(squaredHeight)]);
    }

    /// <summary>A lattice vector, as it was given. That of an open direction is zero unless one was given.</summary>
    /// <param name="index">From 0 to <see cref="Dimension"/> - 1.</param>
    /// <exception cref="ArgumentOutOfRangeException">There is no such vector.</exception>
    public ReadOnlySpan<double> GetVector(int index) => Row(vectors, index);

    /// <summary>
    /// The vector whose dot product is 2 pi with the lattice vector of that index, and 0 with the other periods.
    /// It lies in the span of the periods, and for an open direction it is zero.
    /// </summary>
    /// <param name="index">From 0 to <see cref="Dimension"/> - 1.</param>
    /// <exception cref="ArgumentOutOfRangeException">There is no such vector.</exception>
    public ReadOnlySpan<double> GetReciprocalVector(int index) => Row(reciprocalVectors, index);

    /// <summary>The lattice vectors, such as <c>(1, 0) (0.5, 2)</c>, or for a strip <c>(1, 0) open</c>.</summary>
    public override string ToString() => string.Join(
        ' ',
        vectors.Select(value => Invariant($"{value}")).Chunk(Dimension)
            .Select((row, i) => periodic[i] ? $"({string.Join(", ", row)})" : "open"));

    private static Vector3D Checked(ReadOnlySpan<double> components, int dimension, string name, bool isPeriod = true)
    {
        if (components.Length != dimension)
        {
            throw new ArgumentException(
                $"A {dimension}D lattice vector needs {dimension} components, but {name} has {components.Length}.",
                name);
        }

        for (int k = 0; k < dimension; k++)
        {
            if (!double.IsFinite(components[k]))
            {
                throw new ArgumentException(
                    Invariant($"Component {k} of lattice vector {name} is {components[k]}."), name);
            }
        }

        var vector = Vector3D.From(components);
        if (isPeriod)
        {
            CellLimits.RequireLength(double.Hypot(double.Hypot(vector.X, vector.Y), vector.Z), name);
        }

        return vector;
    }

    // Half turns make the cosine of a right angle exactly zero.
    private static (double Sin, double Cos) SinCos(double degrees, string name) => degrees is > 0 and < 180
        ? (double.SinPi(degrees / 180), double.SinPi((90 - degrees) / 180))
        : throw new ArgumentOutOfRangeException(
            name, Invariant($"The angle {name} must lie between 0 and 180 degrees, but is {degrees}."));

    private int InRange(int index)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(index);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(index, Dimension);
        return index;
    }

    private Span<double> Row(double[] matrix, int index) => matrix.AsSpan(Dimension * InRange(index), Dimension);
}
