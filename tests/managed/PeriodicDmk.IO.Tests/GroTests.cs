using static PeriodicDmk.IO.Tests.Reading;

namespace PeriodicDmk.IO.Tests;

public class GroTests
{
    public const string Frame = "salt water, t= 0.0\n    3\n" + Atoms + Box;

    private const string Atoms =
        "    1SOL     OW    1   0.100   0.200   0.300  0.1000  0.2000  0.3000\n" +
        "    1SOL    HW199999-100.100-100.200   0.400  0.1000  0.2000  0.3000\n" +
        "    2NA      NA    0   1.000   1.100   1.200  0.1000  0.2000  0.3000\n";

    private const string Box = "   2.0   3.0   4.0   0   0   0.5   0   -0.25   0.75\n";

    public static ReadOptions Options { get; } = Charges(("O", -2), ("HW1", 1), ("NA:NA", 1));

    [Theory]
    [InlineData("conf.gro")]
    [InlineData("conf")]
    public void Columns_may_touch_and_lengths_are_in_nanometres(string name)
    {
        PeriodicStructure structure = Read(name, Frame, Options);

        Assert.Equal("(2, 0, 0) (0.5, 3, 0) (-0.25, 0.75, 4)", structure.Cell.ToString());
        Assert.Equal([0.1, 0.2, 0.3, -100.1, -100.2, 0.4, 1, 1.1, 1.2], structure.Positions.ToArray());
        Assert.Equal(["O", "H", "Na"], structure.Species.ToArray());
        Assert.Equal([-2, 1, 1], structure.Charges.ToArray());
        Assert.Equal([1, 1, 2], structure.Molecules.ToArray());
        Assert.Equal(10, structure.LengthUnit);
    }

    [Fact]
    public void Later_frames_may_have_a_blank_title_more_digits_and_another_box()
    {
        PeriodicStructure[] frames =
            Frames("a.gro", $"{Frame}\n1\n    2NA      NA    1   1.00001   1.10002  11.20003\n 5 5 5\n\n", Options);

        Assert.Equal([1.00001, 1.10002, 11.20003], frames[1].Positions.ToArray());
        AssertClose([24, 125], [.. frames.Select(frame => frame.Cell.Volume)]);
    }

    [Fact]
    public void The_entries_of_a_large_box_may_touch() => Assert.Equal(
        "(1000, 0, 0) (0, 20000, 0) (0, 0, 3000.5)",
        Read("a.gro", Frame.With(Box, "1000.0000020000.000003000.50000\n"), Options).Cell.ToString());

    [Theory]
    [InlineData("    3\n", "    2\n", 5, "is no box of 3 or 9 numbers")]
    [InlineData("    3\n", "    4\n", 6, "atom 4 of 4 has no three coordinates")]
    [InlineData(Box, "", 5, "no box")]
    [InlineData(Box, "0 0 0\n", 6, "there is no cell")]
    public void Refuses_with_line_and_cause(string old, string replacement, int line, string cause) =>
        AssertRefused("a.gro", Frame.With(old, replacement), line, cause, Options);
}
