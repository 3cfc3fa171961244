namespace PeriodicDmk.IO;

/// <summary>The styles of LAMMPS's units command. Lengths stay as they are; charges become elementary ones.</summary>
public enum LammpsUnits
{
    /// <summary>Angstroms.</summary>
    Real,

    /// <summary>Angstroms.</summary>
    Metal,

    /// <summary>Reduced units, in which the Coulomb constant is 1.</summary>
    Lj,

    /// <summary>Metres and coulombs.</summary>
    Si,

    /// <summary>Centimetres and statcoulombs.</summary>
    Cgs,

    /// <summary>Bohrs.</summary>
    Electron,

    /// <summary>Micrometres and picocoulombs.</summary>
    Micro,

    /// <summary>Nanometres.</summary>
    Nano,
}
