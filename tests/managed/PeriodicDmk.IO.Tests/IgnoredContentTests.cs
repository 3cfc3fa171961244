using static PeriodicDmk.IO.Tests.Reading;

namespace PeriodicDmk.IO.Tests;

/// <summary>Whatever is not used, and could change the answer, is warned of.</summary>
public class IgnoredContentTests
{
    private const string Salt =
        "2\nLattice=\"4 0 0 0 4 0 0 0 4\" Properties=species:S:1:pos:R:3:charge:R:1:mass:R:1 pbc=\"T T T\" pbe=1\n" +
        "Na 0 0 0 1 0.8\nCl 2 2 2 -1 -0.8\n";

    [Fact]
    public void Harmless_keys_and_columns_pass_in_silence() => Assert.Empty(Read("a.xyz", Salt).Warnings);

    [Theory]
    [InlineData("pbe=1", "lattice=\"9 0 0 0 9 0 0 0 9\"", "the key lattice is ignored")]
    [InlineData("pbc=\"T T T\"", "pcb=\"T T F\"", "was pbc meant?")]
    [InlineData("pbe=1", "units=bohr", "units=bohr is ignored")]
    [InlineData("mass", "bader_charge", "from the column charge, not from bader_charge")]
    [InlineData("mass", "occupancy", "these columns are ignored: occupancy")]
    [InlineData("-0.8\n", "-0.8\nConverged in 4 steps\n", "the text after the last atom, from line 5")]
    public void In_XYZ(string old, string replacement, string warning)
    {
        PeriodicStructure structure = Read("a.xyz", Salt.With(old, replacement));

        AssertSame(Read("a.xyz", Salt), structure);
        AssertWarned(structure, warning);
    }

    [Fact]
    public void An_atomic_number_that_contradicts_the_species() => AssertWarned(
        Read("a.xyz", Salt.With("mass:R", "Z:I").With("-0.8", "9").With("0.8", "11")),
        "site 2 is Cl, so its atomic number 9");

    [Fact]
    public void An_atom_beyond_the_count_is_no_mere_text() =>
        AssertRefused("a.xyz", $"{Salt}Na 1 1 1 1 0.8\n", 5, "after the 2 atoms of a frame");

    [Theory]
    [InlineData("Velocities", "Charges", "these sections are ignored: Charges")]
    [InlineData("0 bonds", "2 bonds", "the header counts 2 bonds; 0 are listed")]
    [InlineData("0 bonds", "1 atom tpyes", "'1 atom tpyes', is ignored")]
    [InlineData("0 1 zlo zhi\n", "", "no zlo zhi, so as in LAMMPS they are -0.5 and 0.5")]
    public void In_a_LAMMPS_data_file(string old, string replacement, string warning)
    {
        const string Text = "title\n1 atoms\n0 bonds\n0 4 xlo xhi\n0 4 ylo yhi\n0 1 zlo zhi\n\n" +
            "Atoms # charge\n\n1 1 1 2 2 0\n\nVelocities\n\n1 0 0 0\n";

        PeriodicStructure structure = Read("a.data", Text.With(old, replacement));

        Assert.Equal(16, structure.Cell.Volume, 1e-12);
        AssertWarned(structure, warning);
    }

    [Theory]
    [InlineData("target")]
    [InlineData("Bloch")]
    public void In_an_archive(string name) => AssertWarned(
        Frames("a.npz", Npz.Stored((name, Npz.Array<double>("<f8", "2,", [1, 2]))))[0],
        $"these arrays are ignored: {name};");

    [Theory]
    [InlineData("a.xyz", Salt, "mass")]
    [InlineData("a.xyz", "2\n\nNa 0 0 0 7 0.8\nCl 2 2 2 7 -0.8\n", "6")]
    [InlineData("a.csv", "x,y,z,q,Hirshfeld\n0,0,0,1,0.8\n2,2,2,-1,-0.8\n", "hirshfeld")]
    public void The_charge_column_can_be_chosen(string name, string text, string column)
    {
        PeriodicStructure structure = Read(name, text, new() { Cell = Cube, ChargeColumn = column });

        Assert.Equal([0.8, -0.8], structure.Charges.ToArray());
        Assert.Empty(structure.Warnings);
    }

    [Fact]
    public void The_charge_column_is_no_coordinate() =>
        AssertRefused("a.xyz", Salt, 2, "holds a coordinate", new() { ChargeColumn = "3" });
}
