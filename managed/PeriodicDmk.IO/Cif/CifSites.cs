using PeriodicDmk.IO.Readers;
using PeriodicDmk.IO.Symmetry;
using PeriodicDmk.IO.Text;

namespace PeriodicDmk.IO.Cif;

/// <summary>The sites that a data block lists.</summary>
internal sealed class CifSites
{
    private readonly CifBlock _block;
    private readonly Draft _draft;
    private readonly CifItem[] _axes;
    private readonly CifItem? _labels;
    private readonly SiteColumn _types;
    private readonly Column<ListedSite> _sites = new();
    private readonly List<int> _dotted = [];

    public CifSites(CifBlock block, Draft draft)
    {
        (_block, _draft) = (block, draft);
        CifItem x = FindCoordinates(block)!;
        _axes = [.. "xyz".Select(axis => $"{x.Tag[..^1]}{axis}").Select(tag => block.FindBeside(x, tag) ??
            throw draft.Error(block.Mentions(tag)
                ? $"{tag} is not in the loop of {x.Tag}"
                : $"{tag} is missing, so the sites have no place"))];

        // Finding them anywhere in the block refuses a second set of coordinates.
        Array.ForEach(_axes, axis => block.Find(axis.Tag));
        if (x.Loop.IsLone)
        {
            Array.ForEach(_axes, axis => axis.OnlyNumber());
        }

        _labels = block.FindBeside(x, "_atom_site_label", "_atom_site_label_atom_id", "_atom_site_id");
        _types = FindColumn("_atom_site_type_symbol");
    }

    public bool IsCartesian => _axes[0].Tag.Contains("Cartn", StringComparison.OrdinalIgnoreCase);

    public ReadOnlyMemory<ListedSite> Listed => _sites.Memory;

    /// <summary>The x coordinates of a block's sites; null if it has none.</summary>
    public static CifItem? FindCoordinates(CifBlock block) => block.Find("_atom_site_fract_x", "_atom_site_Cartn_x");

    public string Name(int row) => (_labels is null || _labels[row].IsEmpty ? _types[row] : _labels[row]).ToString();

    public StructureFormatException Error(int row, string cause) => _axes[0].Error(row, cause);

    public void Read(CifSpecies species, CellMetric metric, CancellationToken cancellation)
    {
        RefuseSeveralModels();
        SiteColumn occupancies = FindColumn("_atom_site_occupancy");
        SiteColumn flags = FindColumn("_atom_site_calc_flag");
        SiteColumn charges = FindColumn("_atom_site_charge", "_atom_site_partial_charge",
            "_atom_site_oxidation_number", "_atom_site_formal_charge", "_atom_site_pdbx_formal_charge");
        Func<int, int> multiplicity = FindMultiplicities();
        Func<int, bool> isGeneral = FindGeneralPositions();
        SymmetryOperation? toFractional = IsCartesian ? CifCell.ToFractional(_block, _draft, metric) : null;
        int rows = _axes[0].Count;
        for (int row = 0; row < rows; row++)
        {
            species.Declare(flags[row] is "dum" ? [] : _types[row]);
        }

        Dictionary<(string Name, double Charge), int> ions = [];
        List<(int Kind, double Charge, double Share)> parts = [];
        List<string> dummies = [];
        _sites.Reserve(rows);
        for (int row = 0; row < rows; row++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (flags[row] is "dum")
            {
                dummies.Add(Name(row));
                continue;
            }

            (Point position, Point lastDigit) = ReadPosition(row, toFractional, isChecked: multiplicity(row) > 0);
            ReadOnlySpan<char> label = _labels is null ? [] : _labels[row];
            species.Identify(
                label.IsEmpty && _types[row].IsEmpty
                    ? throw Error(row, "a site has neither label nor type symbol")
                    : _types[row],
                label,
                parts);
            double occupancy = occupancies.Number(row) ?? 1;
            if (occupancy is < 0 or > OrbitExpander.MaxOccupancy)
            {
                throw Error(row, $"the occupancy {Excerpt.Of(occupancies[row])} is not between 0 and 1");
            }

            foreach ((int kind, double implied, double share) in parts)
            {
                double charge = charges.Number(row) ?? implied;
                (string, double) ion = (_draft.Kinds[kind].Name, charge);
                ions.TryAdd(ion, ions.Count);
                _sites.Add(new(row, position, lastDigit, kind, ions[ion], charge, occupancy * share,
                    multiplicity(row), isGeneral(row)));
            }
        }

        if (dummies.Count > 0)
        {
            _draft.Warn($"dummy sites are left out: {Excerpt.List(dummies)}");
        }

        if (_dotted.Count > 0)
        {
            _draft.Warn($"a dot for a coordinate is read as 0: {Excerpt.List(_dotted.Distinct().Select(Name))}");
        }
    }

