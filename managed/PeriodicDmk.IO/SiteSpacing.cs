namespace PeriodicDmk.IO;

/// <summary>The typical distance between sites.</summary>
internal static class SiteSpacing
{
    private const int MaxSample = 1000;

    /// <summary>The a at which N a^d fills the periods, and the open widths that exceed a.</summary>
    public static double Of(PeriodicStructure structure)
    {
        Lattice cell = structure.Cell;
        (double share, int axes) = (cell.Volume / Math.Max(structure.WholeCount, 1), cell.PeriodicCount);
        double spacing = axes > 0 ? Math.Pow(share, 1.0 / axes) : 0;
        foreach (double width in Cells.OpenDirections(cell).Select(d => FilledWidth(structure, d)).OrderDescending())
        {
            share *= width;
            spacing = Math.Max(spacing, Math.Pow(share, 1.0 / ++axes));
        }

        // Sites all at one place in free space have no length of their own.
        return spacing is > 0 and < double.PositiveInfinity ? spacing : 1;
    }

    // From the median step between heights, which neither a stray atom nor a vacuum between clusters stretches.
    private static double FilledWidth(PeriodicStructure structure, double[] direction)
    {
        double[] all = Cells.Heights(structure.Positions.Span, direction);
        (long first, long step) = (structure.Division?.FirstSite ?? 0, 1 + structure.WholeCount / MaxSample);
        double[] sample = structure.Join<double>([.. all.Where((_, site) => (first + site) % step == 0)]);
        double[] heights = [.. sample.Distinct().Order()];
        double[] steps = [.. heights.Skip(1).Zip(heights, (upper, lower) => upper - lower).Order()];
        return steps is [] ? 0 : steps.Length * steps[(steps.Length - 1) / 2];
    }
}
