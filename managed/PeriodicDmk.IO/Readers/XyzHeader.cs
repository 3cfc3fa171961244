using System.Text;
using System.Text.RegularExpressions;
using PeriodicDmk.IO.Text;

namespace PeriodicDmk.IO.Readers;

/// <summary>
/// The second line of an XYZ frame: key=value pairs that give the cell and the columns, a Jmol script, or free text.
/// </summary>
internal sealed partial class XyzHeader
{
    /// <summary>Our own key. Without it a 2D cell could not be told from a monolayer in 3D.</summary>
    public const string DimensionKey = "pdmk_dimension";

    private static readonly char[] ArrayPunctuation = [' ', '\t', ',', '[', ']', '{', '}'];
    private static readonly string[] Keys = ["Lattice", "Properties", "pbc"];

    private readonly LineReader _lines;
    private readonly Draft _draft;
    private readonly List<(string Key, string Value)> _entries = [];
    private readonly Dictionary<string, (int First, int Width)> _columns = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>Reads the current line, and gives the draft its cell and boundaries.</summary>
    public XyzHeader(LineReader lines, Draft draft)
    {
        (_lines, _draft) = (lines, draft);
        ReadOnlySpan<char> rest = lines.Line.Trim();
        while (!rest.IsEmpty)
        {
            string key = TakeItem(ref rest, isKey: true);
            if (rest.StartsWith('='))
            {
                rest = rest[1..].TrimStart();
                _entries.Add((key, TakeItem(ref rest, isKey: false)));
            }
        }

        string? properties = Value("Properties");
        IsExtended = properties is not null;
        ReadColumns(properties ?? "species:S:1:pos:R:3");
        IsJmolScript = lines.Line.TrimStart().StartsWith("jmolscript:");
        draft.Vectors = ReadLattice(Value("Lattice") ?? (IsJmolScript ? ReadJmolCell() : null));
        draft.Boundaries = ReadBoundaries(Value("pbc"));
        IsPlanar = Value(DimensionKey) switch
        {
            // Release 0.1.0 wrote no such key, and no open direction but the z of a 2D cell.
            null => Value("units") is not null && Value("pbc") == "T T F" && draft.Vectors is [.., 0, 0, 0] &&
                (_columns.ContainsKey("potential") || _columns.ContainsKey("potential_re")),
            "2" => true,
            "3" => false,
            string other => throw lines.Error($"{DimensionKey} is {Excerpt.Quote(other)} instead of 2 or 3"),
        };
        WarnOfIgnored();
    }

    /// <summary>Whether the columns are declared. Plain XYZ may have more than it says.</summary>
    public bool IsExtended { get; }

    public bool IsJmolScript { get; }

    /// <summary>Whether this is our own output for a 2D cell.</summary>
    public bool IsPlanar { get; }

    /// <summary>The property that each column belongs to.</summary>
    public List<string> ColumnNames { get; } = [];

    /// <summary>The first column of the first of these properties that is present, or -1.</summary>
    public int Find(int width, params ReadOnlySpan<string> properties)
    {
        foreach (string property in properties)
        {
            if (_columns.TryGetValue(property, out (int First, int Width) column))
            {
                return column.Width == width
                    ? column.First
                    : throw _lines.Error($"the property {property} has {column.Width} columns instead of {width}");
            }
        }

        return -1;
    }

    [GeneratedRegex(@"unitcell\s*\[([^\]]{0,1000})\]")]
    private static partial Regex JmolCell();

    [GeneratedRegex(@"\b(bohrs?|nm|nanomet(er|re)s?|atomic[_ ]units?)\b", RegexOptions.IgnoreCase)]
    private static partial Regex OtherUnit();

    /// <summary>Takes a bare word, a quoted string or a bracketed array, and the space after it.</summary>
    private static string TakeItem(ref ReadOnlySpan<char> rest, bool isKey)
    {
        var item = new StringBuilder();
        char quote = default;
        int depth = 0;
        int i = 0;
        for (; i < rest.Length; i++)
        {
            char c = rest[i];
            if (c == '\\' && i + 1 < rest.Length)
            {
                item.Append(rest[++i]);
            }
            else if (quote != default && c == quote)
            {
                quote = default;
            }
            else if (quote == default && (c == '"' || (c == '\'' && i == 0)))
            {
                quote = c;
            }
            else if (quote == default && depth == 0 && (char.IsWhiteSpace(c) || (isKey && c == '=')))
            {
                break;
            }
            else
            {
                depth += quote != default || isKey ? 0 : c is '[' or '{' ? 1 : c is ']' or '}' && depth > 0 ? -1 : 0;
                item.Append(c);
            }
        }

        rest = rest[i..].TrimStart();
        return item.ToString();
    }

