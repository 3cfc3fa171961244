using static System.FormattableString;

namespace PeriodicDmk.Geometry;

/// <summary>The cells that double precision can describe, and the refusal of all others.</summary>
internal static class CellLimits
{
    // The core's bounds on the largest component of a basis. A volume then stays in range.
    private const double Smallest = 1e-100;
    private const double Largest = 1e100;

    // No vector beyond these belongs to a cell that the core takes. Within them, its square stays in range.
    private const double Shortest = 1e-13 * Smallest;
    private const double Longest = 2 * Largest;

    // Below this ratio of the volume to the product of the lengths, moving each vector by a few ulp flattens the cell.
    private const double LeastVolumeRatio = 1e-14;

    // Beyond this, a position along the long edge has too few digits left to be wrapped along the short one.
    private const double GreatestAspect = 1e7;

    public static void RequireLength(double length, string name)
    {
        if (!(length is >= Shortest and <= Longest))
        {
            string cause = length == 0 ? "The cell is flat: lattice" : "Lattice";
            throw new ArgumentOutOfRangeException(
                name,
                Invariant($"{cause} vector {name} has length {length:G6}, outside {Smallest:0e0} to {Largest:0e0}."));
        }
    }

    public static void RequireSize(Basis basis)
    {
        double size = 0;
        for (int i = 0; i < basis.Periods; i++)
        {
            size = Math.Max(size, basis[i].LargestMagnitude);
        }

        if (basis.Periods > 0 && size is <= Smallest or >= Largest)
        {
            throw new ArgumentOutOfRangeException(null, Invariant(
                $"The lattice vectors' largest component is {size:G6}, outside {Smallest:0e0} to {Largest:0e0}."));
        }
    }

    public static void RequireVolume(double volume)
    {
        if (volume == 0)
        {
            throw new ArgumentException("The cell's volume is too small for a double. Use a smaller unit of length.");
        }
    }

    public static void RequireIndependent(Basis basis)
    {
        Basis shape = basis.Shape;
        double volume =
            basis.Periods == 3 ? Math.Abs(shape.Determinant) / shape.C.Length : shape.A.Cross(shape.B).Length;
        if (basis.Periods > 1 && volume <= LeastVolumeRatio * shape.A.Length * shape.B.Length)
        {
            throw new ArgumentException("The cell is flat: its lattice vectors are linearly dependent.");
        }
    }

    public static void RequireAspect(double longest, double shortest)
    {
        if (longest > GreatestAspect * shortest)
        {
            throw TooThin();
        }
    }

    public static ArgumentException TooThin() => new(Invariant(
        $"The cell is nearly flat: even in its best basis, one edge is over {GreatestAspect:0e0} times another."));
}
