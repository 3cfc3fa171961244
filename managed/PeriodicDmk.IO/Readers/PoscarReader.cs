using System.Globalization;
using PeriodicDmk.IO.Text;

namespace PeriodicDmk.IO.Readers;

/// <summary>VASP's POSCAR, CONTCAR and XDATCAR, with or without the line of species.</summary>
/// <remarks>One instance serves one header: the cell and the species, which an XDATCAR's frames may share.</remarks>
internal sealed class PoscarReader(LineReader lines, StructureFormat format, string title)
{
    private readonly Fields _fields = new();
    private readonly List<string> _names = [];
    private readonly List<long> _counts = [];
    private readonly long _cellLine = lines.Number + (lines.IsPutBack ? 1 : 2);
    private double[] _vectors = [];
    private double[] _scales = [];
    private Draft _draft = new(lines);
    private bool _blankMode;

    public static IEnumerable<Draft> Read(LineReader lines, StructureFormat format)
    {
        for (string? title = lines.Next() ? lines.Line.ToString() : ""; title is not null;)
        {
            var reader = new PoscarReader(lines, format, title);
            reader.ReadCell();
            reader.ReadSpeciesAndCounts();
            PoscarTail tail;
            do
            {
                Draft draft = reader.ReadFrame();
                tail = new PoscarTail(lines, draft, reader._blankMode, format == StructureFormat.Xdatcar);
                yield return draft;
            }
            while (tail.IsConfiguration);

            title = tail.NextTitle;
        }
    }

    private Draft ReadFrame()
    {
        _draft = new Draft(lines) { Line = _cellLine, Vectors = _vectors };
        _draft.Reserve(_counts.Sum());
        ReadCoordinateMode();
        ReadSites(_draft.IsFractional ? [1, 1, 1] : _scales);
        if (_draft.SiteKinds.Count < _draft.Count)
        {
            NameSitesByGroup(_names.Count > 0 ? _names : GuessNames());
        }

        return _draft;
    }

    private Fields Split() => PoscarTail.Split(_fields, lines.Line);

    private Fields NextLine(string what) =>
        lines.NextNonBlank() ? Split() : throw lines.Error($"the file is truncated before {what}");

    /// <summary>Reads the scaled lattice vectors, and the scale of each Cartesian axis.</summary>
    private void ReadCell()
    {
        double scale = lines.Real(NextLine("the scale factor")[0], "the scale factor");
        bool three = Numbers.IsNumber(_fields[1]);
        double[] scales = three
            ? [scale, lines.Real(_fields[1], "the second scale factor"),
                lines.Real(_fields[2], "the third scale factor")]
            : [scale, scale, scale];
        if (three ? scales.Min() <= 0 : scale == 0)
        {
            throw lines.Error("the scale must be one number other than zero, or three positive ones");
        }

        var vectors = new double[9];
        for (int i = 0; i < 9; i++)
        {
            Fields row = i % 3 == 0 ? NextLine("the end of the lattice vectors") : _fields;
            vectors[i] = lines.Real(row[i % 3], "a component of a lattice vector");
        }

        if (scale < 0)
        {
            _draft.Line = _cellLine;
            double volume = Cells.Checked(() => Cells.FromRows(vectors), _draft.Error).Volume;
            Array.Fill(scales, Math.Cbrt(-scale / volume));
        }

        (_vectors, _scales) = ([.. vectors.Select((component, i) => component * scales[i % 3])], scales);
    }

    // VASP wraps both lists when there are many species.
    private void ReadSpeciesAndCounts()
    {
        while (!Numbers.IsNumber(NextLine("the counts of atoms")[0]))
        {
            _names.AddRange(_fields.ToArray());
        }

        while (true)
        {
            for (int i = 0; Numbers.IsNumber(_fields[i]); i++)
            {
                _counts.Add(lines.Whole(_fields[i], "a count of atoms"));
                _ = lines.RoomFor(_counts[^1]);
            }

            if (_counts.Count >= _names.Count)
            {
                break;
            }

            if (!Numbers.IsNumber(NextLine("the positions")[0]))
            {
                break;
            }
        }

        if (_names.Count > 0 && _names.Count != _counts.Count)
        {
            throw lines.Error($"there are {_names.Count} species but {_counts.Count} counts of atoms");
        }
    }

