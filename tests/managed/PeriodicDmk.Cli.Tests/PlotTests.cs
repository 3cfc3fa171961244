using System.Xml.Linq;
using SkiaSharp;
using static PeriodicDmk.Cli.Tests.Pdmk;

namespace PeriodicDmk.Cli.Tests;

public sealed class PlotTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void The_picture_is_red_at_the_positive_charge_and_blue_at_the_negative()
    {
        string input = _scratch.Write("a.csv", "0.25,0.75,1\n0.75,0.25,-1\n");
        Run("plot", input, "--cell", "1,1", "--width", "400", "-o", _scratch["a.png"]).Succeeded();

        using SKBitmap picture = SKBitmap.Decode(_scratch["a.png"]);
        int Redness(double x, double y) =>
            picture.GetPixel((int)(x * picture.Width), (int)(y * picture.Height)) is var colour
                ? colour.Red - colour.Blue
                : 0;

        Assert.Equal(400, picture.Width);
        Assert.InRange(Redness(0.33, 0.29), 60, 255);
        Assert.InRange(Redness(0.62, 0.70), -255, -60);
    }

    [Theory]
    [InlineData("wurtzite.cif", "--plane bc --offset 0.25", "bc plane at 0.25 a", "potential (V)")]
    [InlineData("oblique.csv", "--cell 1,0,0.35,0.6 --bloch 1,0", "oblique.csv", "real part of the potential")]
    [InlineData(
        "clusters.csv", "--cell 1,0,0.25,0.7 --tree --cutoff 0.13 --leaf-size 8", "root cubes of side 0.13", "halo")]
    [InlineData("water.data", "--tree --leaf-size 1 --cutoff 3", "root cubes of side 3", "first root axis (angstrom)")]
    [InlineData("wurtzite-slab.xyz", "--profile", "plane-averaged potential", "step 97.24 V")]
    [InlineData("wurtzite-slab.xyz", "--offset 10", "ab plane at a height of 10 angstrom", "potential (V)")]
    [InlineData("wurtzite-slab.xyz", "--tree --cutoff 2", "root cubes of side 2", "unit cell")]
    [InlineData("oblique.csv", "--pbc FF --tree", "root cubes", "sources")]
    public void Drawings_are_labelled(string sample, string flags, string title, string label)
    {
        Assert.SkipUnless(Plotting.Canvas.HasFont, "No font is installed.");
        Run(["plot", Sample(sample), "--width", "300", "-o", _scratch["a.svg"], .. flags.Split(' ')]).Succeeded();

        string text = XDocument.Load(_scratch["a.svg"]).Root!.Value;
        Assert.Contains(title, text, StringComparison.Ordinal);
        Assert.Contains(label, text, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("a.jpg", "--frame 1", "must end in .png or .svg")]
    [InlineData("a.png", "--frame 2", "has no frame 2")]
    [InlineData("a.png", "--range 1,0", "two rising numbers")]
    [InlineData("a.png", "--width 100000", "from 300 to 4000")]
    [InlineData("a.png", "--tree --plane ab", "takes no --plane")]
    [InlineData("a.png", "--profile", "needs a slab or a strip")]
    [InlineData("a.png", "--profile --pbc TTF --plane ab", "takes no --plane")]
    public void Bad_flags_leave_no_file(string output, string flags, string cause)
    {
        Run(["plot", Sample("nacl.xyz"), "-o", _scratch[output], .. flags.Split(' ')]).AssertRefused(cause);

        Assert.Empty(_scratch.Names);
    }
}
