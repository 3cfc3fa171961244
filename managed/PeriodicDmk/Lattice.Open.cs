using PeriodicDmk.Geometry;

namespace PeriodicDmk;

public sealed partial class Lattice
{
    private static readonly string[] RowNames = ["a", "b", "c"];

    /// <summary>How many directions are periodic. Those orthogonal to all the periodic vectors are open.</summary>
    public int PeriodicCount => Frame.Periods;

    /// <summary>Makes a 3D cell that repeats along two vectors, and is open across their plane.</summary>
    /// <param name="a">The first vector: x, y, z.</param>
    /// <param name="b">The second vector.</param>
    /// <exception cref="ArgumentException">
    /// A vector does not have three finite components, or the two span no area.
    /// </exception>
    public static Lattice Slab(ReadOnlySpan<double> a, ReadOnlySpan<double> b) =>
        new([Checked(a, 3, nameof(a)), Checked(b, 3, nameof(b)), default], [true, true, false]);

    /// <summary>Makes a cell that repeats along one vector: a wire in 3D, and a strip in 2D.</summary>
    /// <param name="a">The vector, whose two or three components fix the dimension.</param>
    /// <exception cref="ArgumentException">The vector is zero, not finite, or of another dimension.</exception>
    public static Lattice Wire(ReadOnlySpan<double> a) => a.Length == 2
        ? new([Checked(a, 2, nameof(a)), default], [true, false])
        : new([Checked(a, 3, nameof(a)), default, default], [true, false, false]);

    /// <summary>Makes the cell in which nothing repeats, so that the potential is the plain sum.</summary>
    /// <param name="dimension">2 or 3.</param>
    /// <exception cref="ArgumentOutOfRangeException">The dimension is another.</exception>
    public static Lattice FreeSpace(int dimension) => dimension is 2 or 3
        ? new(new Vector3D[dimension], new bool[dimension])
        : throw new ArgumentOutOfRangeException(
            nameof(dimension), $"The dimension must be 2 or 3, but is {dimension}.");

    /// <summary>Makes a cell that repeats along any choice of its vectors, as a file's <c>pbc</c> says.</summary>
    /// <param name="rows">
    /// d vectors, one after the other. Those that are not periodic may be zero: they are kept, and enter no sum.
    /// </param>
    /// <param name="periodic">For each of the 2 or 3 vectors, whether the cell repeats along it.</param>
    /// <exception cref="ArgumentException">
    /// The lengths do not match, a component is not finite, or the periodic vectors are linearly dependent.
    /// </exception>
    public static Lattice FromRows(ReadOnlySpan<double> rows, ReadOnlySpan<bool> periodic)
    {
        int dimension = periodic.Length;
        if (dimension is not (2 or 3) || rows.Length != dimension * dimension)
        {
            throw new ArgumentException(
                $"A cell has 4 numbers and 2 directions, or 9 and 3, but not {rows.Length} and {dimension}.");
        }

        var vectors = new Vector3D[dimension];
        for (int i = 0; i < dimension; i++)
        {
            vectors[i] = Checked(rows.Slice(i * dimension, dimension), dimension, RowNames[i], periodic[i]);
        }

        return new(vectors, periodic.ToArray());
    }

    /// <summary>Whether the cell repeats along a vector.</summary>
    /// <param name="index">From 0 to <see cref="Dimension"/> - 1.</param>
    /// <exception cref="ArgumentOutOfRangeException">There is no such vector.</exception>
    public bool IsPeriodic(int index) => periodic[InRange(index)];

    /// <summary>
    /// The unit vector along an open direction, such as a slab's normal. It is orthogonal to the periodic vectors and
    /// to the other open directions, and points along the Cartesian axis that it is nearest to.
    /// </summary>
    /// <param name="index">One for which <see cref="IsPeriodic"/> is false.</param>
    /// <exception cref="ArgumentException">There is no such vector, or it is periodic.</exception>
    public ReadOnlySpan<double> GetOpenDirection(int index)
    {
        if (IsPeriodic(index))
        {
            throw new ArgumentException($"Direction {index} is periodic, not open.", nameof(index));
        }

        double[] direction = new double[Dimension];
        Frame.Axes[PeriodicCount + periodic.AsSpan(0, index).Count(false)].CopyTo(direction);
        return direction;
    }
}