    private (Point Position, Point LastDigit) ReadPosition(int row, SymmetryOperation? toFractional, bool isChecked)
    {
        // Beyond this a double no longer tells where in the cell a site is.
        const double Farthest = 1e6;
        var position = new Point(Coordinate(0), Coordinate(1), Coordinate(2));
        position = toFractional?.Transform(position) ?? position;
        return position.IsWithin(new(Farthest, Farthest, Farthest))
            ? (position, toFractional is null ? new(LastDigit(0), LastDigit(1), LastDigit(2)) : default)
            : throw Error(row, $"the site {Excerpt.Of(Name(row))} lies more than a million cells away");

        // The ICSD has written zero as a dot. That is believed only where a multiplicity will check it.
        double Coordinate(int axis)
        {
            if (!isChecked || _axes[axis].Written(row) is not ".")
            {
                return _axes[axis].Number(row);
            }

            _dotted.Add(row);
            return 0;
        }

        // 0.5 is short because it is exact, so no coordinate counts as coarser than two decimals.
        double LastDigit(int axis) => _axes[axis].Digits(row) is var digits && digits.IndexOf('.') is >= 0 and int point
            ? Math.Pow(10, -Math.Max(2, digits.Length - point - 1))
            : 0;
    }

    private Func<int, int> FindMultiplicities()
    {
        CifItem? Beside(params ReadOnlySpan<string> tags) => _block.FindBeside(_axes[0], tags);
        CifItem? numbers = Beside("_atom_site_site_symmetry_multiplicity", "_atom_site_symmetry_multiplicity");
        CifItem? letters = Beside("_atom_site_Wyckoff_symbol", "_atom_site_Wyckoff_label");
        int Stated(int row)
        {
            ReadOnlySpan<char> wyckoff = letters is null ? [] : letters[row].TrimStart('.');
            return numbers?.NumberOrNull(row) is >= 1 and <= SpaceGroup.MaxOrder and double number ? (int)number
                : wyckoff is [.. var digits, >= 'a' and <= 'z'] && Numbers.TryParseInteger(digits, out long count)
                ? (int)Math.Clamp(count, 0, SpaceGroup.MaxOrder)
                : 0;
        }

        // Many programs fill the column with ones.
        return Enumerable.Range(0, _axes[0].Count).Any(row => Stated(row) > 1) ? Stated : _ => 0;
    }

    // SHELXL-97 writes the order as the multiplicity, and its negative disorder groups ignore special positions.
    private Func<int, bool> FindGeneralPositions()
    {
        CifItem? orders = _block.FindBeside(_axes[0], "_atom_site_site_symmetry_order");
        CifItem? oldOrders = _block.FindBeside(_axes[0], "_atom_site_symmetry_multiplicity");
        CifItem? groups = _block.FindBeside(_axes[0], "_atom_site_disorder_group");
        return row => orders?.NumberOrNull(row) == 1 ||
            (oldOrders?.NumberOrNull(row) == 1 && groups?.NumberOrNull(row) < 0);
    }

    private void RefuseSeveralModels()
    {
        if (_block.FindBeside(_axes[0], "_atom_site_pdbx_PDB_model_num") is { } models &&
            Enumerable.Range(0, models.Count)
                .FirstOrDefault(row => !models[row].SequenceEqual(models[0])) is > 0 and int second)
        {
            throw Error(second, "a second model starts here; give each model a data block of its own");
        }
    }

    // A column in another loop has that loop's order, so its rows are found by label.
    private SiteColumn FindColumn(params ReadOnlySpan<string> tags)
    {
        CifItem? beside = _block.FindBeside(_axes[0], tags);
        if (beside is not null || _block.Find(tags) is not { } item)
        {
            return new(beside, null);
        }

        CifItem? keys = item.Loop.Items.Find(key => key.Tag.Contains("label", StringComparison.OrdinalIgnoreCase));
        if (keys is null || _labels is null)
        {
            return item.Count == _axes[0].Count
                ? new(item, null)
                : throw item.Error(0, $"{item.Tag} is not in the loop of the sites, and no labels say whose it is");
        }

        Dictionary<string, int> rowOfLabel = [];
        for (int row = 0; row < keys.Count; row++)
        {
            if (!rowOfLabel.TryAdd(keys[row].ToString(), row))
            {
                throw keys.Error(row, $"{item.Tag} is given twice for {Excerpt.Of(keys[row])}");
            }
        }

        return new(item, [.. Enumerable.Range(0, _labels.Count)
            .Select(row => rowOfLabel.GetValueOrDefault(_labels[row].ToString(), -1))]);
    }

    /// <summary>A value for each site, which is empty where the file has none.</summary>
    private readonly struct SiteColumn(CifItem? item, int[]? rows)
    {
        public ReadOnlySpan<char> this[int site] => item is null ? [] : item[rows?[site] ?? site];

        public double? Number(int site) => item?.OptionalNumber(rows?[site] ?? site);
    }
}
