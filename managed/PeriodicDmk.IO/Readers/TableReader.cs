using PeriodicDmk.IO.Text;

namespace PeriodicDmk.IO.Readers;

/// <summary>CSV, TSV and columns set apart by spaces.</summary>
internal sealed class TableReader(LineReader lines, int? dimension, ReadOptions options)
{
    private const int MaxTitleLines = 1000;
    private const int MaxLinesInRow = 100;
    private static readonly string[] AxisNames = ["x", "y", "z"];
    private static readonly string[] SpreadsheetErrors = ["#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#NUM!", "#NAME?"];

    private readonly Fields _fields = new();
    private readonly List<string> _warnings = [];

    public static IEnumerable<Draft> Read(LineReader lines, int? dimension, ReadOptions options) =>
        new TableReader(lines, dimension, options).Read();

    private IEnumerable<Draft> Read()
    {
        TableLayout layout = FindLayout();
        var columns = new NamedColumns(lines, layout.Names, layout.Width, options.ChargeColumn);
        layout = layout with { Charge = layout.HasHeader || columns.Charge >= 0 ? columns.Charge : layout.Charge };
        columns.RequireApart(layout.Axes);
        columns.TakeDipoles(layout.Axes.Length, options);
        var numbers = new DecimalMarks(lines, layout.Separator);
        bool more = true;
        while (more)
        {
            var draft = new Draft(lines, layout.Axes.Length) { LengthUnit = null };
            _warnings.ForEach(draft.Warn);
            columns.Explain(draft);
            string frame = _fields[layout.Frame].ToString();
            do
            {
                AddRow(draft, layout, numbers);
                columns.Dipoles.Add(draft, _fields, lines, numbers);
                more = NextRow(layout.Separator);
            }
            while (more && _fields[layout.Frame].SequenceEqual(frame));

            numbers.RequireUnambiguous();
            yield return draft;
        }
    }

    /// <summary>Reads the titles and the header, and stops with the first row of data in the fields.</summary>
    private TableLayout FindLayout()
    {
        // A row that is mostly numbers may be metadata above a header, or the first of a table that has none.
        StructureFormatException? unexplained = null;
        (string Text, long Line) title = ("", 0);
        for (int seen = 0; seen < MaxTitleLines && lines.NextNonBlank(); seen++)
        {
            if (TableLayout.FromHeader(lines) is TableLayout header && Confirm(header) is TableLayout confirmed)
            {
                return confirmed;
            }

            if (IsComment() || TableLayout.FindSeparator(lines.Line) is not char separator ||
                !IsMostlyNumbers(separator))
            {
                title = IsComment() || lines.Line.Trim(",; \t\"").IsEmpty
                    ? title
                    : (lines.Line.ToString(), lines.Number);
                continue;
            }

            try
            {
                if (unexplained is null)
                {
                    TableLayout layout = TableLayout.FromRow(_fields, separator, dimension, lines.Error);
                    CheckTitle(title, layout);
                    return layout;
                }
            }
            catch (StructureFormatException error)
            {
                unexplained = error;
            }
        }

        throw unexplained ?? lines.Error("there is no header that names x and y, and no row of coordinates");
    }

    /// <summary>Moves to the row below a header. Null means that the header was prose that mentions x and y.</summary>
    private TableLayout? Confirm(TableLayout header)
    {
        bool commented = IsComment();
        for (bool skippedUnits = false; ; skippedUnits = true)
        {
            if (!NextRow(header.Separator))
            {
                throw lines.Error("the table has a header but no rows");
            }

            if (TableLayout.FromHeader(lines) is TableLayout later)
            {
                (header, commented) = (later, false);
            }
            else if (skippedUnits || TableLayout.FindSeparator(lines.Line) is not null ||
                Array.Exists(header.Axes, axis => TableLayout.IsNumber(_fields[axis].ToString())))
            {
                break;
            }
            else
            {
                _warnings.Add($"line {lines.Number} holds no numbers, and is skipped as a row of units");
            }
        }

        // The header's separator need not be the rows', as when savetxt is given one by hand.
        if (_fields.Count == 1 && TableLayout.FindSeparator(lines.Line) is char separator)
        {
            header = header with { Separator = separator };
            _fields.Split(lines.Line, separator);
        }

        return commented && _fields.Count < header.Width ? null : header;
    }

    private bool IsComment()
    {
        ReadOnlySpan<char> line = lines.Line.TrimStart();
        if (!line.StartsWith('#'))
        {
            return false;
        }

        foreach (string error in SpreadsheetErrors)
        {
            if (line.StartsWith(error))
            {
                return false;
            }
        }

        return true;
    }

