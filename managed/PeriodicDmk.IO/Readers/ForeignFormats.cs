using System.Text.RegularExpressions;
using PeriodicDmk.IO.Text;

namespace PeriodicDmk.IO.Readers;

/// <summary>The text formats that are not read. Most have rows of numbers, and so might pass for a table.</summary>
internal static class ForeignFormats
{
    /// <summary>A format, the words that start a line in it, and the ends of the names that it goes by.</summary>
    private static readonly (string Name, string[] Markers, string[] Endings)[] Known =
    [
        ("VASP's vasprun.xml", ["<modeling>"], []),
        ("an XML file", ["<?xml"], [".XML", ".CML", ".XSD"]),
        ("a VASP OUTCAR", ["vasp.4.", "vasp.5.", "vasp.6."], ["OUTCAR"]),
        ("VASP's list of k-points", [], ["KPOINTS", "IBZKPT"]),
        ("a Tripos MOL2 file", ["@<TRIPOS>"], [".MOL2"]),
        ("an MDL MOL or SDF file", ["M  END"], [".MOL", ".SDF"]),
        ("an XCrySDen XSF file", ["PRIMVEC", "PRIMCOORD"], [".XSF", ".AXSF"]),
        ("an ABACUS structure", ["LATTICE_CONSTANT"], []),
        ("a Quantum ESPRESSO file", ["ATOMIC_POSITIONS", "CELL_PARAMETERS", "Program PWSCF"], [".PWI", ".PWO"]),
        ("a CP2K input", ["&FORCE_EVAL", "&GLOBAL", "&COORD", "&SUBSYS"], []),
        ("a CASTEP or SIESTA file", ["%BLOCK"], [".CELL", ".CASTEP", ".FDF"]),
        ("an FHI-aims geometry", ["lattice_vector", "atom_frac"], ["GEOMETRY.IN"]),
        ("an ABINIT file", ["acell", "xred"], [".ABI"]),
        ("a Turbomole coord file", ["$coord"], []),
        ("a Molden file", ["[Molden Format]"], []),
        ("a PWmat file", [], ["ATOM.CONFIG", "MOVEMENT"]),
        ("an AMBER input", ["&qmmm", "&cntrl"], []),
        ("an AMBER topology", ["%FLAG"], [".PRMTOP", ".PARM7"]),
        ("an AMBER coordinate file", [], [".INPCRD", ".RST7", ".MDCRD", ".RESTRT"]),
        ("a CHARMM or AMBER coordinate file", [], [".CRD"]),
        ("a PSF topology", ["PSF"], [".PSF"]),
        ("a GROMACS topology", ["[ moleculetype ]", "[ atoms ]"], [".ITP", ".TOP"]),
        ("a GROMACS TPR file", [], [".TPR"]),
        ("a GROMOS file", ["POSITIONRED", "GENBOX"], [".G96", ".CNF", ".TRC"]),
        ("a LAMMPS input script", ["atom_style", "pair_style", "read_data"], []),
        ("a SHELX file", ["SFAC", "ZERR"], [".INS"]),
        ("a Materials Studio CAR file", ["!BIOSYM"], [".CAR"]),
        ("an AtomEye CFG file", ["Number of particles ="], []),
        ("a DL_POLY file", [], ["CONFIG", "REVCON", "HISTORY"]),
        ("a Gaussian cube file", [], [".CUBE", ".CUB"]),
        ("a Gaussian file", ["%chk="], [".GJF"]),
        ("a GULP input", [], [".GIN"]),
        ("a DFTB+ GEN file", [], [".GEN"]),
        ("a Tinker file", [], [".TXYZ", ".ARC"]),
        ("a CSSR file", [], [".CSSR"]),
        ("an AutoDock PDBQT file", ["TORSDOF", "ENDROOT"], [".PDBQT"]),
        ("a JSON file", ["{\"", "[{"], [".JSON", ".CJSON"]),
        ("a YAML file", [], [".YAML", ".YML"]),
    ];

    /// <summary>The format that the first lines or the name in capitals betray, or null.</summary>
    public static string? Identify(List<string> lines, List<string[]> rows, string name) =>
        Array.Find(Known, format => format.Markers.Any(marker => lines.Exists(line => Starts(line, marker)))).Name ??
        ByShape(rows) ??
        Array.Find(Known, format => format.Endings.Any(end => name.EndsWith(end, StringComparison.Ordinal))).Name;

    private static bool Starts(string line, string marker)
    {
        ReadOnlySpan<char> text = line.AsSpan().TrimStart();
        return text.StartsWith(marker, StringComparison.OrdinalIgnoreCase) &&
            !(char.IsLetter(marker[^1]) && text[marker.Length..] is [char next, ..] && !char.IsWhiteSpace(next));
    }

    private static string? ByShape(List<string[]> rows)
    {
        // Each row becomes a word: i for a whole number, r for any other, w for text.
        string shape = string.Join(' ', rows.Take(8).Select(row => string.Concat(row.Take(9).Select(field =>
            Numbers.TryParseInteger(field, out _) ? 'i' : Numbers.IsNumber(field) ? 'r' : 'w'))));
        return rows switch
        {
            [["{"], ..] => "a JSON file",
            [_, [_, ..], ["Reciprocal" or "reciprocal" or "Line-mode" or "Line_mode", ..], ..] or
                [_, [_], ["Cartesian"], ..] => "VASP's list of k-points",
            [["begin"], ..] => "an n2p2 or RuNNer file",
            [[_, "C" or "S" or "F"], ..] when shape.StartsWith("iw w", StringComparison.Ordinal) => "a DFTB+ GEN file",
            [_, _, _, [.., "V2000" or "V3000"], ..] => "an MDL MOL or SDF file",
            _ when Regex.IsMatch(shape, @"^\w* \w* irrri? irrr irrr irrr irrrr") => "a Gaussian cube file",
            _ when Regex.IsMatch(shape, @"^\w* iii?r? rrr rrr rrr wi? rrr") => "a DL_POLY file",
            _ when Regex.IsMatch(shape, @"^\w* ir? rrrrrr( |$)") => "an AMBER coordinate file",
            _ when Regex.IsMatch(shape, @"^i\w* (rrrrrr )?iwrrri+ iwrrri") => "a Tinker file",
            _ => null,
        };
    }
}
