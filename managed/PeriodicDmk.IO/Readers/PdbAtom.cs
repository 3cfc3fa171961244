using PeriodicDmk.IO.Text;

namespace PeriodicDmk.IO.Readers;

/// <summary>An ATOM or HETATM record, in the standard's columns or set apart by spaces.</summary>
internal readonly ref struct PdbAtom
{
    private const int PositionStart = 30;
    private const int PositionEnd = 54;

    private readonly ReadOnlySpan<char> _line;
    private readonly Fields _fields;
    private readonly bool _inColumns;
    private readonly bool _isPqr;

    // The field of x; or where the columns hold, minus three, since the fields then start after z.
    private readonly int _first;

    public PdbAtom(LineReader lines, Fields fields, bool isPqr)
    {
        _line = lines.Line;
        (_fields, _isPqr) = (fields, isPqr);
        _inColumns = _line.Length >= PositionEnd && _line[34] == '.' && _line[42] == '.' && _line[50] == '.' &&
            char.IsWhiteSpace(_line[PositionStart - 1]) && !_line.Contains('\t') &&
            !(isPqr && _line[PositionEnd..] is [>= '0' and <= '9', ..]);
        if (_inColumns)
        {
            Name = Columns(12, 16);
            Residue = Columns(17, 21);
            Identity = _line[17..PositionStart];
            _first = -3;
            fields.Split(isPqr ? Numbers.Unglue(_line[PositionEnd..]) : []);
            return;
        }

        // The serial number may touch the record's name.
        fields.Split(Numbers.Unglue(_line.TrimStart().TrimStart("ATOMHE")));
        _first = isPqr ? fields.Count - (Numbers.IsNumber(fields[fields.Count - 1]) ? 5 : 6) : 3;
        while (!isPqr && _first < fields.Count && !fields[_first].Contains('.'))
        {
            _first++;
        }

        // With a number too few or too many, it would not be the residue's number that stands before x.
        ReadOnlySpan<char> before = fields[_first - 1];
        bool isShifted = before.Contains('.') || !before.ContainsAnyInRange('0', '9') ||
            (!fields[_first].Contains('.') && _first < 4);
        if (_first < 3 || _first + 3 > fields.Count || (isPqr && isShifted))
        {
            throw lines.Error(isPqr
                ? "the atom does not end in x, y, z, charge and radius"
                : "the atom has no x, y and z in columns 31 to 54");
        }

        Name = fields[1];
        Residue = fields[2];
        Identity = string.Join(' ', fields.ToArray()[2.._first]);
    }

    public ReadOnlySpan<char> Name { get; }

    public ReadOnlySpan<char> Residue { get; }

    /// <summary>The text that all atoms of one residue share.</summary>
    public ReadOnlySpan<char> Identity { get; }

    public bool IsAlternate => !_isPqr && _inColumns && !Columns(16, 17).IsEmpty;

    /// <summary>The number after z, which in PQR is the charge.</summary>
    public ReadOnlySpan<char> Occupancy => _inColumns && !_isPqr ? Columns(54, 60) : _fields[_first + 3];

    /// <summary>The number after that, which in PQR is the radius.</summary>
    public ReadOnlySpan<char> Beta => _inColumns && !_isPqr ? Columns(60, 66) : _fields[_first + 4];

    public ReadOnlySpan<char> Element => _inColumns && !_isPqr ? Columns(76, 78) : _fields[_first + 5];

    /// <summary>The charge of columns 79 and 80, such as 2+; or null.</summary>
    public int? FormalCharge => (_inColumns && !_isPqr ? Columns(78, 80) : []) switch
    {
        [>= '0' and <= '9' and var size, ('+' or '-') and var sign] => (sign == '-' ? -1 : 1) * (size - '0'),
        [('+' or '-') and var sign, >= '0' and <= '9' and var size] => (sign == '-' ? -1 : 1) * (size - '0'),
        [('+' or '-') and var sign] => sign == '-' ? -1 : 1,
        _ => null,
    };

    public ReadOnlySpan<char> Coordinate(int axis) =>
        _inColumns ? Columns(PositionStart + 8 * axis, PositionStart + 8 * axis + 8) : _fields[_first + axis];

    private ReadOnlySpan<char> Columns(int start, int end) =>
        _line[Math.Min(start, _line.Length)..Math.Min(end, _line.Length)].Trim();
}
