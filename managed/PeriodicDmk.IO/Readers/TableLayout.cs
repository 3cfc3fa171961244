using PeriodicDmk.IO.Text;

namespace PeriodicDmk.IO.Readers;

/// <summary>Which column of a table holds what; -1 where none does.</summary>
internal sealed record TableLayout(char Separator, int Width, int[] Axes, int Charge, int Species)
{
    // Of several names for one thing, the earlier wins.
    private static readonly string[] SpeciesNames = ["species", "element", "symbol", "label", "name", "atom", "type"];
    private static readonly char[] Separators = ['\t', ';', ',', Fields.Spaces];

    public int ImaginaryCharge { get; private init; } = -1;

    public int Frame { get; private init; } = -1;

    public int Molecule { get; private init; } = -1;

    /// <summary>The names of the columns; empty where there is no header.</summary>
    public string[] Names { get; private init; } = [];

    public bool HasHeader => Names.Length > 0;

    /// <summary>The separator that finds the most numbers in a row, or null if none finds two.</summary>
    public static char? FindSeparator(ReadOnlySpan<char> line)
    {
        var fields = new Fields();
        (char? best, int most) = (null, 1);
        foreach (char separator in Separators)
        {
            int numbers = fields.Split(line, separator).ToArray().Count(IsNumber);
            if (numbers > most)
            {
                (best, most) = (separator, numbers);
            }
        }

        return best;
    }

    public static bool IsNumber(string field) => Numbers.TryParse(field, out _, decimalComma: true);

    public static bool NamesAxes(string line) => Array.Exists(Separators, separator =>
        ColumnNames(line, separator) is var names && names.Contains("x") && names.Contains("y"));

    /// <summary>The layout that the current line declares, or null if it names no x and y.</summary>
    public static TableLayout? FromHeader(LineReader lines)
    {
        foreach (char separator in Separators)
        {
            // NumPy's savetxt puts the header in a comment, while a lone # may head a column of row numbers.
            ReadOnlySpan<char> line = lines.Line.TrimStart(' ');
            string[] names = ColumnNames(line.StartsWith('#') ? line[1..] : line, separator);
            if (names.Contains("x") && names.Contains("y"))
            {
                return FromNames(names, separator, lines);
            }
        }

        return null;
    }

    /// <summary>
    /// The layout of a first row with no header: the coordinates, then the charge, and a species anywhere.
    /// </summary>
    public static TableLayout FromRow(Fields row, char separator, int? dimension, Func<string, Exception> error)
    {
        string[] fields = row.ToArray();
        int[] numbers = [.. Enumerable.Range(0, fields.Length).Where(i => IsNumber(fields[i]))];
        int[] words = [.. Enumerable.Range(0, fields.Length).Where(i => fields[i].Length > 0).Except(numbers)];
        int axes = dimension ?? Math.Clamp(numbers.Length - 1, 2, 3);
        if (numbers.Length < axes || numbers.Length > axes + 1 || words.Length > 1)
        {
            throw error(
                $"with no header, a row of a {axes}D table must hold {axes} coordinates, a charge and at most " +
                $"one name, but this has {numbers.Length} numbers and {words.Length} names; " +
                "add a header such as species,x,y,z,charge");
        }

        int width = Array.FindLastIndex(fields, field => field.Length > 0) + 1;
        if (separator != '\t' && Array.IndexOf(fields, "", numbers[0]) is >= 0 and int gap && gap < width)
        {
            throw error($"field {gap + 1} is empty, and there is no header to say what it should hold");
        }

        return new(
            separator, width, numbers[..axes], numbers.Length > axes ? numbers[axes] : -1, words.FirstOrDefault(-1));
    }

    public static bool IsKnownName(string name) => name is "x" or "y" or "z" || NamedColumns.ChargeNames.Contains(name);

    /// <summary>The names of a header in lower case, less their units as in <c>x (nm)</c>.</summary>
    public static string[] ColumnNames(ReadOnlySpan<char> line, char separator)
    {
        IEnumerable<string> words = new Fields().Split(line, separator).ToArray();
        if (separator == Fields.Spaces)
        {
            words = words.Where(word => word is not ['(' or '[', ..]);
        }

        return [.. words.Select(word => word.Split('(', '[', '/')[0].Trim().ToLowerInvariant() switch
        {
            ['p', 'o', 's', '_' or '.', >= 'x' and <= 'z'] name => name[^1..],
            string name => name,
        })];
    }

    private static TableLayout FromNames(string[] names, char separator, LineReader lines)
    {
        int Find(params string[] wanted)
        {
            string? name = Array.Find(wanted, names.Contains);
            int column = Array.IndexOf(names, name);
            return column == Array.LastIndexOf(names, name)
                ? column
                : throw lines.Error($"two columns are named {name}, whatever their case; rename one");
        }

        int[] axes = [.. new[] { Find("x"), Find("y"), Find("z") }.Where(column => column >= 0)];
        return new(separator, names.Length, axes, Find(NamedColumns.ChargeNames), Find(SpeciesNames))
        {
            ImaginaryCharge = Find("charge_im"),
            Frame = Find("frame"),
            Molecule = Find(NamedColumns.MoleculeNames),
            Names = names,
        };
    }
}
