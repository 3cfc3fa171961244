using PeriodicDmk.IO.Readers;
using PeriodicDmk.IO.Text;

namespace PeriodicDmk.IO.Cif;

/// <summary>One data block of a CIF: for each tag its values, of which a tag outside a loop has one.</summary>
internal sealed class CifBlock(LineReader lines)
{
    private readonly Dictionary<string, CifItem> _items = new(StringComparer.OrdinalIgnoreCase);
    private readonly HashSet<string> _asked = new(StringComparer.OrdinalIgnoreCase);
    private readonly Column<char> _text = new();
    private readonly Column<(int End, int Line)> _values = new();

    public long Line { get; } = Math.Max(lines.Number, 1);

    /// <summary>The first place where faulty syntax may have cost something that matters, or null.</summary>
    public string? Doubt { get; private set; }

    /// <summary>The items that have values, and that nobody has asked for.</summary>
    public IEnumerable<CifItem> Unread => _items.Values.Where(item => !_asked.Contains(item.Tag) && HasValue(item));

    /// <summary>Reads from the tokenizer's current token up to the next block.</summary>
    public static CifBlock Read(CifTokenizer tokens, LineReader lines)
    {
        var block = new CifBlock(lines);

        // The rest of a block's name, or a title above the first block, belongs to no tag.
        while (tokens.Token == CifToken.Value || (tokens.Token == CifToken.Block && lines.Number == block.Line))
        {
            tokens.Next();
        }

        while (tokens.Token is not (CifToken.Block or CifToken.End))
        {
            block.ReadLoop(tokens);
        }

        return block;
    }

    /// <summary>Whether the tag stands in the block, with a value or without.</summary>
    public bool Mentions(string tag) => _items.ContainsKey(tag);

    /// <summary>The first of these tags that has a value, or null.</summary>
    public CifItem? Find(params ReadOnlySpan<string> tags)
    {
        foreach (string tag in tags)
        {
            _asked.Add(tag);
            CifItem? found = null;
            for (CifItem? item = _items.GetValueOrDefault(tag); item is not null; item = item.Repeat)
            {
                if (HasValue(Sound(item)) && (found ??= item) != item && !Agree(found, item))
                {
                    throw Error(Math.Max(item.Loop.Line, found.Loop.Line), $"the tag {tag} appears twice");
                }
            }

            if (found is not null)
            {
                return found;
            }
        }

        return null;
    }

    /// <summary>The first of these tags in the loop of another item, or null.</summary>
    public CifItem? FindBeside(CifItem neighbour, params ReadOnlySpan<string> tags)
    {
        foreach (string tag in tags)
        {
            for (CifItem? item = _items.GetValueOrDefault(tag); item is not null; item = item.Repeat)
            {
                if (item.Loop == neighbour.Loop || (item.Loop.IsLone && neighbour.Loop.IsLone))
                {
                    _asked.Add(tag);
                    return Sound(item);
                }
            }
        }

        return null;
    }

    /// <summary>The text of a tag that only serves a check, and so may be faulty; or null.</summary>
    public string? Remark(string tag) =>
        _items.GetValueOrDefault(tag) is { Loop.Blemish: null, Repeat: null } item && HasValue(item) ? item.Text : null;

    /// <summary>As <see cref="Remark"/>, for a positive number.</summary>
    public double? RemarkedNumber(string tag) =>
        Remark(tag) is not null && _items[tag].NumberOrNull(0) is > 0 and double value ? value : null;

    public ReadOnlySpan<char> Value(int index) =>
        _text.Span[(index == 0 ? 0 : _values.Span[index - 1].End).._values.Span[index].End];

    public long LineOf(int index) => _values.Span[index].Line;

    public StructureFormatException Error(long line, string cause) => new(lines.Name, line, cause);

    private static bool HasValue(CifItem item) => item.Count > 1 || !item[0].IsEmpty;

    private static bool Agree(CifItem a, CifItem b) =>
        !a.Tag.StartsWith("_atom_site", StringComparison.OrdinalIgnoreCase) && a.Count == b.Count &&
        (a.Text == b.Text || (a.Count == 1 && a.NumberOrNull(0) is double number && number == b.NumberOrNull(0)));

