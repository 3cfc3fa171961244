namespace PeriodicDmk.IO.Symmetry;

/// <summary>Moves a site onto the special position that its rounded coordinates stand for.</summary>
internal sealed class SpecialPositions(SpaceGroup group, CellMetric metric)
{
    /// <summary>Points this close differ by rounding errors of arithmetic alone.</summary>
    public static readonly Point Exact = new(1e-9, 1e-9, 1e-9);

    // 0.66 for 2/3 is off by two thirds of its last digit; a site that is split on purpose, by a whole one.
    private const double RoundingShare = 0.7;

    // No two atoms are this close, whatever the digits say.
    private const double Overlap = 0.05;

    // Enough for 2/3 typed as 0.66 and then tripled by the operations.
    private readonly Point _wide = metric.Tolerance(0.035, 0.7);

    /// <summary>Enough for 2/3 typed as 0.667 and doubled by an operation, but never near a bond's length.</summary>
    public Point Tolerance { get; } = metric.Tolerance(2e-3, 0.1);

    /// <summary>Where a site belongs, how many places it has, and how many times it counts in each.</summary>
    public (Point Position, int Multiplicity, int Weight, SiteRepair Repair) Settle(in ListedSite site)
    {
        (Point near, int multiplicity) = Centre(site.Position, Tolerance);
        (Point far, int fewer) = Centre(near, _wide);
        Point move = far - site.Position;
        if (fewer != multiplicity && site.Multiplicity != multiplicity &&
            (site.Multiplicity == fewer || IsRounding(site, move) ||
                (!HasRoom(site, multiplicity / fewer) && metric.Length(move) < Overlap)))
        {
            return (far, fewer, 1, SiteRepair.MovedOntoSpecialPosition);
        }

        // A partly occupied site that misses the position by more than its rounding may be split on purpose.
        if (!HasRoom(site, 2) || IsRounding(site, near - site.Position))
        {
            return (near, multiplicity, 1, SiteRepair.None);
        }

        int stated = site.IsGeneral ? group.Order : site.Multiplicity;
        return stated > multiplicity && stated % multiplicity == 0 && HasRoom(site, stated / multiplicity)
            ? (near, multiplicity, stated / multiplicity, SiteRepair.Gathered)
            : (near, multiplicity, 1, stated == multiplicity ? SiteRepair.None : SiteRepair.PerhapsSplit);
    }

    private static bool HasRoom(in ListedSite site, int times) => site.Occupancy * times <= OrbitExpander.MaxOccupancy;

    private static bool IsRounding(in ListedSite site, Point move) =>
        move.IsWithin(RoundingShare * site.LastDigit + Exact);

    // The mean of a site's nearby images is the point that those operations fix: (0.3333, 0.6667) becomes (1/3, 2/3).
    // If only some of that point's operations were near, the mean comes nearer, and the next round finds the rest.
    private (Point Position, int Multiplicity) Centre(Point site, Point tolerance)
    {
        const int Rounds = 50;
        int fixing = 1;
        for (int round = 0; round < Rounds && group.Order > 1; round++)
        {
            Point sum = default;
            int nearby = 0;
            fixing = 0;
            foreach (SymmetryOperation operation in group.Operations)
            {
                Point offset = site.OffsetTo(operation.Apply(site));
                if (offset.IsWithin(tolerance))
                {
                    sum += offset;
                    nearby++;
                    fixing += offset.IsWithin(Exact) ? 1 : 0;
                }
            }

            if (sum.Length <= 1e-12)
            {
                break;
            }

            site += sum / nearby;
        }

        return (site, group.Order / Math.Max(fixing, 1));
    }
}
