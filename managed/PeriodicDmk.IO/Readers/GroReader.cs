using System.Text.RegularExpressions;
using PeriodicDmk.IO.Text;

namespace PeriodicDmk.IO.Readers;

/// <summary>GROMACS's GRO: frames of a title, a count, atoms in fixed columns and a box, all in nanometres.</summary>
internal static partial class GroReader
{
    // A residue's number and name and an atom's name and number take five characters each.
    private const int PositionStart = 20;

    public static IEnumerable<Draft> Read(LineReader lines)
    {
        bool any = false;
        for (; ReadCount(lines) is long count; any = true)
        {
            var draft = new Draft(lines) { LengthUnit = Lengths.Nanometre };
            draft.Reserve(count);
            ReadAtoms(lines, draft, count);
            ReadBox(lines, draft);
            yield return draft;
        }

        if (!any)
        {
            throw lines.Error("the file is blank");
        }
    }

    /// <summary>The width of a coordinate, which the distance between the points gives; 0 if this is no atom.</summary>
    public static int CoordinateWidth(ReadOnlySpan<char> line)
    {
        ReadOnlySpan<char> numbers = line[Math.Min(PositionStart, line.Length)..];
        int first = numbers.IndexOf('.');
        int width = numbers[(first + 1)..].IndexOf('.') + 1;
        return first >= 0 && width > first && numbers.Length >= 3 * width && numbers[first + 2 * width] == '.'
            ? width
            : 0;
    }

    // The entries of a large box touch, and end after their fifth decimal.
    [GeneratedRegex(@"\.[0-9]{5}")]
    private static partial Regex FiveDecimals();

    // The title may be blank, and so may the end of the file.
    private static long? ReadCount(LineReader lines)
    {
        long before = lines.Number;
        if (!lines.NextNonBlank())
        {
            return null;
        }

        if ((lines.Number == before + 1 || !Numbers.TryParseInteger(lines.Line, out _)) && !lines.NextNonBlank())
        {
            throw lines.Error("the frame is truncated after its title");
        }

        return lines.Whole(lines.Line.Trim(), "the number of atoms");
    }

    private static void ReadAtoms(LineReader lines, Draft draft, long count)
    {
        var residues = new Residues(draft);
        for (int atom = 0; atom < count; atom++)
        {
            ReadOnlySpan<char> line = lines.NextNonBlank()
                ? lines.Line
                : throw lines.Error($"the frame is truncated: it has {atom} of its {count} atoms");
            int width = CoordinateWidth(line);
            if (width == 0)
            {
                throw lines.Error($"atom {atom + 1} of {count} has no three coordinates of one width from column 21");
            }

            for (int k = 0; k < 3; k++)
            {
                draft.Positions.Add(lines.Real(line.Slice(PositionStart + k * width, width).Trim(), "a coordinate"));
            }

            residues.Add(line[10..15].Trim(), line[5..10].Trim(), line[..10], element: []);
        }
    }

    private static void ReadBox(LineReader lines, Draft draft)
    {
        string row = lines.NextNonBlank() ? lines.Line.ToString() : throw lines.Error("the frame has no box");
        string[] fields = new Fields().Split(Numbers.Unglue(row)).ToArray();
        if (Array.Exists(fields, field => field.AsSpan().Count('.') > 1))
        {
            fields = new Fields().Split(FiveDecimals().Replace(row, "$0 ")).ToArray();
        }

        draft.Line = lines.Number;
        double[] v = fields.Length is 3 or 9 && Array.TrueForAll(fields, field => Numbers.IsNumber(field))
            ? [.. fields.Select(field => lines.Real(field, "an entry of the box")), 0, 0, 0, 0, 0, 0]
            : throw lines.Error($"after {draft.Count} atoms, {Excerpt.Quote(row)} is no box of 3 or 9 numbers");

        // The diagonal comes first, then the rest of each vector.
        draft.Vectors = v.AsSpan().ContainsAnyExcept(0) ? [v[0], v[3], v[4], v[5], v[1], v[6], v[7], v[8], v[2]] : null;
    }
}
