using static PeriodicDmk.IO.Tests.Reading;

namespace PeriodicDmk.IO.Tests;

/// <summary>XDATCAR, and whatever follows the positions of a POSCAR.</summary>
public class VaspFrameTests
{
    public const string ChangingCell = $"{Header}{Step}{First}{Larger}{Step}{Second}";

    private const string Header = "salt\n1\n4 0 0\n1 4 0\n0 0 4\nNa Cl\n1 1\n";
    private const string Larger = "salt\n2\n4 0 0\n1 4 0\n0 0 4\nNa Cl\n1 1\n";
    private const string Step = "Direct configuration=     1\n";
    private const string First = "0 0 0\n0.5 0.5 0.5\n";
    private const string Second = "0 0 0\n0.25-0.25 0.25\n";

    public static ReadOptions Options { get; } = Charges(("Na", 1), ("Cl", -1));

    [Theory]
    [InlineData("a", $"{Header}{Step}{First}{Step}{Second}", 1)]
    [InlineData("a", ChangingCell, 2)]
    [InlineData("XDATCAR", $"{Header}\n{First}\n{Second}", 1)]
    [InlineData("POSCARS", $"{Header}Direct\n{First}{Larger}Direct\n{Second}", 2)]
    [InlineData("CONTCARS", $"{Header}Direct\n{First}\n0 0 0\n0 0 0\n{Larger}Direct\n{Second}", 2)]
    public void Every_frame_is_read(string name, string text, double scale)
    {
        PeriodicStructure[] frames = Frames(name, text, Options);

        Assert.Equal(2, frames.Length);
        AssertClose([0, 0, 0, 2.5, 2, 2], frames[0].Positions.Span);
        AssertClose([0, 0, 0, 0.75 * scale, -scale, scale], frames[1].Positions.Span);
        Assert.Equal(64 * Math.Pow(scale, 3), frames[1].Cell.Volume, 1e-9);
        Assert.Empty(frames.SelectMany(frame => frame.Warnings));
    }

    [Theory]
    [InlineData("0.1 0.2 0.3\n", 11)]
    [InlineData("\nsome remark\n", 12)]
    [InlineData("\n0.1 0.2 0.3\n", 12)]
    public void Rows_after_the_last_site_are_warned_of(string tail, int line) => AssertWarned(
        Read("POSCAR", $"{Header}Direct\n{First}{tail}", Options), $"the rows from line {line} are ignored");

    [Fact]
    public void A_trajectory_that_ends_within_a_frame_is_refused() =>
        AssertRefused("XDATCAR", $"{Header}{Step}{First}{Step}0 0 0\n", 12, "it has 1 of its 2 positions", Options);
}