    private void ReadCoordinateMode()
    {
        long before = lines.IsPutBack ? lines.Number - 1 : lines.Number;
        if (NextLine("Direct or Cartesian")[0] is ['S' or 's', ..])
        {
            before = lines.Number;
            NextLine("Direct or Cartesian");
        }

        // VASP takes a blank line for Direct, and its older trajectories have nothing else between their frames.
        if (Numbers.IsNumber(_fields[0]))
        {
            _blankMode = _blankMode || lines.Number > before + 1
                ? true
                : throw lines.Error("the line that says Direct or Cartesian is missing");
            lines.PutBack();
        }

        bool named = _fields[0] is ['D' or 'd' or 'C' or 'c' or 'K' or 'k', ..];
        if (!named && !(_blankMode && format == StructureFormat.Xdatcar))
        {
            _draft.Warn("nothing says Direct or Cartesian, so the positions are taken as Direct, as VASP takes them");
        }

        _draft.IsFractional = _fields[0] is not ['C' or 'c' or 'K' or 'k', ..] || _fields[0].StartsWith("Konfig");
    }

    private void ReadSites(double[] scales)
    {
        long total = _counts.Sum();
        bool labelled = _names.Count == 0;
        for (int site = 0; site < total; site++)
        {
            if (!lines.NextNonBlank())
            {
                throw lines.Error($"the file is truncated: it has {site} of its {total} positions");
            }

            if (!Numbers.IsNumber(Split()[2]))
            {
                PoscarTail.Split(_fields, Numbers.Unglue(lines.Line));
            }

            for (int k = 0; k < 3; k++)
            {
                _draft.Positions.Add(scales[k] * lines.Real(_fields[k], "a coordinate"));
            }

            if (labelled)
            {
                ReadOnlySpan<char> label = TrailingLabel();
                labelled = !label.IsEmpty;
                if (labelled)
                {
                    _draft.AddSpecies(label);
                }
                else if (site > 0)
                {
                    throw lines.Error("there is no line of species, and this site lacks the label that others have");
                }
            }
        }
    }

    /// <summary>The element named after the coordinates and any three flags, perhaps in a comment.</summary>
    private ReadOnlySpan<char> TrailingLabel()
    {
        _fields.Split(lines.Line);
        int index = IsFlag(_fields[3]) && IsFlag(_fields[4]) ? 6 : 3;
        ReadOnlySpan<char> label = _fields[index] is "!" or "#" ? _fields[index + 1] : _fields[index].TrimStart("!#");
        return Elements.OfLabel(label) is null ? [] : label;

        static bool IsFlag(ReadOnlySpan<char> field) => field.TrimStart('.') is ['T' or 't' or 'F' or 'f', ..];
    }

    /// <summary>VASP 4 kept the species elsewhere; by custom the title lists them.</summary>
    private List<string> GuessNames()
    {
        List<string> names = [.. _fields.Split(title).ToArray().TakeWhile(word => Elements.OfLabel(word) == word)];
        if (names.Count == _counts.Count)
        {
            _draft.Warn($"there is no line of species, so they are taken from the title: {Excerpt.List(names)}");
            return names;
        }

        return [.. Enumerable.Range(1, _counts.Count).Select(group => group.ToString(CultureInfo.InvariantCulture))];
    }

    private void NameSitesByGroup(List<string> names)
    {
        foreach ((string name, long count) in names.Zip(_counts))
        {
            // VASP 6 appends a slash and the hash of the potential.
            string potential = name.Split('/')[0];
            int kind = _draft.AddKind(new Kind(potential.Split('_')[0], potential));
            for (int i = 0; i < count; i++)
            {
                _draft.SiteKinds.Add(kind);
            }
        }
    }
}
