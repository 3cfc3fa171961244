using PeriodicDmk.IO.Text;

namespace PeriodicDmk.IO.Readers;

/// <summary>A CRYST1 record and the SCALE records after it, which hold until the next CRYST1.</summary>
internal sealed class PdbCell
{
    private const int GroupStart = 55;
    private static readonly Range[] Columns = [6..15, 15..24, 24..33, 33..40, 40..47, 47..54];

    private readonly LineReader _lines;
    private readonly long _line;
    private readonly double[] _parameters;
    private readonly double[] _scale = new double[9];
    private readonly string _group;

    public PdbCell(LineReader lines)
    {
        (_lines, _line) = (lines, lines.Number);
        string record = lines.Line.Trim().ToString().PadRight(70);
        string[] words = new Fields().Split(record.AsSpan("CRYST1".Length)).ToArray();
        bool apart = words.Length >= 6 && words.Take(6).All(word => Numbers.IsNumber(word));
        _parameters = Array.ConvertAll(apart ? words[..6] : Array.ConvertAll(Columns, column => record[column].Trim()),
            field => lines.Real(field, "a length or an angle of CRYST1"));

        // In its columns, the group is followed by the number of chains in the cell.
        bool inColumns = !apart || record[Columns[^1]].Trim() == words[5];
        _group = inColumns ? record[GroupStart..66].Trim() : string.Join(' ', words[6..]);
    }

    public void ReadScale(int row)
    {
        Fields fields = new Fields().Split(Numbers.Unglue(_lines.Line));
        for (int k = 0; k < 3; k++)
        {
            _scale[3 * row + k] = Numbers.TryParse(fields[k + 1], out double value) ? value : 0;
        }
    }

    public void ApplyTo(Draft draft)
    {
        // A structure that is no crystal has a cube of 1 angstrom, or zeros.
        draft.Line = _line;
        if (_parameters is [1, 1, 1, ..] or [0, 0, 0, ..])
        {
            return;
        }

        double[] p = _parameters;
        Lattice cell =
            Cells.Checked(() => Lattice.FromLengthsAndAngles(p[0], p[1], p[2], p[3], p[4], p[5]), draft.Error);
        draft.Vectors = Oriented(cell, draft);
        if (_group.Replace(" ", "", StringComparison.Ordinal) is not ("" or "P1" or "p1" or "P11" or "1"))
        {
            draft.Warn($"CRYST1 names the space group {Excerpt.Quote(_group)}, which is not applied: the atoms " +
                "listed are taken for the whole cell; for a crystal's other copies, read its CIF");
        }
    }

    // SCALE has the fewer digits, so it counts only where it turns the cell away from the standard orientation.
    private double[] Oriented(Lattice cell, Draft draft)
    {
        double[] standard = Cells.Vectors(cell);
        double Product(int row, int vector) =>
            Enumerable.Range(0, 3).Sum(k => _scale[3 * row + k] * standard[3 * vector + k]);
        if (_scale.All(entry => entry == 0) || _scale is [1, 0, 0, 0, 1, 0, 0, 0, 1] ||
            Enumerable.Range(0, 9).All(i => Math.Abs(Product(i / 3, i % 3) - (i % 4 == 0 ? 1 : 0)) < 0.002))
        {
            return standard;
        }

        double[] s = _scale;
        double determinant = s[0] * (s[4] * s[8] - s[5] * s[7]) - s[1] * (s[3] * s[8] - s[5] * s[6]) +
            s[2] * (s[3] * s[7] - s[4] * s[6]);
        if (!(Math.Abs(Math.Abs(determinant) * cell.Volume - 1) < 0.002))
        {
            draft.Warn("the SCALE records are of another cell than CRYST1, and are ignored");
            return standard;
        }

        draft.Warn("the SCALE records turn the cell out of its standard orientation, so the cell is taken from them");
        Lattice reciprocal = Cells.Checked(() => Cells.FromRows(s), draft.Error);
        return [.. Enumerable.Range(0, 9).Select(i => reciprocal.GetReciprocalVector(i / 3)[i % 3] / Math.Tau)];
    }
}
