using PeriodicDmk.IO.Symmetry;
using PeriodicDmk.IO.Text;

namespace PeriodicDmk.IO.Cif;

/// <summary>Tags whose values alternate: a loop, or one tag alone.</summary>
internal sealed class CifLoop(long line, bool isLone)
{
    public long Line => line;

    public bool IsLone => isLone;

    public List<CifItem> Items { get; } = [];

    /// <summary>The index of the first value in the block.</summary>
    public int First { get; set; }

    public int ValueCount { get; set; }

    /// <summary>What is wrong with its syntax. That is an error only once a value is wanted.</summary>
    public (long Line, string Cause)? Blemish { get; set; }
}

/// <summary>The values of one tag.</summary>
internal sealed class CifItem(CifBlock block, CifLoop loop, string tag, int column)
{
    public string Tag => tag;

    public CifLoop Loop => loop;

    public int Count => loop.ValueCount / loop.Items.Count;

    /// <summary>A later item of the block with the same tag, or null.</summary>
    public CifItem? Repeat { get; set; }

    /// <summary>All the values as one: databases do write names with spaces and no quotes.</summary>
    public string Text => string.Join(' ', Enumerable.Range(0, Count).Select(row => this[row].ToString()));

    /// <summary>A value; empty where it is unknown (?), inapplicable (.) or in no row.</summary>
    public ReadOnlySpan<char> this[int row] => Written(row) is not ("?" or ".") and var text ? text : [];

    /// <summary>A value as the file has it, be that ? or a dot.</summary>
    public ReadOnlySpan<char> Written(int row) => row >= 0 && row < Count ? block.Value(Index(row)) : [];

    /// <summary>A number's text, less its uncertainty as in 5.64(2).</summary>
    public ReadOnlySpan<char> Digits(int row) =>
        this[row] is [.., ')'] text && text.IndexOf('(') is > 0 and int open ? text[..open] : this[row];

    /// <summary>A number, or null if the value is anything else.</summary>
    public double? NumberOrNull(int row) =>
        (Numbers.TryParse(Digits(row), out double value) ||
            SymmetryOperation.TryParseFraction(Digits(row), out value)) && double.IsFinite(value)
            ? value
            : null;

    public double Number(int row) =>
        NumberOrNull(row) ?? throw Error(row, Numbers.Complaint(this[row], tag, "a finite number"));

    public double? OptionalNumber(int row) => this[row].IsEmpty ? null : Number(row);

    /// <summary>The number of a tag that may have only one.</summary>
    public double OnlyNumber() => Count == 1 ? Number(0) : throw Error(0, Numbers.Complaint(Text, tag, "one number"));

    public StructureFormatException Error(int row, string cause) =>
        block.Error(Count == 0 ? loop.Line : block.LineOf(Index(Math.Clamp(row, 0, Count - 1))), cause);

    private int Index(int row) => loop.First + row * loop.Items.Count + column;
}
