using PeriodicDmk.IO.Cif;
using PeriodicDmk.IO.Symmetry;
using PeriodicDmk.IO.Text;

namespace PeriodicDmk.IO.Readers;

/// <summary>The crystal that one data block of a CIF describes.</summary>
internal sealed class CifReader
{
    private readonly CifBlock _block;
    private readonly CancellationToken _cancellation;
    private readonly Draft _draft;
    private readonly CellMetric _metric;
    private readonly CifContents _contents;
    private readonly CifSpecies _species;
    private readonly CifSites _sites;
    private readonly Dictionary<SpaceGroup, CifExpansion> _expansions = [];

    private CifReader(LineReader lines, CifBlock block, ReadOptions options)
    {
        _block = block;
        _cancellation = options.CancellationToken;
        _draft = new(lines) { Line = block.Line };
        _metric = CifCell.Read(block, _draft);
        _contents = new(block);
        _species = new(block, _draft, options, _contents.Elements);
        _sites = new(block, _draft);
    }

    public static IEnumerable<Draft> Read(LineReader lines, ReadOptions options)
    {
        var document = new CifDocument(lines);
        bool any = false;
        while (document.Next() is { } block)
        {
            any = true;
            yield return new CifReader(lines, block, options).Read(document);
        }

        if (!any)
        {
            throw lines.Error("no data block has sites with _atom_site_fract_x or _atom_site_Cartn_x");
        }
    }

    private Draft Read(CifDocument document)
    {
        var symmetry = new CifSymmetry(_block, _draft, _metric, Expand);
        _sites.Read(_species, _metric, _cancellation);
        SpaceGroup group = symmetry.Settle();
        UnreadTags.Report(_block, _draft, symmetry, group);
        CifExpansion cell = Expand(group);
        CheckContents(cell, symmetry.IsAttested);
        _species.Finish();
        AddSites(cell);
        WarnOfRepairs(cell.Expanded);
        WarnOfOtherBlocks(document, symmetry);
        return _draft;
    }

    private void WarnOfOtherBlocks(CifDocument document, CifSymmetry symmetry)
    {
        document.LookAhead();
        if (document.HasStraySymmetry && !symmetry.IsStated)
        {
            _draft.Warn("the symmetry in another data block is ignored; only the listed sites are used");
        }

        if (document.UnplacedAtoms is long line)
        {
            _draft.Warn($"the data block at line {line} is skipped, since its atoms have no _atom_site_fract_x");
            document.UnplacedAtoms = null;
        }
    }

    private CifExpansion Expand(SpaceGroup group)
    {
        if (_expansions.TryGetValue(group, out CifExpansion? known))
        {
            return known;
        }

        int listed = _sites.Listed.Length;
        int operations = group.Order + _expansions.Keys.Sum(tried => tried.Order);
        if ((long)listed * operations > PeriodicStructure.MaxCount)
        {
            throw _draft.Error($"{listed} sites and {operations} symmetry operations " +
                $"may give more than the limit of {PeriodicStructure.MaxCount} sites");
        }

        // The hydrogens of a methyl group on an axis are images of each other, with a third of an atom each, and all
        // count. But a file that lists the whole cell repeats its partly occupied sites too.
        CifExpansion added = Expand(group, imagesAddUp: true);
        CifExpansion merged = added.Had(SiteRepair.AddedToImage) ? Expand(group, imagesAddUp: false) : added;
        bool addUp = added.Objections == merged.Objections
            ? added.ListsEachSiteOnce
            : added.Objections < merged.Objections;
        return _expansions[group] = addUp ? added : merged;
    }

    private CifExpansion Expand(SpaceGroup group, bool imagesAddUp)
    {
        ReadOnlySpan<ListedSite> listed = _sites.Listed.Span;
        var expander = new OrbitExpander(group, _metric, _sites.Listed, imagesAddUp);
        foreach (ListedSite site in listed)
        {
            _cancellation.ThrowIfCancellationRequested();
            expander.ExpandNext();
            if (expander.IsCrowded)
            {
                throw _sites.Error(site.Row, $"more than {OrbitExpander.MaxCrowd} sites crowd around this one");
            }
        }

        return new(expander, _sites, _metric, _contents.Compare(listed, expander.Orbits, _species.KindElements));
    }

