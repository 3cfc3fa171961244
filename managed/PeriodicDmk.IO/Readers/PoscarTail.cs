using PeriodicDmk.IO.Text;

namespace PeriodicDmk.IO.Readers;

/// <summary>What follows the positions in a VASP file, up to the next frame: velocities, or text to warn of.</summary>
internal sealed class PoscarTail
{
    // Three vectors, wrapped lists of species and counts, and the line of the mode.
    private const int HeaderLines = 16;

    private readonly LineReader _lines;
    private readonly Fields _fields = new();
    private (long Line, int Rows, bool IsSetApart) _firstBlock;
    private long _firstText;

    public PoscarTail(LineReader lines, Draft draft, bool blankMode, bool isTrajectory)
    {
        _lines = lines;
        long end = lines.Number;
        (string Text, long Line) title = ("", 0);
        bool afterRow = false;
        while (lines.NextNonBlank())
        {
            int numbers = CountNumbers(lines.Line);
            afterRow &= lines.Number == title.Line + 1;
            bool couldBeScale = numbers == 1 || (numbers == 3 && !afterRow);
            IsConfiguration = lines.Line.Contains("onfig", StringComparison.Ordinal) && IsMode(lines.Line) &&
                lines.Peek(1) is [string next, ..] && CountNumbers(Numbers.Unglue(next)) >= 3;
            if (!IsConfiguration && couldBeScale && HeaderFollows())
            {
                NextTitle = title.Line == lines.Number - 1 ? title.Text : "";
            }

            IsConfiguration |= NextTitle is null && isTrajectory && blankMode && numbers >= 3 &&
                title.Line == 0 && lines.Number > end + 1;
            if (IsConfiguration || NextTitle is not null)
            {
                lines.PutBack();
                break;
            }

            Note(numbers, followsPositions: lines.Number == end + 1);
            (title, afterRow) = ((numbers == 3 ? "" : lines.Line.ToString(), lines.Number), numbers >= 3);
        }

        long firstIgnored = FirstIgnored(draft.Count, velocitiesExpected: !blankMode && !isTrajectory);
        if (firstIgnored > 0 && !(NextTitle is not null && firstIgnored == lines.Number - 1))
        {
            draft.Warn($"the counts add up to {draft.Count} atoms, so the rows from line {firstIgnored} are ignored" +
                (lines.IsPutBack ? ", up to the next frame" : ""));
        }
    }

    /// <summary>Whether the next frame follows under the same header.</summary>
    public bool IsConfiguration { get; }

    /// <summary>The title of a further header, whose scale is the next line; or null.</summary>
    public string? NextTitle { get; }

    public static Fields Split(Fields fields, ReadOnlySpan<char> line) =>
        fields.Split(line.IndexOfAny('!', '#') is >= 0 and int comment ? line[..comment] : line);

    private static bool IsMode(ReadOnlySpan<char> line) =>
        line.TrimStart() is ['D' or 'd' or 'C' or 'c' or 'K' or 'k' or 'S' or 's', ..];

    /// <summary>How many numbers a line starts with.</summary>
    private int CountNumbers(ReadOnlySpan<char> line)
    {
        Split(_fields, line);
        int count = 0;
        while (Numbers.IsNumber(_fields[count]))
        {
            count++;
        }

        return count;
    }

    private bool HeaderFollows()
    {
        List<string> ahead = _lines.Peek(HeaderLines);
        if (ahead.Count < 5 || ahead.Take(3).Any(line => CountNumbers(line) != 3))
        {
            return false;
        }

        bool IsName(string line) => CountNumbers(line) == 0 && _fields.Count > 0;
        bool IsCount(string line) => CountNumbers(line) > 0 && Numbers.TryParseInteger(_fields[0], out _);
        string[] rest = [.. ahead.Skip(3).SkipWhile(IsName)];
        return rest is [string counts, ..] && IsCount(counts) && rest.SkipWhile(IsCount).FirstOrDefault() is { } mode &&
            (IsMode(mode) || (IsName(ahead[3]) && string.IsNullOrWhiteSpace(mode)));
    }

    private void Note(int numbers, bool followsPositions)
    {
        ReadOnlySpan<char> line = _lines.Line.TrimStart();
        if (numbers >= 3 && _firstBlock.Rows == 0)
        {
            _firstBlock = (_lines.Number, 1, !followsPositions);
        }
        else if (numbers >= 3 && _lines.Number == _firstBlock.Line + _firstBlock.Rows)
        {
            _firstBlock.Rows++;
        }
        else if (line.StartsWith("Lattice velocities"))
        {
            // A state, three velocities and three vectors.
            for (int row = 0; row < 7; row++)
            {
                _lines.Next();
            }
        }
        else if (numbers == 0 && _firstText == 0 && !line.StartsWith("Cart") && line is not ['!' or '#', ..])
        {
            _firstText = _lines.Number;
        }
    }

    // One row per atom after a blank line is the velocities, and any numbers after those are the integrator's.
    private long FirstIgnored(int count, bool velocitiesExpected) =>
        _firstBlock.Rows == 0 || (velocitiesExpected && _firstBlock.IsSetApart && _firstBlock.Rows == count)
            ? _firstText
            : Math.Min(_firstBlock.Line, _firstText == 0 ? long.MaxValue : _firstText);
}
