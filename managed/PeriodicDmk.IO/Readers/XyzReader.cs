using System.Text.RegularExpressions;
using PeriodicDmk.IO.Text;

namespace PeriodicDmk.IO.Readers;

/// <summary>Extended and plain XYZ, with the cell in its header or in rows named VEC1 to VEC3 or Tv.</summary>
internal sealed partial class XyzReader
{
    private const int PlainWidth = 4;

    private readonly LineReader _lines;
    private readonly XyzHeader _header;
    private readonly Draft _draft;
    private readonly Fields _fields = new();
    private readonly List<double> _vectorRows = [];
    private readonly int _position;
    private readonly int _species;
    private readonly int _atomicNumber;
    private readonly int _label;
    private readonly int _imaginaryCharge;
    private readonly int _molecule;
    private DipoleColumns _dipoles = DipoleColumns.None;
    private int _charge;
    private int _width;
    private bool _hasBareNumbers;
    private bool _hasTwoElements;

    private XyzReader(LineReader lines)
    {
        _lines = lines;
        _draft = new Draft(lines);
        _header = new XyzHeader(lines, _draft);
        _position = _header.Find(3, "pos", "positions");
        _species = _header.Find(1, "species", "symbols", "element", "Z", "numbers", "type");
        _atomicNumber = _header.Find(1, "Z", "numbers");
        _label = _header.Find(1, "label");
        _imaginaryCharge = _header.Find(1, "charge_im");
        _molecule = _header.Find(1, NamedColumns.MoleculeNames);
        if (_position < 0)
        {
            throw lines.Error("Properties has no pos:R:3");
        }
    }

    public static IEnumerable<Draft> Read(LineReader lines, int? dimension, ReadOptions options)
    {
        if (!lines.NextNonBlank())
        {
            throw lines.Error("the file is blank");
        }

        do
        {
            long count = lines.Whole(lines.Line.Trim(), "the number of atoms");
            _ = lines.RoomFor(count);
            if (!lines.Next())
            {
                throw lines.Error("the frame is truncated after its count of atoms");
            }

            yield return new XyzReader(lines).ReadFrame(count, dimension, options);
        }
        while (lines.NextNonBlank());
    }

    // Chargemol writes spins, bond orders and radial moments in the very layout that it writes charges in.
    [GeneratedRegex("spin.(mom|pop|mag)|bond.order|R(squared|cubed|fourth)|Same information as above")]
    private static partial Regex OtherChargemolQuantity();

    private Draft ReadFrame(long count, int? dimension, ReadOptions options)
    {
        // Find refuses a charge of several columns. Plain XYZ is as wide as its rows turn out to be.
        _ = _header.Find(1, options.ChargeColumn is string named ? [named] : NamedColumns.ChargeNames);
        int width = _header.IsExtended ? _header.ColumnNames.Count : int.MaxValue;
        var columns = new NamedColumns(_lines, _header.ColumnNames, width, options.ChargeColumn);
        columns.RequireApart([_position, _position + 1, _position + 2]);
        columns.TakeDipoles(3, options);
        columns.Explain(_draft);
        (_charge, _dipoles) = (columns.Charge, columns.Dipoles);

        _draft.Reserve(count);
        for (int atom = 0; atom < count; atom++)
        {
            ReadRow(atom, count);
        }

        bool otherQuantity = ReadTail(count) || OtherChargemolQuantity().IsMatch(Path.GetFileName(_lines.Name));
        TakeVectorRows();
        if (_hasBareNumbers && options.ChargeColumn is null)
        {
            ExplainBareColumns(otherQuantity);
        }

        if (_header.IsPlanar && dimension != 3)
        {
            _draft.Flatten();
        }

        return _draft;
    }

    private void ReadRow(int atom, long count)
    {
        if (!_lines.NextNonBlank() || _fields.Split(_lines.Line).Count == 1)
        {
            throw _lines.Error($"the frame is truncated: it has {atom} of its {count} atoms");
        }

        if (TryAddVectorRow())
        {
            return;
        }

        int width = _header.ColumnNames.Count;
        if (_header.IsExtended ? _fields.Count != width : _fields.Count < width)
        {
            throw _lines.Error($"atom {atom + 1} has {_fields.Count} columns instead of {width}");
        }

        if (_draft.Count == 0)
        {
            (_width, _hasBareNumbers) = (_fields.Count, !_header.IsExtended && Numbers.IsNumber(_fields[PlainWidth]));
            bool chargemol = _hasBareNumbers && _header.IsJmolScript && _width == PlainWidth + 1;
            _charge = _charge < 0 && chargemol ? PlainWidth : _charge;
        }

        AddAtom(_fields);
    }

