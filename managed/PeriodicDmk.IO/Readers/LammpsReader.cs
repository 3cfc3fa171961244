using PeriodicDmk.IO.Text;

namespace PeriodicDmk.IO.Readers;

/// <summary>LAMMPS data files.</summary>
/// <remarks>
/// Neither the box's origin nor the image flags move a site: the first does not enter a periodic sum, and the second
/// name a lattice translation. So positions stay as the file has them.
/// </remarks>
internal sealed class LammpsReader(LineReader lines, ReadOptions options)
{
    // The sections that cannot change a Coulomb sum, besides those of coefficients and labels.
    private static readonly string[] Harmless =
        ["Velocities", "Angles", "Dihedrals", "Impropers", "Ellipsoids", "Lines", "Triangles", "Bodies", "CMAP"];

    private static readonly string[] HarmlessCounts =
    [
        "angles", "dihedrals", "impropers", "types", "atom", "ellipsoids", "lines", "triangles", "bodies",
        "crossterms", "origin",
    ];

    private readonly Fields _fields = new();
    private readonly Draft _draft = new(lines);
    private readonly Dictionary<string, string> _typeNames = new(StringComparer.Ordinal);
    private readonly Column<long> _bondedIds = new();
    private readonly bool[] _axisGiven = new bool[3];
    private long? _atomCount;
    private long _bondCount;
    private long _typeCount = long.MaxValue;
    private LammpsAtoms? _atoms;

    private ReadOnlySpan<char> Comment => lines.Line.IndexOf('#') is >= 0 and int hash ? lines.Line[(hash + 1)..] : [];

    public static Draft Read(LineReader lines, ReadOptions options) => new LammpsReader(lines, options).Read();

    private Draft Read()
    {
        // The first line is a title, whatever it holds.
        string? units = lines.Next() ? LammpsScale.InTitle(lines.Line.ToString()) : null;
        ReadHeader();
        List<string> ignored = [];
        while (NextLine())
        {
            switch (_fields.ToArray())
            {
                case ["Atoms"]:
                    ReadAtoms();
                    break;
                case ["Masses"]:
                    ReadNamesFromMasses();
                    break;
                case ["Atom", "Type", "Labels", ..]:
                    ReadTypeLabels();
                    break;
                case ["Bonds"]:
                    ReadBonds();
                    break;
                case var words:
                    if (words[^1] is not ("Coeffs" or "Labels") && !Harmless.Contains(words[0]) && ignored.Count < 99)
                    {
                        ignored.Add(Excerpt.Of(string.Join(' ', words)));
                    }

                    SkipRows();
                    break;
            }
        }

        if (_atomCount != 0)
        {
            LinkBonds(_atoms ?? throw lines.Error("there is no Atoms section"));
        }

        if (ignored.Count > 0)
        {
            _draft.Warn($"these sections are ignored: {Excerpt.List(ignored.Distinct())}");
        }

        for (int i = 0; i < _draft.Kinds.Count; i++)
        {
            string type = _draft.Kinds[i].Name;
            _draft.Kinds[i] = new Kind(_typeNames.GetValueOrDefault(type, type), type);
        }

        CheckBox();
        LammpsScale.Apply(_draft, units, options);
        return _draft;
    }

    private void SkipRows()
    {
        for (bool more = true; more;)
        {
            more = NextRow();
        }
    }

