using PeriodicDmk.IO.Text;

namespace PeriodicDmk.IO.Readers;

/// <summary>Tells the format from the content where that is unmistakable, and otherwise from the name.</summary>
internal sealed class FormatDetector
{
    private const int LinesToLookAt = 400;

    private readonly List<string> _lines = [];
    private readonly List<string[]> _rows = [];
    private readonly string _name;

    private FormatDetector(LineReader lines)
    {
        string name = Path.GetFileName(lines.Name).ToUpperInvariant();
        _name = name.EndsWith(".GZ", StringComparison.Ordinal) ? name[..^3] : name;
        var fields = new Fields();
        foreach (ReadOnlySpan<char> line in lines.Head.EnumerateLines())
        {
            // A PDB file may start with any number of remarks.
            if (_rows.Count < LinesToLookAt && !(_rows.Count > 20 && line.StartsWith("REMARK")))
            {
                _lines.Add(line.ToString());
                _rows.Add(fields.Split(PdbReader.IsAtom(line) ? Numbers.Unglue(line) : line).ToArray());
            }
        }
    }

    public static StructureFormat Detect(LineReader lines)
    {
        if (lines.IsNumPy)
        {
            return StructureFormat.Npz;
        }

        var file = new FormatDetector(lines);
        if ((file.ByContent() ?? file.ByName()) is StructureFormat format)
        {
            return format;
        }

        // A table that names its columns is one under any name.
        bool headed = file._lines.Take(3).Any(line => TableLayout.NamesAxes(line));
        if (!headed && ForeignFormats.Identify(file._lines, file._rows, file._name) is string foreign)
        {
            throw lines.Error(Signatures.NotRead(foreign));
        }

        return file.ByShape() ?? throw lines.Error("the format is none that is known; name it with --format " +
            "xyz, poscar, xdatcar, cif, lammps, dump, pdb, pqr, gro, csv or npz");
    }

    private static bool StartsWith(string word, string prefix) =>
        word.StartsWith(prefix, StringComparison.OrdinalIgnoreCase);

    private static bool IsAtomRecord(string[] row) =>
        row is [var record, _, _, _, _, ..] && PdbReader.IsAtom(record) && row.Sum(f => f.AsSpan().Count('.')) >= 3 &&
        (record.Any(char.IsAsciiDigit) || row.Length > 6);

    private bool NameHas(string part) => _name.Contains(part, StringComparison.Ordinal);

    private StructureFormat? ByContent()
    {
        if (_rows.Exists(row => row is [var first, ..] && StartsWith(first, "_cell")))
        {
            return StructureFormat.Cif;
        }

        if (_rows.Exists(row => row is [_, _, "xlo", "xhi", ..] or [_, _, _, "avec", ..]))
        {
            return StructureFormat.Lammps;
        }

        if (_rows.Find(row => row is not []) is ["ITEM:", ..])
        {
            return StructureFormat.Dump;
        }

        if (_rows is [[var count], var comment, ..] && Numbers.TryParseInteger(count, out _) &&
            Array.Exists(comment, word => StartsWith(word, "Lattice") || StartsWith(word, "Properties")))
        {
            return StructureFormat.Xyz;
        }

        return VaspFormat() ?? (_rows.Exists(row => row is ["CRYST1", _, ..]) && _rows.Exists(IsAtomRecord) &&
            !NameHas(".PDBQT") ? PdbOrPqr() : null);
    }

    private StructureFormat? VaspFormat()
    {
        if (_rows.Count <= 7 || !_rows[1..5].TrueForAll(row => row is [var first, ..] && Numbers.IsNumber(first)))
        {
            return null;
        }

        string[]? mode = _rows.Skip(6).Take(3).FirstOrDefault(row => row is [var word, ..] &&
            (StartsWith(word, "Direct") || StartsWith(word, "Cart") || word is "D" or "d"));
        return mode is null ? null
            : (mode is [_, var second, ..] && StartsWith(second, "config")) || NameHas("XDATCAR")
                ? StructureFormat.Xdatcar
                : StructureFormat.Poscar;
    }

    // A PQR's charge and radius have more decimals than the two of a PDB's occupancy and temperature factor.
    private StructureFormat PdbOrPqr() => Path.GetExtension(_name) switch
    {
        ".PQR" => StructureFormat.Pqr,
        not (".PDB" or ".ENT") when _rows.Find(IsAtomRecord)?.Where(f => f.Contains('.')).ToArray() is
            [_, _, _, var charge, _] && charge.Length - charge.IndexOf('.') > 3 => StructureFormat.Pqr,
        _ => StructureFormat.Pdb,
    };

    private StructureFormat? ByName() => Path.GetExtension(_name) switch
    {
        ".XYZ" or ".EXTXYZ" => StructureFormat.Xyz,
        _ when NameHas("XDATCAR") => StructureFormat.Xdatcar,
        ".VASP" or ".POSCAR" => StructureFormat.Poscar,
        ".CIF" or ".MCIF" or ".MMCIF" => StructureFormat.Cif,
        ".LMP" or ".LAMMPS" => StructureFormat.Lammps,
        ".LAMMPSTRJ" or ".LAMMPSDUMP" => StructureFormat.Dump,
        ".PDB" or ".ENT" or ".PQR" => PdbOrPqr(),
        ".GRO" => StructureFormat.Gro,
        ".CSV" or ".TSV" => StructureFormat.Csv,
        ".NPZ" or ".NPY" => StructureFormat.Npz,
        _ when NameHas("POSCAR") || NameHas("CONTCAR") => StructureFormat.Poscar,
        _ => null,
    };

    private StructureFormat? ByShape()
    {
        if (_rows.Exists(row => row is [var first] && StartsWith(first, "data_")))
        {
            return StructureFormat.Cif;
        }

        if (_rows.Exists(IsAtomRecord) || _rows.Count(row => row is ["REMARK" or "SEQRES", ..]) > 10)
        {
            return PdbOrPqr();
        }

        if (_rows is [_, [var atoms], _, ..] && Numbers.TryParseInteger(atoms, out _) &&
            GroReader.CoordinateWidth(_lines[2]) > 0 && Numbers.TryParseInteger(_lines[2].AsSpan(0, 5), out _) &&
            Numbers.TryParseInteger(_lines[2].AsSpan(15, 5), out _))
        {
            return StructureFormat.Gro;
        }

        if (_rows.Exists(row => row is [var number, "atoms", ..] && Numbers.IsNumber(number)) && _rows[0] is not [_])
        {
            return StructureFormat.Lammps;
        }

        if (_rows is [[var count], _, ..] && Numbers.TryParseInteger(count, out _))
        {
            return StructureFormat.Xyz;
        }

        return _rows.Exists(row => TableLayout.FindSeparator(string.Join(' ', row)) is not null)
            ? StructureFormat.Csv
            : null;
    }
}
