using PeriodicDmk.IO;

namespace PeriodicDmk.Cli;

/// <summary>The units of a run: the system that the solver gets, and the symbols that reports print.</summary>
/// <param name="Name">What <c>--units</c> calls them.</param>
/// <param name="System">The Coulomb constant, for lengths as the input has them.</param>
/// <param name="Length">The unit of length; like the next two, empty where the units have no names.</param>
/// <param name="Energy">The unit of energy.</param>
/// <param name="Potential">The unit of potential.</param>
internal sealed record ReportUnits(
    string Name, UnitSystem System, string Length = "", string Energy = "", string Potential = "")
{
    /// <summary>In angstroms: the file's unit of length, or else the one that the units imply, if any.</summary>
    public double? LengthUnit { get; private init; }

    public string? Warning { get; private init; }

    /// <summary>Whether a system has a unit of energy, and so wants elementary charges.</summary>
    public static bool IsPhysical(UnitSystem system) => system.Name is "ev" or "kcal" or "kj";

    public static ReportUnits For(PeriodicStructure structure, UnitSystem? chosen)
    {
        bool reduced = structure is { LengthUnit: null, Format: StructureFormat.Lammps or StructureFormat.Dump };
        UnitSystem system = chosen ??
            (structure.LengthUnit is not null ? UnitSystem.ElectronVolts
            : reduced ? UnitSystem.Gaussian
            : UnitSystem.Laplace);
        if (!IsPhysical(system))
        {
            return new(system.Name, system, Lengths.Name(structure.LengthUnit)) { LengthUnit = structure.LengthUnit };
        }

        // Lengths stay as the file has them, so it is the constant that changes.
        double implied = system.Name == "kj" ? Lengths.Nanometre : Lengths.Angstrom;
        double unit = structure.LengthUnit ?? implied;
        string length = Lengths.Name(unit);
        string energy = system.Name switch { "ev" => "eV", "kcal" => "kcal/mol", _ => "kJ/mol" };
        UnitSystem scaled = unit == implied ? system : UnitSystem.Custom(implied / unit * system.GetCoulombConstant(3));
        return new(system.Name, scaled, length, energy, system.Name == "ev" ? "V" : $"{energy}/e")
        {
            LengthUnit = unit,
            Warning = reduced ? $"--units {system.Name} takes the file's reduced lengths to be in {length}"
                : (implied, unit) is (Lengths.Nanometre, Lengths.Angstrom) ? "this format fixes angstroms, " +
                    "so energies are in kJ/mol but gradients and forces are per angstrom, not per nm"
                : null,
        };
    }

    /// <summary>The name with its meaning, as in "ev (angstrom, eV, V)".</summary>
    public string Describe(int dimension) => Name switch
    {
        _ when Energy.Length > 0 => $"{Name} ({Length}, {Energy}, {Potential})",
        "laplace" => dimension == 3 ? "laplace (q / 4 pi r)" : "laplace (-q ln r / 2 pi)",
        "gaussian" => dimension == 3 ? "gaussian (q / r)" : "gaussian (-q ln r)",
        _ => $"{Name} (Coulomb constant {System.GetCoulombConstant(dimension)})",
    };
}
