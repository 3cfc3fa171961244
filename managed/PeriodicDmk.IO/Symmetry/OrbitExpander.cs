using PeriodicDmk.IO.Readers;

namespace PeriodicDmk.IO.Symmetry;

/// <summary>Expands sites by a space group's operations, and merges the images that fall on one place.</summary>
internal sealed class OrbitExpander
{
    /// <summary>Refined occupancies overshoot a little.</summary>
    public const double MaxOccupancy = 1.1;

    /// <summary>More sites than this in one spot would take quadratic time, and are no crystal.</summary>
    public const int MaxCrowd = 1000;

    private readonly ReadOnlyMemory<ListedSite> _sites;
    private readonly SpecialPositions _special;
    private readonly Point _sharing;
    private readonly bool _imagesAddUp;
    private readonly Column<Orbit> _orbits = new();

    // For each point the first site there; for each site the next one that shares its points, or 0.
    private readonly Column<int> _owners = new();
    private readonly int[] _nextSharer;
    private int _mostSharers;

    public OrbitExpander(SpaceGroup group, CellMetric metric, ReadOnlyMemory<ListedSite> sites, bool imagesAddUp)
    {
        Group = group;
        _imagesAddUp = imagesAddUp;
        _sites = sites;
        _special = new(group, metric);
        _sharing = metric.Tolerance(0.0101, 0.1);
        _nextSharer = new int[sites.Length];
        Points = new(_sharing, sites.Length);
    }

    public SpaceGroup Group { get; }

    public SiteGrid Points { get; }

    /// <summary>One for each site expanded so far.</summary>
    public ReadOnlySpan<Orbit> Orbits => _orbits.Span;

    public bool IsCrowded => Math.Max(Points.LargestCrowd, _mostSharers) > MaxCrowd;

    /// <summary>Of the sites that share an orbit, the one that gave it its place.</summary>
    public ListedSite FirstListedAt(Orbit orbit) => _sites.Span[_owners.Span[orbit.First]];

    public void ExpandNext()
    {
        ListedSite site = _sites.Span[_orbits.Count];
        (Point position, int multiplicity, int weight, SiteRepair repair) = _special.Settle(site);
        Point wrapped = position.Wrapped();
        foreach (int point in Points.Near(wrapped, _sharing))
        {
            int owner = _owners.Span[point];
            Point offset = wrapped.OffsetTo(Points[point]);
            bool coincides = offset.IsWithin(SpecialPositions.Exact);

            // Whole ions of two kinds stay where they are listed: they may be a core and its shell.
            bool joins = site.Occupancy < 1 || _sites.Span[owner].Occupancy < 1 || coincides ||
                (site.Ion == _sites.Span[owner].Ion && offset.IsWithin(_special.Tolerance));
            if (joins && Orbits[owner].Multiplicity == multiplicity)
            {
                SiteRepair shared = Share(site, owner);
                bool moved = !coincides && shared != SiteRepair.Repeated;
                _orbits.Add(Orbits[owner] with
                {
                    Weight = weight,
                    Repair = repair | shared | (moved ? SiteRepair.MovedOntoSharedSite : SiteRepair.None),
                });
                return;
            }
        }

        int first = Points.Count;
        AddImages(position, distinct: multiplicity == Group.Order);
        _orbits.Add(new(first, Points.Count - first, weight, repair));
    }

    private void AddImages(Point position, bool distinct)
    {
        int first = Points.Count;
        Predicate<int>? isOwn = distinct ? null : Since(first);
        foreach (SymmetryOperation operation in Group.Operations)
        {
            Point image = operation.Apply(position);
            if (isOwn is null || !Points.Near(image, SpecialPositions.Exact).Exists(isOwn))
            {
                Points.Add(image);
                _owners.Add(_orbits.Count);
            }
        }

        static Predicate<int> Since(int first) => point => point >= first;
    }

    // A like ion repeats an earlier one if there is no room for both. Where there is, and it is listed as another
    // image of that one, the caller says which it is.
    private SiteRepair Share(in ListedSite site, int owner)
    {
        (double total, bool twin, bool image) = (site.Occupancy, false, false);
        int last = owner;
        for (int sharers = 1; ; sharers++, last = _nextSharer[last])
        {
            ListedSite other = _sites.Span[last];
            bool alike = other.Ion == site.Ion && other.Occupancy == site.Occupancy && other.Row != site.Row;
            total += other.Occupancy;
            twin |= alike;
            image |= alike && !site.Position.OffsetTo(other.Position).IsWithin(_sharing);
            _mostSharers = Math.Max(_mostSharers, sharers);
            if (_nextSharer[last] == 0)
            {
                break;
            }
        }

        if (twin && (total > MaxOccupancy || (image && !_imagesAddUp)))
        {
            return SiteRepair.Repeated;
        }

        _nextSharer[last] = _orbits.Count;
        return total > MaxOccupancy ? SiteRepair.Overfull : image ? SiteRepair.AddedToImage : SiteRepair.None;
    }
}
