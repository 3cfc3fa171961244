using static System.FormattableString;

namespace PeriodicDmk.IO.Readers;

/// <summary>
/// A periodic file may hold a slab or a molecule in two pieces, at opposite faces of its cell. Opening that direction
/// would part them for good.
/// </summary>
internal static class WrappedSites
{
    // In angstroms: layers that touch, and the least vacuum that anyone leaves.
    private const double Touching = 3;
    private const double Vacuum = 5;

    /// <summary>A warning if the sites touch across the faces of the cell, around a vacuum; or null.</summary>
    public static string? Find(Lattice cell, int axis, ReadOnlySpan<double> positions, double lengthUnit)
    {
        ReadOnlySpan<double> direction = cell.GetOpenDirection(axis);
        double period = Math.Abs(Cells.Heights(cell.GetVector(axis), direction)[0]);
        double[] heights = Cells.Heights(positions, direction);
        if (heights is [] || lengthUnit * (period - (heights.Max() - heights.Min())) is < 0 or > Touching)
        {
            return null;
        }

        Array.Sort(heights);
        double gap = lengthUnit * heights.Skip(1).Zip(heights, (upper, lower) => upper - lower).DefaultIfEmpty().Max();
        return gap < Vacuum ? null : Invariant($"along {"abc"[axis]} the sites lie at both faces of the cell, ") +
            Invariant($"with {gap:G3} angstrom between them; an open direction is not wrapped, so if they are ") +
            "one body, move them together first";
    }
}