    private bool NextLine()
    {
        while (lines.Next())
        {
            int hash = lines.Line.IndexOf('#');
            if (_fields.Split(hash < 0 ? lines.Line : lines.Line[..hash]).Count > 0)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Moves to the next line of the header or of a section; false at the next section's name.</summary>
    private bool NextRow()
    {
        if (!NextLine())
        {
            return false;
        }

        if (_fields[0] is [char first, ..] && char.IsAsciiLetter(first))
        {
            lines.PutBack();
            return false;
        }

        return true;
    }

    private void ReadHeader()
    {
        // An axis that the header leaves out runs from -0.5 to 0.5.
        double[] vectors = [1, 0, 0, 0, 1, 0, 0, 0, 1];
        bool[] given = _axisGiven;
        while (NextRow())
        {
            switch (_fields.ToArray())
            {
                case [var count, "atoms"]:
                    _atomCount = lines.Whole(count, "the number of atoms");
                    _draft.Reserve(_atomCount.Value);
                    break;
                case [var count, "bonds"]:
                    _bondCount = lines.Whole(count, "the number of bonds");
                    break;
                case [var count, "atom", "types"]:
                    _typeCount = lines.Whole(count, "the number of atom types");
                    break;
                case [_, _, var low and ("xlo" or "ylo" or "zlo"), var high]:
                    int axis = low[0] - 'x';
                    vectors[4 * axis] = lines.Real(_fields[1], high) - lines.Real(_fields[0], low);
                    given[axis] = vectors[4 * axis] > 0 ? true : throw lines.Error($"{high} is not above {low}");
                    _draft.Line = lines.Number;
                    break;
                case [var xy, var xz, var yz, "xy", "xz", "yz"]:
                    (vectors[3], vectors[6], vectors[7]) =
                        (lines.Real(xy, "xy"), lines.Real(xz, "xz"), lines.Real(yz, "yz"));
                    break;
                case [_, _, _, var name and ("avec" or "bvec" or "cvec")]:
                    int row = name[0] - 'a';
                    for (int k = 0; k < 3; k++)
                    {
                        vectors[3 * row + k] = lines.Real(_fields[k], name);
                    }

                    given[row] = true;
                    _draft.Line = lines.Number;
                    break;
                case var words when words.Intersect(["xy", "xz", "yz", "xlo", "ylo", "zlo"]).Any():
                    throw lines.Error($"the box line {Excerpt.Quote(lines.Line)} is malformed");
                case var words when !HarmlessCounts.Contains(words[^1]) && _draft.Warnings.Count == 0:
                    _draft.Warn($"the header's line {lines.Number}, {Excerpt.Quote(lines.Line)}, is ignored");
                    break;
            }
        }

        _draft.Vectors = given.Contains(true) ? vectors : null;
        _draft.Line = Math.Max(_draft.Line, 1);
    }

    // Many writers name each type in a comment after its mass.
    private void ReadNamesFromMasses()
    {
        while (NextRow())
        {
            string type = _fields[0].ToString();
            if (_fields.Split(Comment).Count == 1 && !_fields[0].Contains('\uFFFD'))
            {
                _typeNames.TryAdd(type, _fields[0].ToString());
            }
        }
    }

    private void ReadTypeLabels()
    {
        while (NextRow())
        {
            _typeNames[_fields[0].ToString()] = _fields.Count == 2
                ? _fields[1].ToString()
                : throw lines.Error("a type label's line must hold a number and a label");
        }
    }

    private void ReadAtoms()
    {
        long count = _atomCount ?? throw lines.Error("the header does not give the number of atoms");
        _atoms = _atoms is null
            ? new LammpsAtoms(lines, _draft, options) { TypeCount = _typeCount, HasTypeLabels = _typeNames.Count > 0 }
            : throw lines.Error("there is a second Atoms section");
        _atoms.Declare(_fields.Split(Comment).ToArray());
        for (int atom = 0; atom < count; atom++)
        {
            _atoms.Add(NextRow()
                ? _fields
                : throw lines.Error($"the Atoms section is truncated: it has {atom} of the header's {count} atoms"));
        }

        _atoms.Finish(hasBonds: _bondCount > 0);
        if (NextRow())
        {
            throw lines.Error($"the Atoms section has more than the header's {count} atoms");
        }
    }

    // The charges can be summed whatever is wrong with the bonds, so their faults are only warned of.
    private void ReadBonds()
    {
        while (NextRow())
        {
            _bondedIds.Add(Numbers.TryParseInteger(_fields[2], out long first) ? first : 0);
            _bondedIds.Add(Numbers.TryParseInteger(_fields[3], out long second) ? second : 0);
        }
    }

    private void LinkBonds(LammpsAtoms atoms)
    {
        for (int i = 0; i < _bondedIds.Count; i += 2)
        {
            if (atoms.SiteOfId.TryGetValue(_bondedIds.Span[i], out int first) &&
                atoms.SiteOfId.TryGetValue(_bondedIds.Span[i + 1], out int second) && first != second)
            {
                _draft.Bonds.AddRange([first, second]);
            }
        }

        if (_draft.Bonds.Count / 2 != _bondCount || _draft.Bonds.Count != _bondedIds.Count)
        {
            _draft.Warn($"the header counts {_bondCount} bonds; {_bondedIds.Count / 2} are listed, " +
                $"and the {_draft.Bonds.Count / 2} that join two of the atoms are used");
        }
    }

    private void CheckBox()
    {
        for (int axis = 0; axis < 3 && _draft.Vectors is not null && options.Cell is null; axis++)
        {
            if (_axisGiven[axis] || _draft.Boundaries.IsOpen(axis, options))
            {
                continue;
            }

            string missing = $"the header has no {"xyz"[axis]}lo {"xyz"[axis]}hi";
            if (Enumerable.Range(0, _draft.Count).Any(site => Math.Abs(_draft.Positions.Span[3 * site + axis]) > 0.5))
            {
                throw _draft.Error($"{missing}, so there is no cell; add that line, or give a cell with --cell");
            }

            _draft.Warn($"{missing}, so as in LAMMPS they are -0.5 and 0.5, and the sum is periodic along " +
                $"{"xyz"[axis]} too; --cell gives another cell");
        }
    }
}