    // A statement that the cell contradicts is let pass only where another one vouches for the cell.
    private void CheckContents(CifExpansion cell, bool isGroupAttested)
    {
        if (cell.WrongMultiplicity is (int row, string difference))
        {
            if (cell.Formula != FormulaFit.Exact)
            {
                throw _sites.Error(row, $"{difference}; its coordinates, the symmetry or that number is wrong");
            }

            _draft.Warn($"{difference}; the formula and Z bear out the cell as it is");
        }

        bool vouched = cell.MultiplicitiesHold || (cell.Formula == FormulaFit.FewerUnits && isGroupAttested);
        if (cell.Formula >= FormulaFit.FewerUnits && !vouched)
        {
            throw _draft.Error(
                $"{cell.FormulaDifference}; if the sites and the symmetry are right, remove the formula");
        }

        if (cell.FormulaDifference is not null)
        {
            _draft.Warn(cell.FormulaDifference);
        }
    }

    private void AddSites(CifExpansion cell)
    {
        _draft.IsFractional = !_sites.IsCartesian;
        _draft.Reserve(cell.Count);
        SiteGrid points = cell.Expanded.Points;
        for (int i = 0; i < _sites.Listed.Length; i++)
        {
            (ListedSite site, Orbit orbit) = (_sites.Listed.Span[i], cell.Expanded.Orbits[i]);

            // Cartesian sites are not wrapped, so that they stay where they are if the user changes the cell.
            Point home = (cell.Expanded.FirstListedAt(orbit).Position - points[orbit.First]).Rounded();
            for (int image = orbit.First; image < orbit.First + orbit.Count; image++)
            {
                Point point = _draft.IsFractional ? points[image] : _metric.ToCartesian.Transform(points[image] + home);
                _draft.Positions.AddRange([point.X, point.Y, point.Z]);
                _draft.SiteKinds.Add(site.Kind);
                _draft.Charges.Add(site.Charge);
                _draft.Occupancies.Add(cell.Occupancy(i));
            }
        }
    }

    private void WarnOfRepairs(OrbitExpander expanded)
    {
        Warn(Had(SiteRepair.MovedOntoSpecialPosition), names =>
            $"moved onto the special positions that their coordinates nearly give: {names}");
        Warn(Had(SiteRepair.Gathered), names =>
            $"split closely around special positions, and put together on them: {names}");
        Warn(Had(SiteRepair.PerhapsSplit), names =>
            $"moved onto special positions and counted once there; if they are split, state multiplicities: {names}");
        Warn(Had(SiteRepair.AddedToImage), names =>
            $"images of earlier, partly occupied sites, whose occupancies they add to: {names}");
        Warn(Had(SiteRepair.MovedOntoSharedSite), names =>
            $"moved onto the earlier sites that they share, from nearly the same places: {names}");
        Warn(Had(SiteRepair.Overfull), names =>
            $"the occupancies add up to more than 1 at the place of {names}; all the sites there are used");
        Warn(i => _sites.Listed.Span[i].Occupancy != 1 && expanded.Orbits[i].Count > 0, names =>
            $"partial occupancy scales the charge of {names}; the result is that of the average structure");
        Warn(Had(SiteRepair.Repeated), names => $"merged with earlier sites at the same places: {names}");

        Func<int, bool> Had(SiteRepair repair) => i => expanded.Orbits[i].Had(repair);

        void Warn(Func<int, bool> applies, Func<string, string> warning)
        {
            string names = Excerpt.List(Enumerable.Range(0, _sites.Listed.Length).Where(applies)
                .Select(i => _sites.Name(_sites.Listed.Span[i].Row)).Distinct());
            if (names.Length > 0)
            {
                _draft.Warn(warning(names));
            }
        }
    }
}