    private static bool IsBareTag(ReadOnlySpan<char> word) =>
        word.StartsWith("symmetry_") || word.StartsWith("space_group_") || word.StartsWith("cell_angle_");

    private CifItem Sound(CifItem item) =>
        item.Loop.Blemish is (long line, string cause) ? throw Error(line, cause) : item;

    private void ReadLoop(CifTokenizer tokens)
    {
        var loop = new CifLoop(lines.Number, isLone: tokens.Token == CifToken.Tag) { First = _values.Count };
        if (loop.IsLone)
        {
            AddItem(loop, tokens.Text);
            tokens.Next();
        }
        else
        {
            while (tokens.Next() == CifToken.Tag)
            {
                AddItem(loop, tokens.Text);
            }
        }

        ReadValues(tokens, loop);
        if (loop.Items.Count == 0 || loop.ValueCount % loop.Items.Count != 0)
        {
            string cause =
                $"the loop is truncated: its {loop.ValueCount} values do not fill rows of {loop.Items.Count}";
            loop.Blemish ??= (loop.Line, cause);
            if (tokens.Token == CifToken.End || loop.Items.Count == 0)
            {
                Doubt ??= $"at line {loop.Line} {cause}, so part of the file may be missing";
            }
        }
        else if (loop is { IsLone: true, Blemish: null, Items: [var item] } && HoldsStrayRow(item))
        {
            Doubt ??=
                $"the numbers after {Excerpt.Of(item.Tag)} at line {loop.Line} belong to no loop, and are ignored";
        }
    }

    // A tag in the midst of the sites would take the remaining rows for its own.
    private bool HoldsStrayRow(CifItem item) => Enumerable.Range(0, item.Count).Count(row =>
        LineOf(item.Loop.First + row) > LineOf(item.Loop.First) && item.NumberOrNull(row) is not null) >= 3;

    private void AddItem(CifLoop loop, ReadOnlySpan<char> name)
    {
        // Newer dictionaries spell _cell_length_a as _cell.length_a.
        var item = new CifItem(this, loop, name.ToString().Replace('.', '_'), loop.Items.Count);
        loop.Items.Add(item);
        if (!_items.TryAdd(item.Tag, item))
        {
            CifItem first = _items[item.Tag];
            (item.Repeat, first.Repeat) = (first.Repeat, item);
        }
    }

    private void ReadValues(CifTokenizer tokens, CifLoop loop)
    {
        bool operations = loop.Items.Exists(item => item.Tag.EndsWith("xyz", StringComparison.OrdinalIgnoreCase));
        for (; tokens.Token == CifToken.Value; tokens.Next())
        {
            if (tokens.IsUnclosed)
            {
                loop.Blemish ??= (lines.Number, $"the quoted string {Excerpt.Of(tokens.Text)} is not closed");
                Doubt ??= tokens.Text.Contains(" _", StringComparison.Ordinal)
                    ? $"the quoted string at line {lines.Number} is not closed, and hides a tag"
                    : null;
            }

            if (IsBareTag(tokens.Text) && lines.Line.TrimStart().StartsWith(tokens.Text))
            {
                Doubt ??= $"{Excerpt.Of(tokens.Text)} at line {lines.Number} is ignored, since a tag starts with _";
            }

            // An operation without quotes falls apart at the spaces after its commas.
            bool continues = operations && loop.ValueCount > 0 && LineOf(_values.Count - 1) == lines.Number &&
                Value(_values.Count - 1).EndsWith(',');
            Store(tokens.Text, continues);
            loop.ValueCount = _values.Count - loop.First;
        }
    }

    private void Store(ReadOnlySpan<char> value, bool continues)
    {
        if (_text.Count > Array.MaxLength / 2 || _values.Count > Array.MaxLength / 2)
        {
            throw lines.Error("the data block is longer than the limit of a billion characters");
        }

        _text.AddRange(value.Trim());
        if (continues)
        {
            _values.Span[^1].End = _text.Count;
        }
        else
        {
            _values.Add((_text.Count, (int)Math.Min(lines.Number, int.MaxValue)));
        }
    }
}