    private static string[] Items(string value) => value.Split(ArrayPunctuation, StringSplitOptions.RemoveEmptyEntries);

    // A key in another case stands in for the proper one, but never overrides it: ASE writes a user's lattice=... too.
    private string? Value(string key)
    {
        var found = _entries.FindAll(entry => entry.Key.Equals(key, StringComparison.OrdinalIgnoreCase));
        var proper = found.Exists(entry => entry.Key == key) ? found.FindAll(entry => entry.Key == key) : found;
        if (proper.Exists(entry => entry.Value != proper[0].Value))
        {
            throw _lines.Error($"{key} is given twice, with different values");
        }

        if (found.Find(entry => entry.Value != proper[0].Value).Key is string other)
        {
            _draft.Warn($"the key {other} is ignored, as there is also {key}");
        }

        return proper is [var first, ..] ? first.Value : null;
    }

    private string? ReadJmolCell()
    {
        string script = _lines.Line.ToString();
        if (script.Contains("spacegroup", StringComparison.Ordinal) &&
            !script.Contains("spacegroup \"x,y,z\"", StringComparison.Ordinal))
        {
            _draft.Warn("the Jmol script's space group is ignored, so the sites must fill the cell");
        }

        return JmolCell().Match(script) is { Success: true } cell ? cell.Groups[1].Value : null;
    }

    private double[]? ReadLattice(string? value)
    {
        double[]? numbers = value is null ? null : [.. Items(value).Select(x => _lines.Real(x, "an entry of Lattice"))];
        return numbers switch
        {
            null or { Length: 9 } => numbers,
            [double a, double b, double c] => [a, 0, 0, 0, b, 0, 0, 0, c],
            _ => throw _lines.Error($"Lattice has {numbers.Length} numbers instead of 9"),
        };
    }

    private Boundaries ReadBoundaries(string? value)
    {
        if (value is null)
        {
            return default;
        }

        string entry = $"pbc=\"{Excerpt.Of(value)}\"";
        bool?[] periodic = [.. Items(value).Select(flag => flag.ToUpperInvariant() switch
        {
            "T" or "TRUE" or "1" => true,
            "F" or "FALSE" or "0" => false,
            _ => default(bool?),
        })];
        return periodic switch
        {
            [bool all] => new([all, all, all]),
            [bool a, bool b, bool c] => new([a, b, c]),
            _ => throw _lines.Error($"{entry} is not three of T and F"),
        };
    }

    private void WarnOfIgnored()
    {
        foreach ((string key, string value) in _entries)
        {
            if (Array.Find(Keys, known => Spelling.IsSlip(key, known)) is string meant &&
                !_entries.Exists(entry => entry.Key.Equals(meant, StringComparison.OrdinalIgnoreCase)))
            {
                _draft.Warn($"the key {key} is ignored; was {meant} meant?");
            }
            else if (key.ToLowerInvariant() is "occupancy" or "periodic" or "boundary" ||
                (key.ToLowerInvariant() is "unit" or "units" or "length_unit" or "length_units" or "length-unit" &&
                OtherUnit().IsMatch(value)))
            {
                _draft.Warn($"{key}={Excerpt.Of(value)} is ignored");
            }
        }

        if (!IsExtended && OtherUnit().IsMatch(_lines.Line))
        {
            _draft.Warn($"the comment says {OtherUnit().Match(_lines.Line.ToString())}, but XYZ is read in angstroms");
        }
    }

    private void ReadColumns(string properties)
    {
        string[] parts = properties.Split(':');
        for (int i = 0; i < parts.Length; i += 3)
        {
            if (i + 2 >= parts.Length || parts[i + 1] is not ("S" or "R" or "I" or "L") ||
                !Numbers.TryParseInteger(parts[i + 2], out long width) ||
                width < 1 || width > LineReader.MaxLineLength / 2 - ColumnNames.Count)
            {
                throw _lines.Error($"Properties is not a list of name:type:count at {Excerpt.Quote(parts[i])}");
            }

            if (!_columns.TryAdd(parts[i], (ColumnNames.Count, (int)width)))
            {
                throw _lines.Error($"Properties names {Excerpt.Quote(parts[i])} twice");
            }

            ColumnNames.AddRange(Enumerable.Repeat(parts[i], (int)width));
        }
    }
}
