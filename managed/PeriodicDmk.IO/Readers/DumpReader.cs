using PeriodicDmk.IO.Text;

namespace PeriodicDmk.IO.Readers;

/// <summary>LAMMPS dumps of the styles atom and custom. Each frame keeps its own order of atoms.</summary>
internal sealed class DumpReader(LineReader lines, ReadOptions options)
{
    // Wrapped, unwrapped, scaled, and scaled and unwrapped; the earlier wins.
    private static readonly string[] CoordinateSuffixes = ["", "u", "s", "su"];

    private readonly Fields _fields = new();
    private Draft _draft = new(lines);
    private string? _units;
    private long? _count;

    public static IEnumerable<Draft> Read(LineReader lines, ReadOptions options) =>
        new DumpReader(lines, options).Read();

    private IEnumerable<Draft> Read()
    {
        bool complete = false;
        while (lines.NextNonBlank())
        {
            string[] words = _fields.Split(lines.Line).ToArray();
            complete = ReadItem(words is ["ITEM:", ..] ? words[1..] : throw lines.Error(
                $"{Excerpt.Quote(lines.Line)} stands where an ITEM: should; is the number of atoms right?"));
            if (complete)
            {
                LammpsScale.Apply(_draft, _units, options);
                yield return _draft;
                (_draft, _count) = (new Draft(lines), null);
            }
        }

        if (!complete)
        {
            throw lines.Error("the dump is truncated before a frame's ITEM: ATOMS");
        }
    }

    /// <summary>Reads one item, and tells whether it ends a frame.</summary>
    private bool ReadItem(string[] item)
    {
        switch (item)
        {
            case ["TIMESTEP" or "TIME", ..]:
                NextRow("the time");
                return false;
            case ["UNITS"]:
                _units = NextRow("the units")[0].ToString();
                return false;
            case ["NUMBER", "OF", "ATOMS"]:
                _count = lines.Whole(NextRow("the number of atoms")[0], "the number of atoms");
                _draft.Reserve(_count.Value);
                return false;
            case ["BOX", "BOUNDS", .. var words]:
                ReadBox(words);
                return false;
            case ["ATOMS", .. var names]:
                ReadAtoms(names, _count ?? throw lines.Error("the frame has no ITEM: NUMBER OF ATOMS"));
                return true;
            default:
                throw lines.Error($"{Excerpt.Quote(lines.Line)} is no part of a dump of the style atom or custom");
        }
    }

    private Fields NextRow(string what) =>
        lines.NextNonBlank() && _fields.Split(lines.Line)[0] is not "ITEM:"
            ? _fields
            : throw lines.Error($"the frame is truncated before {what}");

    private void ReadBox(string[] words)
    {
        _draft.Line = lines.Number;
        (int width, string[] flags) = words switch
        {
            ["abc", "origin", .. var rest] => (4, rest),
            ["xy", "xz", "yz", .. var rest] => (3, rest),
            [.. var rest, "xy", "xz", "yz"] => (3, rest),
            _ => (2, words),
        };
        _draft.Boundaries = flags switch
        {
            [] or ["xx", "yy", "zz"] => default,
            [var a, var b, var c] when flags.All(flag => flag.All("pfsm".Contains)) =>
                new([a[0] == 'p', b[0] == 'p', c[0] == 'p']),
            _ => throw lines.Error($"{Excerpt.Quote(string.Join(' ', flags))} are not three boundaries such as pp"),
        };

        var rows = new double[3][];
        for (int axis = 0; axis < 3; axis++)
        {
            rows[axis] = NextRow("the end of its box").Count == width
                ? [.. _fields.ToArray().Select(field => lines.Real(field, "a bound of the box")), 0]
                : throw lines.Error($"a row of this box must hold {width} numbers, not {_fields.Count}");
        }

        if (width == 4)
        {
            _draft.Vectors = [.. rows.SelectMany(row => row[..3])];
            _draft.Origin = [.. rows.Select(row => row[3])];
        }
        else
        {
            UnboundBox(rows);
        }
    }

    // The bounds are those of the upright box around the tilted cell.
    private void UnboundBox(double[][] rows)
    {
        (double xy, double xz, double yz) = (rows[0][2], rows[1][2], rows[2][2]);
        double[] low = [rows[0][0] - Math.Min(0, xy) - Math.Min(0, xz), rows[1][0] - Math.Min(0, yz), rows[2][0]];
        double[] high = [rows[0][1] - Math.Max(0, xy) - Math.Max(0, xz), rows[1][1] - Math.Max(0, yz), rows[2][1]];
        if (options.Cell is null &&
            Enumerable.Range(0, 3).Any(axis => high[axis] <= low[axis] && !_draft.Boundaries.IsOpen(axis, options)))
        {
            throw _draft.Error("the bounds of the box leave no room for a cell");
        }

        _draft.Vectors = [high[0] - low[0], 0, 0, xy, high[1] - low[1], 0, xz, yz, high[2] - low[2]];
        _draft.Origin = low;
    }

    private void ReadAtoms(string[] names, long count)
    {
        var columns = new NamedColumns(lines, names, names.Length, options.ChargeColumn);
        int[] Axes(string suffix) => [.. "xyz".Select(axis => columns.IndexOf($"{axis}{suffix}"))];
        string suffix = Array.Find(CoordinateSuffixes, each => !Axes(each).Contains(-1)) ??
            throw lines.Error("the columns hold no positions: x y z, xu yu zu, xs ys zs or xsu ysu zsu");
        int[] axes = Axes(suffix);
        _draft.IsFractional = suffix.StartsWith('s');
        columns.RequireApart(axes);
        columns.TakeDipoles(3, options, always: true);
        columns.Explain(_draft);
        (int id, int molecule, int type) = (columns.IndexOf("id"), columns.IndexOf("mol"), columns.IndexOf("type"));
        int name =
            ((int[])[columns.IndexOf("typelabel"), columns.IndexOf("element")]).FirstOrDefault(i => i >= 0, type);
        for (int atom = 0; atom < count; atom++)
        {
            if (!lines.NextNonBlank() || _fields.Split(lines.Line)[0] is "ITEM:")
            {
                throw lines.Error($"the frame is truncated: it has {atom} of its {count} atoms");
            }

            if (_fields.Count != names.Length)
            {
                throw lines.Error($"atom {atom + 1} has {_fields.Count} columns instead of {names.Length}");
            }

            foreach (int axis in axes)
            {
                _draft.Positions.Add(lines.Real(_fields[axis], names[axis]));
            }

            AddLabels(id, molecule, type, name);
            columns.Dipoles.Add(_draft, _fields, lines);
            if (columns.Charge >= 0)
            {
                _draft.Charges.Add(lines.Real(_fields[columns.Charge], "the charge"));
            }
        }
    }

    private void AddLabels(int id, int molecule, int type, int name)
    {
        if (id >= 0)
        {
            _draft.Ids.Add(lines.Whole(_fields[id], "the atom's id"));
        }

        if (molecule >= 0)
        {
            _draft.AddMolecule(_fields[molecule]);
        }

        if (name >= 0 && (type < 0 || type == name))
        {
            _draft.AddSpecies(_fields[name]);
        }
        else if (name >= 0 && $"{_fields[type]} {_fields[name]}" is string key && !_draft.TryAddSpecies(key))
        {
            _draft.AddSpecies(key, new Kind(_fields[name].ToString(), _fields[type].ToString()));
        }
    }
}
