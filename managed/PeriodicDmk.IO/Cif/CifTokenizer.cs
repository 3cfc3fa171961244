using System.Text;
using PeriodicDmk.IO.Text;

namespace PeriodicDmk.IO.Cif;

internal enum CifToken
{
    End,
    Block,
    Loop,
    Tag,
    Value,
}

/// <summary>The tokens of CIF 1.1, and the triple quotes of CIF 2.</summary>
internal sealed class CifTokenizer(LineReader lines)
{
    // A text field may hold megabytes of reflections, and no value that we need is longer than this.
    private const int KeptOfTextField = 1000;

    private int _offset;
    private Range _range;
    private string? _textField;

    public CifToken Token { get; private set; }

    /// <summary>Whether the value opens a quote and runs to the end of its line without closing it.</summary>
    public bool IsUnclosed { get; private set; }

    public ReadOnlySpan<char> Text => _textField is null ? lines.Line[_range] : _textField;

    public CifToken Next() => Token = Scan();

    private CifToken Scan()
    {
        _textField = null;
        IsUnclosed = false;
        ReadOnlySpan<char> rest = lines.Line[_offset..].TrimStart();
        while (rest is [] or ['#' or '\u001A', ..])
        {
            _offset = 0;
            if (!lines.Next())
            {
                _range = default;
                return CifToken.End;
            }

            if (lines.Line.StartsWith(';'))
            {
                return ScanTextField();
            }

            rest = lines.Line.TrimStart();
        }

        int start = lines.Line.Length - rest.Length;
        if (rest.StartsWith("'''") || rest.StartsWith("\"\"\""))
        {
            return ScanTripleQuoted(start, rest[..3].ToString());
        }

        if (rest[0] is '\'' or '"' or '\u2018' or '\u201C')
        {
            int close = FindClosingQuote(rest);
            IsUnclosed = close == rest.Length;
            _range = (start + 1)..(start + close);
            _offset = Math.Min(start + close + 1, lines.Line.Length);
            return CifToken.Value;
        }

        int length = rest.IndexOfAny(' ', '\t', '\u00A0');
        _offset = length < 0 ? lines.Line.Length : start + length;
        _range = start.._offset;
        return rest[0] switch
        {
            '_' when !IsLabel(Text) => CifToken.Tag,
            'l' or 'L' when Text.Equals("loop_", StringComparison.OrdinalIgnoreCase) => CifToken.Loop,
            'd' or 'D' when Text.StartsWith("data_", StringComparison.OrdinalIgnoreCase) => CifToken.Block,
            _ => CifToken.Value,
        };
    }

    // Some programs write a label such as _Na1 without the quotes that it needs. No dictionary has such a tag.
    private static bool IsLabel(ReadOnlySpan<char> word) =>
        Elements.OfLabel(word[1..]) is string element &&
        !word[(1 + element.Length)..].ContainsAnyExceptInRange('0', '9');

    // A quote closes a string only before white space, so that O'Keeffe may be quoted.
    private static int FindClosingQuote(ReadOnlySpan<char> rest)
    {
        // A word processor's closing quote is the character after its opening one.
        char quote = char.IsAscii(rest[0]) ? rest[0] : (char)(rest[0] + 1);
        int i = 1;
        while (i < rest.Length && !(rest[i] == quote && (i + 1 == rest.Length || char.IsWhiteSpace(rest[i + 1]))))
        {
            i++;
        }

        return i;
    }

    private CifToken ScanTextField() => ScanLines(1, 1, line => line.StartsWith(';') ? 0 : -1);

    private CifToken ScanTripleQuoted(int start, string quotes)
    {
        if (lines.Line[(start + 3)..].IndexOf(quotes) is >= 0 and int length)
        {
            _range = (start + 3)..(start + 3 + length);
            _offset = start + length + 6;
            return CifToken.Value;
        }

        return ScanLines(start + 3, 3, line => line.IndexOf(quotes));
    }

    private CifToken ScanLines(int start, int markLength, Func<ReadOnlySpan<char>, int> findMark)
    {
        long opening = lines.Number;
        var text = new StringBuilder().Append(lines.Line[start..]);
        while (lines.Next())
        {
            int mark = findMark(lines.Line);
            if (text.Length < KeptOfTextField)
            {
                text.Append(' ').Append(mark < 0 ? lines.Line : lines.Line[..mark]);
            }

            if (mark >= 0)
            {
                _offset = mark + markLength;
                _textField = text.ToString().Trim();
                return CifToken.Value;
            }
        }

        throw new StructureFormatException(lines.Name, opening, "the text field that opens here is not closed");
    }
}
