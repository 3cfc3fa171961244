using PeriodicDmk.IO.Symmetry;
using PeriodicDmk.IO.Text;

namespace PeriodicDmk.IO.Cif;

/// <summary>The cell that one space group makes of the listed sites, and how well it fits the file.</summary>
internal sealed class CifExpansion
{
    // Shorter than any bond.
    private const double ImpossibleDistance = 0.6;
    private const int MaxDistancesMeasured = 1 << 20;

    private readonly CifSites _sites;
    private readonly CellMetric _metric;
    private readonly SiteRepair _repairs;
    private double? _shortestDistance;

    public CifExpansion(
        OrbitExpander expanded, CifSites sites, CellMetric metric, (FormulaFit Fit, string? Difference) formula)
    {
        (Expanded, _sites, _metric) = (expanded, sites, metric);
        (Formula, FormulaDifference) = formula;
        foreach (Orbit orbit in expanded.Orbits)
        {
            Count += orbit.Count;
            _repairs |= orbit.Repair;
        }

        CompareMultiplicities();
    }

    public OrbitExpander Expanded { get; }

    public int Count { get; }

    public FormulaFit Formula { get; }

    public string? FormulaDifference { get; }

    /// <summary>Whether the file states multiplicities, and all of them hold.</summary>
    public bool MultiplicitiesHold { get; private set; }

    /// <summary>The first row whose stated multiplicity does not hold, and the difference in words.</summary>
    public (int Row, string Difference)? WrongMultiplicity { get; private set; }

    /// <summary>How much the file's own statements speak against this cell; 0 if all of them hold.</summary>
    public int Objections => (WrongMultiplicity is null ? 0 : (int)FormulaFit.Different) +
        (Formula <= FormulaFit.Unrefuted ? 0 : (int)Formula);

    public bool IsConfirmed => Objections == 0 && (MultiplicitiesHold || Formula == FormulaFit.Exact);

    public bool HasOverlaps => ShortestDistance < ImpossibleDistance;

    /// <summary>Whether the file gives every charge, and they cancel.</summary>
    public bool IsNeutral
    {
        get
        {
            (double net, double gross) = (0, 0);
            for (int i = 0; i < Sites.Length; i++)
            {
                double charge = Sites[i].Charge * Occupancy(i) * Expanded.Orbits[i].Count;
                (net, gross) = (net + charge, gross + Math.Abs(charge));
            }

            return Math.Abs(net) <= 0.01 * gross;
        }
    }

    /// <summary>Between sites that cannot be alternatives of each other. A large cell is only sampled.</summary>
    public double ShortestDistance => _shortestDistance ??= MeasureShortestDistance();

    /// <summary>Whether the file plainly lists an asymmetric unit: whole sites could repeat, and none does.</summary>
    public bool ListsEachSiteOnce => !Had(SiteRepair.Repeated) &&
        Enumerable.Range(0, Sites.Length).Any(i => Sites[i].Occupancy >= 1 && Expanded.Orbits[i].Count > 1);

    private ReadOnlySpan<ListedSite> Sites => _sites.Listed.Span;

    public bool Had(SiteRepair repair) => (_repairs & repair) != 0;

    /// <summary>What a listed site contributes to each of its places.</summary>
    public double Occupancy(int site) => Sites[site].Occupancy * Expanded.Orbits[site].Weight;

    // SHELXL-97 and its heirs write the order of the site's symmetry under the tag for the multiplicity.
    // Databases give a rhombohedral cell the multiplicities of the hexagonal one, which is three times as large.
    private void CompareMultiplicities()
    {
        (bool stated, bool areOrders, int wrong) = (false, true, -1);
        bool areHexagonal = Expanded.Group.IsOnRhombohedralAxes;
        for (int i = 0; i < Sites.Length; i++)
        {
            if (Sites[i].Multiplicity is > 0 and int multiplicity)
            {
                int images = Expanded.Orbits[i].Multiplicity * Expanded.Orbits[i].Weight;
                stated = true;
                areOrders &= multiplicity * images == Expanded.Group.Order;
                areHexagonal &= multiplicity == 3 * images;
                wrong = wrong < 0 && multiplicity != images ? i : wrong;
            }
        }

        MultiplicitiesHold = stated && wrong < 0;
        if (wrong >= 0 && !areOrders && !areHexagonal)
        {
            ListedSite site = Sites[wrong];
            WrongMultiplicity = (site.Row, $"the site {Excerpt.Of(_sites.Name(site.Row))} has multiplicity " +
                $"{Expanded.Orbits[wrong].Multiplicity}, but the file states {site.Multiplicity}");
        }
    }

    private double MeasureShortestDistance()
    {
        double shortest = double.PositiveInfinity;
        long measured = 0;
        for (int i = 0; i < Sites.Length && measured < MaxDistancesMeasured; i++, measured += Count + Sites.Length)
        {
            Orbit own = Expanded.Orbits[i];
            if (own.Had(SiteRepair.Overfull))
            {
                return 0;
            }

            for (int j = 0; j < Sites.Length; j++)
            {
                Orbit other = Expanded.Orbits[j];
                bool coexist = Sites[i].Occupancy + Sites[j].Occupancy > OrbitExpander.MaxOccupancy;
                for (int point = other.First; coexist && point < other.First + other.Count; point++)
                {
                    Point step = Expanded.Points[own.First].OffsetTo(Expanded.Points[point]);
                    shortest = point == own.First ? shortest : Math.Min(shortest, _metric.Length(step));
                }
            }
        }

        return shortest;
    }
}
