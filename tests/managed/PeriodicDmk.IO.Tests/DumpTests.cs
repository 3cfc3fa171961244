using static PeriodicDmk.IO.Tests.Reading;

namespace PeriodicDmk.IO.Tests;

public class DumpTests
{
    public const string Frame = Start + Box + Atoms;

    private const string Start = "ITEM: TIMESTEP\n10\nITEM: NUMBER OF ATOMS\n2\n";

    // The cell starts at (1, 2, 3), and the bounds enclose it.
    private const string Box = "ITEM: BOX BOUNDS xy xz yz pp pp pp\n-1 6 1\n1.5 7 -2\n3 9 -0.5\n";
    private const string Atoms = "ITEM: ATOMS id type q x y z\n7 2 0.5 2.25 4.375 4.5\n3 1 -0.5 1 2 3\n";

    [Theory]
    [InlineData(Frame)]
    [InlineData("ITEM: UNITS\nmetal\nITEM: TIME\n0.5\n" + Frame)]
    [InlineData(Start + Box + "ITEM: ATOMS xs ys zs q type id\n0.3125 0.5 0.25 0.5 2 7\n0 0 0 -0.5 1 3\n")]
    [InlineData(Start + Box + "ITEM: ATOMS id type q xu yu zu vx\n7 2 0.5 2.25 4.375 4.5 9\n3 1 -0.5 1 2 3 9\n")]
    [InlineData(Start + "ITEM: BOX BOUNDS abc origin pp pp pp\n4 0 0 1\n1 5 0 2\n-2 -0.5 6 3\n" + Atoms)]
    public void The_cell_is_recovered_from_its_bounds(string text)
    {
        PeriodicStructure structure = Read("run", text);

        Assert.Equal("(4, 0, 0) (1, 5, 0) (-2, -0.5, 6)", structure.Cell.ToString());
        AssertClose([2.25, 4.375, 4.5, 1, 2, 3], structure.Positions.Span);
        Assert.Equal([0.5, -0.5], structure.Charges.ToArray());
        Assert.Equal([7, 3], structure.Ids.ToArray());
        Assert.Empty(structure.Warnings);
    }

    [Fact]
    public void Every_frame_has_its_own_cell_and_keeps_the_units_of_the_first()
    {
        PeriodicStructure[] frames = Frames("run", $"ITEM: UNITS\nnano\n{Frame}{Frame.With("3 9 ", "3 15 ")}");

        AssertClose([120, 240], [.. frames.Select(frame => frame.Cell.Volume)]);
        Assert.Equal([10, 10], frames.Select(frame => frame.LengthUnit));
    }

    [Fact]
    public void Charges_come_by_element_type_or_column()
    {
        const string Text = Start + Box + "ITEM: ATOMS type element c_q x y z\n1 Na 0.9 0 0 0\n2 Cl -0.9 1 1 1\n";

        Assert.Equal([1, -1], Read("run", Text, Charges(("Na", 1), ("2", -1))).Charges.ToArray());
        Assert.Equal([0.9, -0.9], Read("run", Text, new() { ChargeColumn = "c_q" }).Charges.ToArray());
        AssertRefused("run", Text, 5, "--charge-column c_q");
    }

    [Theory]
    [InlineData("3 1 -0.5 1 2 3\n", "", 10, "it has 1 of its 2 atoms")]
    [InlineData("1 2 3\n", "1 2\n", 11, "5 columns instead of 6")]
    [InlineData("ATOMS\n2", "ATOMS\n1", 11, "is the number of atoms right?")]
    [InlineData("x y z\n", "vx vy vz\n", 9, "no positions")]
    [InlineData("-1 6 1", "-1 1 1", 5, "no room for a cell")]
    [InlineData("OF ATOMS", "OF ENTRIES", 3, "no part of a dump")]
    [InlineData(Atoms, "", 8, "truncated")]
    [InlineData("pp\n", "px\n", 5, "not three boundaries")]
    public void Refuses_with_line_and_cause(string old, string replacement, int line, string cause) =>
        AssertRefused("run", Frame.With(old, replacement), line, cause);
}
