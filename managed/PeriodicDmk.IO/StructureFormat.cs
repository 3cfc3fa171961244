namespace PeriodicDmk.IO;

/// <summary>The formats that <see cref="StructureFile"/> reads.</summary>
public enum StructureFormat
{
    /// <summary>Extended or plain XYZ, with any number of frames.</summary>
    Xyz,

    /// <summary>VASP's POSCAR and CONTCAR, or several of them one after another.</summary>
    Poscar,

    /// <summary>The Crystallographic Information File; each data block with sites is a frame.</summary>
    Cif,

    /// <summary>A LAMMPS data file.</summary>
    Lammps,

    /// <summary>A table with commas, semicolons, tabs or spaces between its columns.</summary>
    Csv,

    /// <summary>A NumPy archive of <c>cell</c>, <c>positions</c> and <c>charges</c>.</summary>
    Npz,

    /// <summary>The Protein Data Bank's format; each model is a frame.</summary>
    Pdb,

    /// <summary>PDB with a charge and a radius after each position.</summary>
    Pqr,

    /// <summary>GROMACS's coordinates, in nanometres, with any number of frames.</summary>
    Gro,

    /// <summary>VASP's trajectory, with a fixed or a changing cell.</summary>
    Xdatcar,

    /// <summary>A LAMMPS dump of the style atom or custom.</summary>
    Dump,

    /// <summary>No file: the structure was built in code.</summary>
    None = -1,
}
