using System.Text.Json.Nodes;
using static PeriodicDmk.Cli.Tests.Pdmk;

namespace PeriodicDmk.Cli.Tests;

/// <summary>The array charge_sets, and --targets-only.</summary>
public sealed class ChannelTests : IDisposable
{
    private static readonly double[][] Sets = [[1, -1], [2, 0.5], [-3, 1]];
    private static readonly byte[] Targets = Npz.Array<double>("<f8", "2, 2", [0.3, 0.1, 2, 7]);
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("--gradients --virial")]
    [InlineData("--gradients --virial --replicate 2,3 --pairs PAIRS")]
    [InlineData("--gradients --bloch 0.4,0.1")]
    [InlineData("--targets-only")]
    [InlineData("--forces-only --virial --replicate 2,3 --pairs PAIRS")]
    public void Every_output_gains_an_axis_along_which_the_sets_are_as_if_alone(string text)
    {
        File.WriteAllText(_scratch["pairs.txt"], "0 1 0.5\n");
        string[] flags = [.. text.Split(' ').Select(flag => flag == "PAIRS" ? _scratch["pairs.txt"] : flag)];
        JsonNode json = Evaluate(WithSets(), [.. flags, "--check", "-o", _scratch["all.npz"]]).Json;
        var all = Arrays(_scratch["all.npz"]);

        Assert.Equal(3, (int)json["sets"]!);
        Assert.InRange((double)json["check"]![text.StartsWith("--forces", StringComparison.Ordinal)
            ? "gradient"
            : "target_potential"]!, 0, 1e-12);
        foreach ((int set, double[] charges) in Sets.Index())
        {
            string input = Input(("charges", Npz.Array("<f8", "2,", charges)));
            JsonNode alone = Evaluate(input, [.. flags, "-o", _scratch["one.npz"]]).Json;
            Assert.Equal(alone["net_charge"]!.ToJsonString(), json["net_charge"]![set]!.ToJsonString());
            Assert.Equal((double?)alone["energy"] ?? 0, (double?)json["energy"]?[set] ?? 0, 1e-10);
            Assert.Equal((double?)json["energy"]?[set], all.GetValueOrDefault("energy").Values?[set]);
            foreach ((string name, (int[] shape, double[] values)) in Arrays(_scratch["one.npz"])
                .Where(array => array.Key is not ("cell" or "pbc" or "positions")))
            {
                (int[] shapeOfAll, double[] valuesOfAll) = all[name == "charges" ? "charge_sets" : name];
                Assert.Equal([3, .. shape], shapeOfAll);
                AssertClose(values, valuesOfAll.Chunk(values.Length).ElementAt(set), 1e-10);
            }
        }
    }

    [Fact]
    public void Complex_sets_in_Fortran_order_are_those_in_C_order()
    {
        double[] Potentials(double[] values, bool fortran)
        {
            string input = Input(("charges", null), ("charge_sets", Npz.Array("<c16", "3, 2", values, fortran)));
            Evaluate(input, "-o", _scratch["out.npz"]).Succeeded();
            return Arrays(_scratch["out.npz"])["potential"].Values;
        }

        Assert.Equal(
            Potentials([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12], fortran: false),
            Potentials([1, 2, 5, 6, 9, 10, 3, 4, 7, 8, 11, 12], fortran: true));
    }

    [Fact]
    public void A_table_holds_each_set_as_a_frame_and_the_report_names_the_charged_sets()
    {
        Outcome outcome = Run("eval", WithSets(), "-o", _scratch["out.csv"]);

        outcome.AssertWarned("of set 1 is 2.5, so a uniform neutralising background is added, as it is to 1 more set");
        Assert.Matches(@"Set +2 of 0 to 2\s+Net charge +-2\s+Energy", outcome.Output);
        Assert.Equal([1, -1, 0, 0, 2, 0.5, 0, 0, -3, 1, 0, 0], Columns(_scratch["out.csv"], "charge"));
        Assert.Equal([1, 2, 3], Columns(_scratch["out.csv"], "frame").Distinct());
    }

    [Fact]
    public void Targets_alone_have_their_full_values_and_nothing_else()
    {
        string[] columns = ["x", "y", "potential", "gradient_x", "gradient_y"];
        Evaluate(Input(), "--gradients", "-o", _scratch["full.csv"]).Succeeded();
        JsonNode json = Evaluate(Input(), "--gradients", "--targets-only", "-o", _scratch["only.csv"]).Json;
        Outcome text = Run("eval", Input(), "--targets-only", "-o", _scratch["only.npz"]).Succeeded();

        AssertClose(Columns(_scratch["full.csv"], columns).Skip(10), Columns(_scratch["only.csv"], columns), 1e-11);
        Assert.Null(json["energy"]);
        Assert.Contains("only the targets", text.Output, StringComparison.Ordinal);
        Assert.Equal(["target_gradient", "target_potential"], Arrays(_scratch["only.npz"]).Keys.Order());
    }

    [Fact]
    public void What_cannot_be_done_is_refused_by_name()
    {
        Outcome OfShape(string name, string shape, int count) =>
            Evaluate(Input(("charges", null), (name, Npz.Array("<f8", shape, new double[count]))));

        OfShape("charge_sets", "2, 3", 6).AssertRefused("need (K, 2)");
        OfShape("charge_sets", "0, 2", 0).AssertRefused("from 1 to 65536");
        OfShape("charges", "3, 2", 6).AssertRefused("name it charge_sets");
        Run("plot", WithSets(), "-o", _scratch["a.png"]).AssertRefused("charge_sets has 3");
        Evaluate(Input(), "--targets-only", "--virial").AssertRefused("--virial needs the field at the sites");
        Evaluate(Sample("nacl.xyz"), "--targets-only").AssertRefused("needs targets");
        Evaluate(Input(("charge_sets", Targets))).AssertWarned("ignored: charge_sets");
    }

    private string WithSets() =>
        Input(("charges", null), ("charge_sets", Npz.Array("<f8", "3, 2", Sets.SelectMany(set => set).ToArray())));

    private string Input(params (string Name, byte[]? Content)[] changes)
    {
        File.WriteAllBytes(_scratch["in.npz"], Npz.Stored([("targets", Targets), .. changes]));
        return _scratch["in.npz"];
    }
}