    private bool TryAddVectorRow()
    {
        ReadOnlySpan<char> name = _fields[0];
        if (name is not ("Tv" or "TV" or ['V' or 'v', 'E' or 'e', 'C' or 'c', >= '1' and <= '3']))
        {
            return false;
        }

        if (_vectorRows.Count == 9 || (name.Length == 4 && name[3] - '1' != _vectorRows.Count / 3))
        {
            throw _lines.Error($"the lattice vector {name} is out of order, or one too many");
        }

        _vectorRows.AddRange(Enumerable.Range(1, 3).Select(k => _lines.Real(_fields[k], "a lattice vector's entry")));
        return true;
    }

    private void TakeVectorRows()
    {
        int rows = _vectorRows.Count / 3;
        if (rows > 0 && _draft.Vectors is not null)
        {
            _draft.Warn("the rows of lattice vectors are ignored, as the header has a cell");
        }
        else if (rows > 0)
        {
            _draft.Vectors = [.. _vectorRows, .. new double[9 - 3 * rows]];
            _draft.Boundaries = new(_draft.Boundaries.Stated ?? [true, rows > 1, rows > 2]);
        }
    }

    /// <summary>Reads up to the next frame. True means that the text says a bare column is no charge.</summary>
    private bool ReadTail(long count)
    {
        while (_lines.NextNonBlank() && _fields.Split(_lines.Line).Count > 0)
        {
            if (_fields.Count == 1 && Numbers.IsNumber(_fields[0]))
            {
                _lines.PutBack();
                return false;
            }

            if (!TryAddVectorRow())
            {
                return SkipText(count);
            }
        }

        return false;
    }

    // A further atom or a further frame is no mere text: a count is wrong or damaged.
    private bool SkipText(long count)
    {
        StructureFormatException miscounted = _lines.Error(Numbers.Complaint(
            _lines.Line.Trim(), $"after the {count} atoms of a frame, the next frame's count", "a whole number"));
        _draft.Warn($"the text after the last atom, from line {_lines.Number}, is ignored");
        bool otherQuantity = false;
        long first = _lines.Number;
        do
        {
            _fields.Split(_lines.Line);
            bool isAtom = _fields.Count >= _header.ColumnNames.Count &&
                Enumerable.Range(_position, 3).All(k => Numbers.IsNumber(_fields[k]));
            bool isLikeTheAtoms = _fields.Count == _width && (_header.IsExtended || _draft.HasSpecies(_fields[0]));
            if (isAtom && (_lines.Number == first || isLikeTheAtoms))
            {
                throw miscounted;
            }

            otherQuantity |= OtherChargemolQuantity().IsMatch(_lines.Line);
        }
        while (_lines.NextNonBlank());

        return otherQuantity;
    }

    private void ExplainBareColumns(bool otherQuantity)
    {
        if (_charge >= 0 && !otherQuantity)
        {
            _draft.Warn("the fifth column is taken for the charges, as Chargemol writes them");
            return;
        }

        _draft.Charges.Clear();
        _draft.ChargeHint = "if column 5 holds them, say --charge-column 5";
        _draft.Warn("the columns after x, y and z are ignored; --charge-column 5 takes the charges from the first");
    }

    private void AddAtom(Fields fields)
    {
        _draft.AddPosition(fields, _position);
        _dipoles.Add(_draft, fields, _lines);
        if (_species >= 0)
        {
            _draft.AddSpecies(Species(fields));
        }

        if (_charge >= 0)
        {
            _draft.Charges.Add(_lines.Real(fields[_charge], "the charge"));
        }

        if (_imaginaryCharge >= 0)
        {
            _draft.ImaginaryCharges.Add(_lines.Real(fields[_imaginaryCharge], "charge_im"));
        }

        if (_molecule >= 0)
        {
            _draft.AddMolecule(fields[_molecule]);
        }
    }

    private ReadOnlySpan<char> Species(Fields fields)
    {
        ReadOnlySpan<char> species = fields[_species];
        if (species is Elements.Dummy && _label >= 0)
        {
            return fields[_label];
        }

        // A number may as well be a LAMMPS type, unless the column says that it is Z.
        if (!Numbers.TryParseInteger(fields[_atomicNumber], out long number) ||
            Elements.OfNumber(number) is not string element)
        {
            return species;
        }

        if (!_hasTwoElements && Elements.OfLabel(species) is string named && named != element)
        {
            _hasTwoElements = true;
            _draft.Warn($"site {_draft.Count} is {named}, so its atomic number {number}, and any like it, is ignored");
        }

        return _species == _atomicNumber ? element : species;
    }
}
