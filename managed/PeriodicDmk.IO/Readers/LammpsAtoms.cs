using System.Globalization;
using PeriodicDmk.IO.Text;

namespace PeriodicDmk.IO.Readers;

/// <summary>The rows of a LAMMPS Atoms section, whose style may have to be told from them.</summary>
internal sealed class LammpsAtoms(LineReader lines, Draft draft, ReadOptions options)
{
    private const int HybridColumns = 5;

    private readonly long _sectionLine = lines.Number;

    // The second and third columns, for as long as they may be a type and a charge or a molecule and a type.
    private readonly Column<(long Second, long Third)> _undecided = new();

    // The columns that a hybrid style adds without naming its parts.
    private readonly Column<double> _unnamed = new();
    private LammpsStyle? _style;
    private DipoleColumns _dipoles = DipoleColumns.None;
    private bool _isBareHybrid;
    private int _charge = -1;
    private int _width;

    public required long TypeCount { get; init; }

    public required bool HasTypeLabels { get; init; }

    public Dictionary<long, int> SiteOfId { get; } = [];

    /// <summary>Takes the style from the words of the comment after Atoms, if they name one.</summary>
    public void Declare(string[] comment)
    {
        // An accelerated style has a suffix, as in full/kk.
        string[] names = Array.ConvertAll(comment, word => word.Split('/')[0]);
        bool hybrid = names is ["hybrid", ..];
        if (names.Take(hybrid ? names.Length : 1).FirstOrDefault(LammpsStyle.IsUnsupported) is string unsupported)
        {
            throw lines.Error($"the atom style {unsupported} is none of {LammpsStyle.Names}");
        }

        LammpsStyle[] parts = [.. names.Select(LammpsStyle.Named).OfType<LammpsStyle>()];
        _isBareHybrid = hybrid && parts is [];
        _style = hybrid ? LammpsStyle.Hybrid(parts) : names is [string name, ..] ? LammpsStyle.Named(name) : null;
    }

    public void Add(Fields row)
    {
        long id = lines.Whole(row[0], "the atom's id");
        if (id != 0 && !SiteOfId.TryAdd(id, draft.Count))
        {
            throw lines.Error($"the id {id} is used twice");
        }

        // dpdata calls the style spin atomic. No image flag ends these rows, so they are not of the style charge.
        if (_width == 0 && _style?.Name == "atomic" && row.Count == 9 && !Numbers.TryParseInteger(row[8], out _))
        {
            _style = LammpsStyle.Named("spin");
        }

        LammpsStyle style = _style ?? LammpsStyle.WithColumns(row.Count) ??
            throw lines.Error($"{row.Count} columns fit none of the atom styles {LammpsStyle.Names}; name the style");
        CheckWidth(style, row);
        bool sixColumns = _style is null && style.Name == "charge";
        if (sixColumns && IsTypeNumber(row[1]) && IsTypeNumber(row[2]))
        {
            _undecided.Add((lines.Whole(row[1], "the type"), lines.Whole(row[2], "the type")));
        }
        else
        {
            if (_width == 0)
            {
                bool molecular = sixColumns && IsType(row[2]) && Numbers.TryParseInteger(row[1], out _);
                Settle(style = molecular ? LammpsStyle.Named("molecular")! : style, row.Count);
            }

            AddTypeAndCharge(style, row);
        }

        draft.Ids.Add(id);
        draft.AddPosition(row, style.Position);
        _dipoles.Add(draft, row, lines);
    }

    public void Finish(bool hasBonds)
    {
        if (_style is null && draft.Count > 0)
        {
            // The style charge has no bonds.
            Settle(hasBonds ? LammpsStyle.Named("molecular")! : throw new StructureFormatException(lines.Name,
                _sectionLine, "the columns fit two atom styles; write 'Atoms # charge' or 'Atoms # molecular'"), 6);
        }

        if (_isBareHybrid && _charge < 0 && draft.Count > 0)
        {
            FindHybridCharges();
        }
    }

