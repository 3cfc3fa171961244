using static PeriodicDmk.IO.Tests.Reading;

namespace PeriodicDmk.IO.Tests;

public class PdbTests
{
    public const string Models = $"{Cell}MODEL        1\n{Atoms}ENDMDL\nMODEL        2\n{Atoms}ENDMDL\nEND\n";

    public const string Pqr = Cell +
        "ATOM      1  CA  ALA A   1    -101.000-102.000   3.000 -0.2500 1.8000\n" +
        "HETATM10000 CA CA 2 4.00000 5.00000 6.00000 0.25 1.8\n";

    private const string Cell = "CRYST1   10.000   20.000   30.000  90.00  90.00  60.00 P 1           1\n";
    private const string Carbon = "ATOM      1  CA  ALA A   1    -101.000-102.000   3.000  1.00 -0.25           C1-\n";
    private const string Calcium = "HETATM10000 CA    CA A   2       4.000   5.000   6.000  1.00  0.25          CA2+\n";
    private const string Atoms = Carbon + Calcium;

    [Theory]
    [InlineData("a.pdb", Cell + Atoms, null, -1, 2)]
    [InlineData("a", Cell + Atoms, "beta", -0.25, 0.25)]
    [InlineData("a.pqr", Pqr, null, -0.25, 0.25)]
    [InlineData("a", Pqr, null, -0.25, 0.25)]
    public void Reads_cell_sites_and_charges(string name, string text, string? column, double first, double second)
    {
        PeriodicStructure structure = Read(name, text, new() { ChargeColumn = column });

        AssertClose([10, 10 * Math.Sqrt(3), 0], structure.Cell.GetVector(1));
        Assert.Equal([-101, -102, 3, 4, 5, 6], structure.Positions.ToArray());
        Assert.Equal(["C", "Ca"], structure.Species.ToArray());
        Assert.Equal([first, second], structure.Charges.ToArray());
        Assert.Equal([1, 2], structure.Molecules.ToArray());
        Assert.Empty(structure.Warnings);
    }

    [Theory]
    [InlineData(Models)]
    [InlineData($"{Cell}{Atoms}END\n{Atoms}END\n")]
    [InlineData($"{Cell}{Atoms}{Cell}{Atoms}")]
    [InlineData($"MODEL 1\n{Cell}{Atoms}TER\nENDMDL\nMODEL 2\n{Cell}{Atoms}TER\nENDMDL\n")]
    public void Each_model_is_a_frame(string text) =>
        Assert.Equal([2, 2], Frames("a.pdb", text).Select(frame => frame.Count));

    [Theory]
    [InlineData($"{Cell}MODEL\n{Atoms}ENDMDL\n")]
    [InlineData($"MODEL\n{Atoms}{Cell}ENDMDL\n")]
    [InlineData($"MODEL\n{Atoms}ENDMDL\n{Cell}")]
    public void A_frame_s_cell_may_come_before_or_after_it(string model) => Assert.Equal(
        [30, 40],
        Frames("a.pdb", model + model.With("30.000", "40.000")).Select(frame => frame.Cell.GetVector(2)[2]));

    [Fact]
    public void No_break_spaces_keep_the_columns() =>
        AssertSame(Read("a.pdb", Cell + Atoms), Read("a.pdb", Cell + Carbon + Calcium.With(" ", "\u00A0")));

    [Fact]
    public void Alternate_locations_share_a_charge_and_may_be_close()
    {
        string half = Calcium.With(" 1.00 ", " 0.50 ");

        PeriodicStructure structure = Read(
            "a.pdb", Cell + half.With("CA    CA", "CA  A CA") + half.With("CA    CA", "CA  B CA").With("4.0", "4.1"));

        Assert.Equal([1, 1], structure.Charges.ToArray());
        AssertWarned(structure, "occupancy scales the charge of 2 atoms");
    }

    [Fact]
    public void Scale_records_may_turn_the_cell()
    {
        const string Scale = "SCALE1 0 0.1 0 0\nSCALE2 -0.05 0 0 0\nSCALE3 0 0 0.033333 0\n";

        PeriodicStructure structure = Read("a.pdb", Cell.With("60.00", "90.00") + Scale + Atoms);

        AssertClose([0, 10, 0], structure.Cell.GetVector(0));
        AssertWarned(structure, "out of its standard orientation");
    }

    [Theory]
    [InlineData("P 1       ", "P 21 21 21", "'P 21 21 21', which is not applied")]
    [InlineData("HETATM", "HETAMT", "is no PDB record")]
    [InlineData("C1-", "C", "1 of the 2 atoms have a formal charge")]
    [InlineData("1.00  0.25", "0.50  0.25", "occupancies of 1 atoms")]
    [InlineData("ATOM  ", "MTRIX1   2 -1.000000  0.000000  0.000000        0.00000\nATOM  ", "MTRIX")]
    public void What_is_left_out_is_warned_of(string old, string replacement, string warning) =>
        AssertWarned(Read("a.pdb", (Cell + Atoms).With(old, replacement)), warning);

    [Theory]
    [InlineData("a.pdb", "CRYST1    1.000    1.000    1.000  90.00  90.00  90.00 P 1\n" + Atoms, 1, "there is no cell")]
    [InlineData("a.pdb", $"{Cell}{Atoms}ENDMDL\n{Carbon}", 5, "the last frame is truncated")]
    [InlineData("a.pdb", Cell + "ATOM      1  CA  ALA A   1       1.000   2.0\n", 2, "no x, y and z")]
    [InlineData("a.pdb", Cell, 1, "no ATOM or HETATM")]
    [InlineData("a.pqr", Cell + "ATOM 1 NA NA 1 1.0 2.0 3.0 1.0\n", 2, "charge and radius")]
    public void Refuses_with_line_and_cause(string name, string text, int line, string cause) =>
        AssertRefused(name, text, line, cause);
}
