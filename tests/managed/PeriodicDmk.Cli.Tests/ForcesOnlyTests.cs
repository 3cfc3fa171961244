using System.Text.Json.Nodes;
using PeriodicDmk.IO;
using static PeriodicDmk.Cli.Tests.Pdmk;

namespace PeriodicDmk.Cli.Tests;

public sealed class ForcesOnlyTests : IDisposable
{
    private const string Header =
        "4\nLattice=\"5 0 0 1 6 0 0 1 7\" Properties=species:S:1:pos:R:3:charge:R:1:molecule:I:1\n";

    private const string TwoFrames =
        Header + "O 0 0 0 -2 1\nH 1 0 0 1 1\nH 3 2 4 1 2\nHe 2 4 1 0 3\n" +
        Header + "O 0 0.2 0 -2 1\nH 1 0 0.1 1 1\nH 3 2 5 1 2\nHe 2 4 1 0 3\n";

    private static readonly string[] Force = ["force_x", "force_y", "force_z"];
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Every_format_holds_the_forces_of_every_frame_and_no_potentials()
    {
        string input = _scratch.Write("in.xyz", TwoFrames);
        Evaluate(input, "--exclude-molecules", "--gradients", "-o", _scratch["full.csv"]).Succeeded();
        double[] expected = Columns(_scratch["full.csv"], Force);

        foreach (string name in (string[])["a.csv", "a.xyz", "a.npz"])
        {
            JsonNode[] frames = Evaluate(input, "--exclude-molecules", "--forces-only", "-o", _scratch[name]).Frames;
            Assert.Equal([null, null], frames.Select(json => json["energy"]));
        }

        var arrays = Arrays(_scratch["a.npz"]);
        Assert.Equal([4, 3], arrays["forces"].Shape);
        AssertClose(expected, [.. arrays["forces"].Values, .. arrays["forces_2"].Values], 1e-10);
        AssertClose(expected, Columns(_scratch["a.csv"], Force), 1e-10);
        AssertClose(
            expected,
            File.ReadLines(_scratch["a.xyz"]).Where((_, line) => line % 6 > 1)
                .SelectMany(row => row.Split(' ')[^3..]).Select(Flags.Flag.Number),
            1e-10);
        string[] texts = [.. arrays.Keys, File.ReadAllText(_scratch["a.csv"]), File.ReadAllText(_scratch["a.xyz"])];
        Assert.All(texts, text => Assert.DoesNotMatch("potential|gradient|energy", text));
        Assert.Equal(2, StructureFile.ReadFrames(_scratch["a.xyz"]).Count());
    }

    [Fact]
    public void The_check_sees_the_error_of_the_forces_at_the_charged_sites()
    {
        string input = _scratch.Write("in.xyz", TwoFrames);

        JsonNode check = Run("eval", input, "--forces-only", "--check", "--tol", "1e-3", "--json").Frames[0]["check"]!;

        Assert.Equal(3, (int)check["sample"]!);
        Assert.InRange((double)check["gradient"]!, 1e-9, 1e-3);
    }

    [Fact]
    public void The_report_has_the_same_largest_force()
    {
        string Line(string flag) => Run("eval", Sample("water.data"), "--tol", "1e-10", flag).Succeeded().Output
            .Split('\n').Single(line => line.StartsWith("Max force", StringComparison.Ordinal));

        Assert.Equal(Line("--gradients"), Line("--forces-only"));
    }

    [Fact]
    public void A_large_crystal_needs_no_potentials_for_its_report()
    {
        Evaluate(Sample("nacl.xyz"), "--replicate", "3,3,3", "-o", _scratch["large.xyz"]).Succeeded();

        Assert.Null(Evaluate(_scratch["large.xyz"], "--forces-only").Json["madelung"]);
    }

    [Theory]
    [InlineData("--gradients", "--gradients asks for results that --forces-only leaves out")]
    [InlineData("--targets-only", "--targets-only asks for")]
    [InlineData("--targets FILE", "--targets asks for")]
    [InlineData("--bloch 1,0,0", "--forces-only needs real charges")]
    public void What_has_no_forces_is_refused_by_name(string flags, string cause) => Evaluate(
        Sample("nacl.xyz"),
        ["--forces-only", .. flags.Split(' ').Select(word => word == "FILE" ? Sample("nacl.xyz") : word)])
        .AssertRefused(cause);
}
