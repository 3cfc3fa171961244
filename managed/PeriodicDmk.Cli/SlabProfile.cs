using PeriodicDmk.IO;

namespace PeriodicDmk.Cli;

/// <summary>
/// The potential of a slab or a strip, averaged over the periodic directions. Each charge then acts as a uniform
/// sheet, so the average is exact, and straight between the heights of the charges.
/// </summary>
internal sealed class SlabProfile
{
    private readonly double[] _heights;
    private readonly double[] _charges;

    // A sheet of unit charge has the potential -_sheetField |z|.
    private readonly double _sheetField;

    private SlabProfile(Problem problem)
    {
        Lattice cell = problem.Structure.Cell;
        Normal = Cells.OpenDirections(cell).Single();
        double[] heights = Cells.Heights(problem.Structure.Positions.Span, Normal);
        int[] charged = [.. Enumerable.Range(0, heights.Length)
            .Where(site => problem.Structure.HasDipoles || problem.Charge(site) != 0)];
        _heights = Array.ConvertAll(charged, site => heights[site]);
        _charges = Array.ConvertAll(charged, site => problem.Charge(site).Real);
        _sheetField = (cell.Dimension - 1) * Math.PI * problem.Units.System.GetCoulombConstant(cell.Dimension) /
            cell.Volume;
        double[] ends = problem.Structure.Join<double>(charged is [] ? [] : [_heights.Min(), _heights.Max()]);
        (Bottom, Top) = ends is [] ? (0, 0) : (ends.Min(), ends.Max());
        Dipole = problem.Structure.Sum(
            _charges.Zip(_heights, (charge, height) => charge * (height - (Bottom + Top) / 2)).Sum() +
            Cells.Heights(problem.Structure.Dipoles.Span, Normal).Sum());
    }

    public double[] Normal { get; }

    /// <summary>The height of the lowest charge.</summary>
    public double Bottom { get; }

    public double Top { get; }

    /// <summary>Along the normal, per cell. With a net charge, it is taken about the middle of the slab.</summary>
    public double Dipole { get; }

    /// <summary>The potential at <see cref="Top"/> less that at <see cref="Bottom"/>.</summary>
    public double Step => 2 * _sheetField * Dipole;

    /// <summary>
    /// The profile of one set of charges; null unless they are real and unscreened, and one direction is open.
    /// </summary>
    public static SlabProfile? Of(Problem problem) =>
        problem.Structure.Cell.PeriodicCount == problem.Dimension - 1 && problem is { IsComplex: false, Screening: 0 }
            ? new(problem)
            : null;

    /// <summary>The corners of the profile from a margin below the slab to one above, and the charge at each.</summary>
    public List<(double Height, double Potential, double Charge)> Corners(double margin)
    {
        (double[] heights, double[] charges) = ([Bottom - margin, .. _heights, Top + margin], [0, .. _charges, 0]);
        Array.Sort(heights, charges);
        double potential = -_sheetField * charges.Zip(heights, (charge, z) => charge * (z - heights[0])).Sum();
        double slope = _sheetField * charges.Sum();
        List<(double Height, double Potential, double Charge)> corners = [(heights[0], potential, 0)];
        for (int i = 1; i < heights.Length; i++)
        {
            potential += slope * (heights[i] - heights[i - 1]);
            slope -= 2 * _sheetField * charges[i];

            // The sites of one atomic plane make one corner.
            if (heights[i] - corners[^1].Height < 1e-6 * margin)
            {
                corners[^1] = corners[^1] with { Charge = corners[^1].Charge + charges[i] };
            }
            else
            {
                corners.Add((heights[i], potential, charges[i]));
            }
        }

        return corners;
    }
}
