using static PeriodicDmk.IO.Tests.Reading;

namespace PeriodicDmk.IO.Tests;

public class XyzTests
{
    private const string Cell = "Lattice=\"4 0 0 1 5 0 0 0 6\"";
    private const string Columns = "Properties=species:S:1:pos:R:3:charge:R:1";
    private const string Frame = $"2\n{Cell} {Columns}\nNa 1 2 3 1\nCl 4 5 6 -1\n";

    [Theory]
    [InlineData($"{Cell} Properties=species:S:1:pos:R:3:q:R:1", "Na 1 2 3 0.5")]
    [InlineData($"{Cell} Properties=charges:R:1:forces:R:3:pos:R:3:species:S:1", "0.5 9 9 9 1 2 3 Na")]
    [InlineData($"Properties=\"Z:I:1:pos:R:3:initial_charges:R:1\" {Cell} pbc=\"T T T\"", "11 1 2 3 5.0D-1")]
    [InlineData(
        $"note=\"a \\\" pbc=F b\" flag Lattice = [[4, 0, 0], [1, 5, 0], [0, 0, 6]] {Columns}", "\"Na\"\t1 2 3 .5")]
    [InlineData($"lattice={{4 0 0 1 5 0 0 0 6}} pbc=[True, True, True] by='a b' {Columns}", "Na +1 2. 3e0 0.5")]
    public void Reads_any_spelling_of_the_header(string header, string atom)
    {
        PeriodicStructure structure = Read("a.xyz", $"1\n{header}\n{atom}\n");

        Assert.Equal([1, 5, 0], structure.Cell.GetVector(1).ToArray());
        Assert.Equal([1, 2, 3], structure.Positions.ToArray());
        Assert.Equal([0.5], structure.Charges.ToArray());
        Assert.Equal(["Na"], structure.Species.ToArray());
    }

    [Fact]
    public void Frames_may_differ_and_come_before_a_later_one_is_read()
    {
        string text = $"{Frame}\n0\n{Cell}\n{Frame.With("1 5 0", "2 5 0")}broken\n";
        IEnumerable<PeriodicStructure> frames =
            StructureFile.ReadStream(new MemoryStream(System.Text.Encoding.UTF8.GetBytes(text)), "a.xyz");

        Assert.Equal(
            [(2, 1), (0, 1), (2, 2.0)], frames.Take(3).Select(frame => (frame.Count, frame.Cell.GetVector(1)[0])));
    }

    [Fact]
    public void Plain_xyz_takes_its_cell_and_charges_from_the_options()
    {
        PeriodicStructure structure = Read(
            "a.xyz", "2\nit's salt, E = -3\nNa 0 0 0 7\nCl 2 0 0 7\n",
            Charges(("Na", 1), ("Cl", -1)) with { Cell = Cube });

        Assert.Same(Cube, structure.Cell);
        Assert.Equal([1, -1], structure.Charges.ToArray());
    }

    [Fact]
    public void Given_charges_replace_only_their_own_species_and_a_stray_name_is_pointed_out()
    {
        PeriodicStructure structure = Read("a.xyz", Frame, Charges(("Na", 0.8), ("CL", -0.8)));

        Assert.Equal([0.8, -1], structure.Charges.ToArray());
        Assert.Contains("given for CL", Assert.Single(structure.Warnings), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("Cl 4 5 6 -1\n", "", 3, "truncated: it has 1 of its 2 atoms")]
    [InlineData("Cl 4 5 6 -1\n", Frame, 4, "truncated: it has 1 of its 2 atoms")]
    [InlineData(" 6 -1\n", "", 4, "3 columns instead of 5")]
    [InlineData("2\nL", "1\nL", 4, "after the 1 atoms of a frame")]
    [InlineData("2\nL", "1000000000\nL", 1, "the limit is 100000000")]
    [InlineData(Cell, "", 2, "there is no cell; give one with --cell")]
    [InlineData("0 0 6\"", "5 5 0\"", 2, "flat")]
    [InlineData("0 0 6\"", "6\"", 2, "7 numbers instead of 9")]
    [InlineData("4 5 6", "4 nan 6", 4, "y is 'nan', which is not a finite number")]
    [InlineData(":charge:", ":mass:", 2, "no charge for Na, Cl; give each its value with --charge Na=Q,Cl=Q")]
    [InlineData("pos:R:3", "pos:R", 2, "not a list of name:type:count")]
    public void Refuses_with_line_and_cause(string old, string replacement, int line, string cause) =>
        AssertRefused("a.xyz", Frame.With(old, replacement), line, cause);

    [Fact]
    public void A_count_that_the_file_cannot_hold_takes_no_memory()
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        AssertRefused("a.xyz", Frame.With("2\nL", "99000000\nL"), 4, "2 of its 99000000 atoms");

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 2_000_000);
    }
}