    private bool IsMostlyNumbers(char separator)
    {
        string[] fields = [.. _fields.Split(lines.Line, separator).ToArray().Where(field => field.Length > 0)];
        int numbers = fields.Count(TableLayout.IsNumber);
        return 2 * numbers > fields.Length || (2 * numbers == fields.Length && separator != Fields.Spaces);
    }

    // A header that we do not understand must not pass for a title, as its columns may be in any order.
    private void CheckTitle((string Text, long Line) title, TableLayout layout)
    {
        string[] names = [.. TableLayout.ColumnNames(title.Text, layout.Separator).Where(name => name.Length > 0)];
        if (names.Length != layout.Width)
        {
            return;
        }

        if (layout.Separator != Fields.Spaces || Array.Exists(names, TableLayout.IsKnownName))
        {
            throw new StructureFormatException(lines.Name, title.Line,
                $"the header {Excerpt.Quote(title.Text)} does not name the columns x and y");
        }

        _warnings.Add($"line {title.Line} is taken for a title, and the columns for the coordinates and the charge");
    }

    private bool NextRow(char separator)
    {
        while (lines.NextNonBlank())
        {
            if (IsComment())
            {
                continue;
            }

            if (_fields.Split(lines.Line, separator).EndsInQuotes)
            {
                ContinueQuotedField(separator);
            }

            if (LastFilledColumn() >= 0)
            {
                return true;
            }
        }

        return false;
    }

    private void ContinueQuotedField(char separator)
    {
        long first = lines.Number;
        string row = lines.Line.ToString();
        while (_fields.EndsInQuotes)
        {
            if (lines.Number - first == MaxLinesInRow || row.Length > LineReader.MaxLineLength || !lines.Next())
            {
                throw new StructureFormatException(lines.Name, first, "a quoted field is not closed");
            }

            row = $"{row}\n{lines.Line}";
            _fields.Split(row, separator);
        }
    }

    private int LastFilledColumn()
    {
        int column = _fields.Count - 1;
        while (column >= 0 && _fields[column].IsEmpty)
        {
            column--;
        }

        return column;
    }

    // With no header the first row sets the layout, so a damaged number there would pass for a name or a margin.
    private void RequireLikeFirstRow(Draft draft, TableLayout layout)
    {
        if (layout.Species >= 0 && Numbers.TryParse(_fields[layout.Species], out _, decimalComma: true))
        {
            throw draft.Error($"{Excerpt.Quote(draft.Kinds[0].Name)} is not a number, " +
                $"though line {lines.Number} has one in its column");
        }

        if (layout.Species != 0 && layout.Axes[0] != 0 && !_fields[0].IsEmpty)
        {
            throw draft.Error($"the first field is empty, though in line {lines.Number} it is not");
        }
    }

    private void AddRow(Draft draft, TableLayout layout, DecimalMarks numbers)
    {
        // A spreadsheet may drop a row's last empty fields, but between spaces no field can be missing.
        int fewest = layout.Separator == Fields.Spaces ? layout.Width : layout.Axes.Length;
        if (LastFilledColumn() >= layout.Width || _fields.Count < fewest)
        {
            throw lines.Error($"the row {Excerpt.Quote(lines.Line)} has {_fields.Count} fields, but the " +
                $"{(layout.HasHeader ? "header" : "first row")} has {layout.Width}");
        }

        if (_fields[0].TrimEnd("s:").Equals("total", StringComparison.OrdinalIgnoreCase) ||
            _fields[0].Equals("sum", StringComparison.OrdinalIgnoreCase))
        {
            throw lines.Error("this is a row of totals, not a site; remove it");
        }

        if (!layout.HasHeader)
        {
            RequireLikeFirstRow(draft, layout);
        }

        _ = lines.RoomFor(draft.Count + 1);
        for (int k = 0; k < layout.Axes.Length; k++)
        {
            draft.Positions.Add(numbers.Parse(_fields[layout.Axes[k]], AxisNames[k]));
        }

        if (layout.Species >= 0)
        {
            draft.AddSpecies(Spreadsheet.Unprotect(_fields[layout.Species]));
        }

        if (layout.Charge >= 0)
        {
            draft.Charges.Add(numbers.Parse(_fields[layout.Charge], "the charge"));
        }

        if (layout.ImaginaryCharge >= 0)
        {
            draft.ImaginaryCharges.Add(numbers.Parse(_fields[layout.ImaginaryCharge], "charge_im"));
        }

        if (layout.Molecule >= 0)
        {
            draft.AddMolecule(_fields[layout.Molecule]);
        }
    }
}
