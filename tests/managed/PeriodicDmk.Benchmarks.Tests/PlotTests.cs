using PeriodicDmk.Benchmarks.Verbs;

namespace PeriodicDmk.Benchmarks.Tests;

public class PlotTests
{
    [Fact]
    public void A_name_keeps_its_commas() =>
        Assert.Equal([("dmk, sphere", 2e-6, 0.5)], PlotVerb.Parse(["", "dmk, sphere,2e-6,0.5"]));

    [Theory]
    [InlineData("1e-3,0.5")]
    [InlineData("dmk,0,0.5")]
    [InlineData("dmk,1e-3,NaN")]
    [InlineData("program,error,seconds")]
    public void What_a_logarithmic_axis_cannot_show_is_refused(string line) =>
        Assert.Contains("Line 2", Assert.Throws<ArgumentException>(() => PlotVerb.Parse(["a,1,1", line])).Message);
}
