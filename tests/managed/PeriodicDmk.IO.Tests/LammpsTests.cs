using static PeriodicDmk.IO.Tests.Reading;

namespace PeriodicDmk.IO.Tests;

public class LammpsTests
{
    private const string Box = "-1 3 xlo xhi\n10 15 ylo yhi # a comment\n0 6 zlo zhi\n1 -2 0.5 xy xz yz\n";
    private const string Header = $"9 atoms\n2 atoms\n2 atom types\n{Box}\n";
    private const string Atoms = "Atoms # charge\n\n7 2 0.5 1 2 3\n3 1 -0.5 4 5 6\n";

    [Theory]
    [InlineData(Header + Atoms)]
    [InlineData(Header + "Atoms\n\n7 2 0.5 1 2 3 0 -1 2\n3 1 -0.5 4 5 6 0 0 0 # last\n")]
    [InlineData(Header + "Atoms\n\n7 1 2 0.5 1 2 3\n3 1 1 -0.5 4 5 6\n\nVelocities\n\n7 0 0 0\n3 0 0 0\n")]
    [InlineData(Header +
        "Pair Coeffs # lj/cut\n\n1 1 1\n2 1 1\n\nAtoms # full/kk\n\n7 1 2 0.5 1 2 3 1 1 1\n3 1 1 -0.5 4 5 6 0 0 0\n")]
    [InlineData($"\n2 atoms\n4 0 0 avec\n1 5 0 bvec\n-2 0.5 6 cvec\n1 1 1 abc origin\n\n{Atoms}")]
    public void Reads_any_style_in_the_file_s_order(string text)
    {
        PeriodicStructure structure = Read("data.salt", text);

        Assert.Equal("(4, 0, 0) (1, 5, 0) (-2, 0.5, 6)", structure.Cell.ToString());
        Assert.Equal([1, 2, 3, 4, 5, 6], structure.Positions.ToArray());
        Assert.Equal([0.5, -0.5], structure.Charges.ToArray());
        Assert.Equal([7, 3], structure.Ids.ToArray());
        Assert.Equal(["2", "1"], structure.Species.ToArray());
    }

    [Theory]
    [InlineData("Masses\n\n1 35.4 # Cl\n2 23 # Na\n\n")]
    [InlineData("Atom Type Labels\n\n1 Cl\n2 Na\n\n")]
    public void Types_take_charges_by_name_or_number(string names)
    {
        PeriodicStructure structure =
            Read("a.lmp", $"{Header}{names}Atoms\n\n1 2 0 0 0\n2 1 1 1 1\n", Charges(("Na", 1), ("1", -1)));

        Assert.Equal(["Na", "Cl"], structure.Species.ToArray());
        Assert.Equal([1, -1], structure.Charges.ToArray());
    }

    [Theory]
    [InlineData("Atoms\n\n1 1 1 0 0 0\n2 3 2 1 1 1\n", "", 3)]
    [InlineData("Atoms\n\n1 1 1 0 0 0\n2 2 2 1 1 1\n\nBonds\n\n1 1 2 1\n", "1 bonds\n", 2)]
    public void An_unnamed_molecular_style_is_told_by_its_ids_or_its_bonds(string atoms, string bonds, int molecule)
    {
        PeriodicStructure structure = Read("a.data", Header + bonds + atoms, Charges(("1", 1), ("2", -1)));

        Assert.Equal([1, -1], structure.Charges.ToArray());
        Assert.Equal([1, molecule], structure.Molecules.ToArray());
        Assert.Equal(bonds == "" ? [] : [1, 0], structure.Bonds.ToArray());
    }

    [Theory]
    [InlineData("hybrid sphere charge", 0)]
    [InlineData("hybrid", 1)]
    public void A_hybrid_style_gives_its_charges(string style, int warnings)
    {
        PeriodicStructure structure =
            Read("a.data", $"{Header}Atoms # {style}\n\n1 1 0 0 0 1 2 0.5 1 0 0\n2 2 1 1 1 1 2 -0.5 -1 0 0\n");

        Assert.Equal([0.5, -0.5], structure.Charges.ToArray());
        Assert.Equal(warnings, structure.Warnings.Count);
    }

    [Theory]
    [InlineData("timestep = 0, units = real", null, 1.0, 0.5)]
    [InlineData("two repeat units of a chain", null, 1.0, 0.5)]
    [InlineData("units = electron", null, 0.529177210903, 0.5)]
    [InlineData("Units: lj", null, null, 0.5)]
    [InlineData("units si", null, 1e10, 0.5 / 1.602176634e-19)]
    [InlineData("units = micro", null, 1e4, 0.5 / 1.602176634e-7)]
    [InlineData("units = cgs", null, 1e8, 0.5 / 4.803204712570263e-10)]
    [InlineData("units = si", LammpsUnits.Nano, 10.0, 0.5)]
    public void Units_come_from_the_option_or_the_title(string title, LammpsUnits? units, double? length, double charge)
    {
        PeriodicStructure structure =
            Read("a.data", (Header + Atoms).With("9 atoms", title), new() { LammpsUnits = units });

        Assert.Equal(length, structure.LengthUnit);
        Assert.Equal(1, structure.Charges.Span[0] / charge, 1e-12);
    }

    [Fact]
    public void Spins_may_follow_the_style_atomic() => Assert.Equal(
        [1, 2, 3, 4, 5, 6],
        Read("a.lmp", $"{Header}Atoms # atomic\n\n1 1 1 2 3 0 0 1 2.5\n2 1 4 5 6 0 0 1 2.5\n", Charges(("1", 1)))
            .Positions.ToArray());

    [Fact]
    public void An_empty_box_needs_no_Atoms_section() => Assert.Equal(0, Read("a.data", $"box\n0 atoms\n{Box}").Count);

    [Fact]
    public void The_full_style_gives_molecules() =>
        Assert.Equal([1, 1, 1, 2, 2, 2], Read("water.data", Sample("water.data")).Molecules.ToArray());

    [Theory]
    [InlineData("3 1 -0.5 4 5 6\n", "\nBonds\n", 13, "truncated: it has 1 of the header's 2 atoms")]
    [InlineData("\n2 atoms", "\n1 atoms", 12, "more than the header's 1 atoms")]
    [InlineData("\n2 atoms", "\n1000000000 atoms", 2, "the limit is")]
    [InlineData("3 1 -0.5", "7 1 -0.5", 12, "the id 7 is used twice")]
    [InlineData("3 1 -0.5", "3 9 -0.5", 12, "type is '9'")]
    [InlineData("# charge", "# full", 11, "6 columns, but the style full has 7")]
    [InlineData("# charge", "# peri", 9, "the atom style peri")]
    [InlineData(Atoms, "Atoms\n\n1 1 1 0 0 0\n2 1 2 1 1 1\n", 9, "the columns fit two atom styles")]
    [InlineData("0 6 zlo zhi\n", "", 5, "there is no cell")]
    [InlineData("1 -2 0.5 xy", "1 -2 xy", 7, "malformed")]
    [InlineData(Atoms, "", 8, "no Atoms section")]
    public void Refuses_with_line_and_cause(string old, string replacement, int line, string cause) =>
        AssertRefused("a.data", (Header + Atoms).With(old, replacement), line, cause);
}