    private void Settle(LammpsStyle style, int width)
    {
        (_style, _width) = (style, width);
        var columns = new NamedColumns(lines, style.Columns, width, options.ChargeColumn);
        columns.RequireApart([style.Position, style.Position + 1, style.Position + 2]);
        columns.TakeDipoles(3, options, always: true);
        columns.Explain(draft);
        (_charge, _dipoles) = (columns.Charge, columns.Dipoles);
        foreach ((long second, long third) in _undecided.Span)
        {
            draft.AddSpecies((style.Type == 1 ? second : third).ToString(CultureInfo.InvariantCulture));
            if (style.Molecule >= 0)
            {
                draft.Molecules.Add(second);
            }

            if (_charge >= 0)
            {
                draft.Charges.Add(_charge == 2 ? third : throw lines.Error("--charge-column needs a named atom style"));
            }
        }
    }

    private bool IsTypeNumber(ReadOnlySpan<char> text) =>
        long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out long type) &&
        type >= 1 && type <= TypeCount;

    private bool IsType(ReadOnlySpan<char> text) =>
        IsTypeNumber(text) || (HasTypeLabels && text is [char first, ..] && char.IsLetter(first));

    private void CheckWidth(LammpsStyle style, Fields row)
    {
        if (_isBareHybrid ? _width > 0 && row.Count != _width : !style.Fits(row.Count))
        {
            throw lines.Error($"the atom has {row.Count} columns, but " + (_isBareHybrid
                ? $"the first has {_width}"
                : $"the style {style.Name} has {style.Columns.Length}, and 3 more with image flags"));
        }

        for (int column = style.Columns.Length; column < row.Count; column++)
        {
            if (_isBareHybrid)
            {
                _unnamed.Add(lines.Real(row[column], "a value of the style hybrid"));
            }
            else if (!Numbers.TryParseInteger(row[column], out _))
            {
                throw lines.Error(Numbers.Complaint(row[column], "an image flag", "a whole number"));
            }
        }
    }

    private void AddTypeAndCharge(LammpsStyle style, Fields row)
    {
        if (!IsType(row[style.Type]))
        {
            throw lines.Error($"in the style {style.Name} the atom's type is {Excerpt.Quote(row[style.Type])}, which " +
                "the header does not declare; if the style is another, name it as in 'Atoms # full'");
        }

        draft.AddSpecies(row[style.Type]);
        if (_charge >= 0)
        {
            draft.Charges.Add(lines.Real(row[_charge], "the charge"));
        }

        if (style.Molecule >= 0)
        {
            draft.Molecules.Add(lines.Whole(row[style.Molecule], "the molecule"));
        }
    }

    // write_data names no parts. Of molecules, sizes, densities and charges, only the last add up to zero.
    private void FindHybridCharges()
    {
        int added = _width - HybridColumns;
        IEnumerable<double> Values(int column) =>
            Enumerable.Range(0, draft.Count).Select(site => _unnamed.Span[site * added + column]);
        bool flagged = added > LammpsStyle.ImageFlags &&
            Enumerable.Range(added - LammpsStyle.ImageFlags, LammpsStyle.ImageFlags).SelectMany(Values)
                .All(double.IsInteger);
        int[] neutral = [.. Enumerable.Range(0, flagged ? added - LammpsStyle.ImageFlags : added)
            .Where(column => Math.Abs(Values(column).Sum()) < 1e-4 * Values(column).Sum(Math.Abs))];
        const string Remedy = "name the parts, as in 'Atoms # hybrid full sphere', or a column with --charge-column";
        if (neutral is [int found])
        {
            draft.Charges.AddRange([.. Values(found)]);
            draft.Warn($"the style hybrid does not name its parts, so column {HybridColumns + found + 1}, which adds " +
                $"up to zero, is taken for the charges and any other is ignored; to be sure, {Remedy}");
        }
        else if (added > 0)
        {
            draft.ChargeHint = $"for the style hybrid {Remedy}";
            draft.Warn($"the style hybrid does not name its parts, so the columns after z are ignored; {Remedy}");
        }
    }
}
