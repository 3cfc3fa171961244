using System.Text.Json.Nodes;
using PeriodicDmk.IO;
using static PeriodicDmk.Cli.Tests.Pdmk;

namespace PeriodicDmk.Cli.Tests;

public sealed class OpenBoundaryTests : IDisposable
{
    private const string Spatial = "x,y,z,q\n0.1,0.2,0.3,1\n0.7,0.1,1.9,-2\n-0.4,0.6,0.8,0.5\n";
    private const string Planar = "x,y,q\n0.1,0.2,1\n0.7,1.9,-2\n-0.4,0.6,0.5\n";
    private const string Triclinic = "1,0.1,0.2,0.3,1.1,0,-0.4,0.2,0.9";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("TFT", "slab")]
    [InlineData("FTF", "wire")]
    [InlineData("FFF", "free space")]
    [InlineData("FT", "strip")]
    [InlineData("FF", "free space")]
    [InlineData("TT", "periodic")]
    public void The_check_agrees_and_the_outputs_read_back(string pbc, string name)
    {
        string input = _scratch.Write("in.csv", pbc.Length == 3 ? Spatial : Planar);
        string[] cell = pbc.Contains('T') ? ["--cell", pbc.Length == 3 ? Triclinic : "1,0.2,0.4,1.3"] : [];
        foreach (string output in (string[])["a.xyz", "a.npz"])
        {
            JsonNode json =
                Evaluate(input, [.. cell, "--pbc", pbc, "--gradients", "--check", "-o", _scratch[output]]).Json;
            JsonNode again = Evaluate(_scratch[output], "--units", "laplace").Json;

            Assert.InRange((double)json["check"]!["gradient"]!, 0, 1e-12);
            Assert.InRange((double)json["check"]!["potential"]!, 0, 1e-12);
            Assert.Equal(name, (string?)again["boundaries"]);
            Assert.Equal(pbc, Cells.Letters(again["pbc"]!.AsArray().GetValues<bool>()));
            Assert.Equal((double)json["energy"]!, (double)again["energy"]!, 1e-11);
        }
    }

    [Theory]
    [InlineData("0,1,1,0,0,0,0,0,2", "TFT", 1.6155426267)]
    [InlineData("0,0,2", "FFT", 1.3862943611)]
    public void A_supercell_has_the_published_Madelung_constant(string cell, string pbc, double constant)
    {
        string input = _scratch.Write("a.csv", "0,0,0,1\n0,0,7,-1\n");

        Outcome outcome =
            Evaluate(input, "--cell", cell, "--pbc", pbc, "--replicate", pbc[0] == 'T' ? "2,1,3" : "1,1,3");

        Assert.Equal(constant, (double)outcome.Json["madelung"]!["constant"]!, 1e-10);
        Assert.Empty(outcome.Error);
    }

    [Theory]
    [InlineData("TFT", Triclinic, "0.1,0.2,0.3,1\n0.7,0.1,1.9,-1.5\n-0.4,0.6,0.8,0.5\n")]
    [InlineData("FT", "1,0.2,0.4,1.3", "0.1,0.2,1\n0.7,1.9,-1.5\n-0.4,0.6,0.5\n")]
    public void The_step_is_what_far_targets_see(string pbc, string cell, string rows)
    {
        string[] flags = ["--cell", cell, "--pbc", pbc, "--units", "gaussian"];
        string input = _scratch.Write("a.csv", rows);
        JsonNode json = Evaluate(input, flags).Json;
        double[] normal = [.. json["normal"]!.AsArray().GetValues<double>()];
        string targets =
            _scratch.Write("t.csv", $"{List(normal.Select(x => -9 * x))}\n{List(normal.Select(x => 9 * x))}\n");

        Evaluate(input, [.. flags, "--targets", targets, "--targets-only", "-o", _scratch["b.csv"]]).Succeeded();

        double[] far = Columns(_scratch["b.csv"], "potential");
        Assert.Equal(far[1] - far[0], (double)json["potential_step"]!, 1e-10);
    }

    [Fact]
    public void The_report_names_a_slab_with_its_dipole_and_step()
    {
        // Four double layers of 2 e, 0.614426 angstrom thick, on 9.147395 square angstroms.
        string report = Run("eval", Sample("wurtzite-slab.xyz")).Succeeded().Output;

        Assert.Matches(@"Boundaries +slab \(pbc TTF\)", report);
        Assert.Matches(@"Dipole +4\.915408 e angstrom per cell, along \(0, 0, 1\)\s+Step +97\.235\d* V", report);
    }

    [Fact]
    public void A_charged_slab_s_profile_is_the_mean_of_the_solver_s_potential()
    {
        var slab = new PeriodicStructure(Lattice.Slab([1, 0, 0], [0, 2, 0]), [0, 0, 3, 0.3, 0.4, 1], [2.0, -0.5]);
        var corners = SlabProfile.Of(new(slab, slab, ReportUnits.For(slab, UnitSystem.Gaussian)))!.Corners(margin: 9);
        string targets = _scratch.Write("t.csv", "0,0,-8\n0,0,12\n");

        Evaluate(
            _scratch.Write("a.csv", "0,0,3,2\n0.3,0.4,1,-0.5\n"), "--cell", "1,2,0", "--pbc", "TTF",
            "--units", "gaussian", "--targets", targets, "--targets-only", "-o", _scratch["b.csv"]).Succeeded();

        Assert.Equal([-8, 1, 3, 12], corners.Select(corner => corner.Height));
        AssertClose(Columns(_scratch["b.csv"], "potential"), [corners[0].Potential, corners[^1].Potential], 1e-9);
    }

    [Fact]
    public void A_molecule_is_excluded_across_a_period_and_not_across_an_open_face()
    {
        string input = _scratch.Write("a.csv", "x,y,z,q,molecule\n0.5,0,0,1,1\n5.5,0,5,-1,1\n");
        string[] flags = ["--cell", "6", "--pbc", "TTF", "--units", "gaussian"];

        double excluded = Evaluate(input, [.. flags, "--exclude-molecules", "--replicate", "3,2,1"]).Energy / 6;

        Assert.Equal(Evaluate(input, flags).Energy + 1 / Math.Sqrt(26), excluded, 1e-10);
    }

    [Fact]
    public void Frames_may_change_their_boundaries()
    {
        string[] frames = [.. ((string[])["T T F", "T F T", "T T T", "F F F"]).Select(pbc =>
            $"2\nLattice=\"3 0 0 0 4 0 0 0 5\" Properties=pos:R:3:charge:R:1 pbc=\"{pbc}\"\n0 0 0 2\n1 1 2 -1\n")];

        Outcome outcome = Evaluate(_scratch.Write("all.xyz", string.Concat(frames)));

        AssertClose(
            frames.Select(frame => Evaluate(_scratch.Write("one.xyz", frame)).Energy),
            outcome.Frames.Select(frame => (double)frame["energy"]!),
            1e-9);
        outcome.AssertWarned("a slab gets no background");
    }

    [Fact]
    public void A_Bloch_vector_loses_its_open_part_with_a_warning()
    {
        Outcome outcome = Evaluate(Sample("wurtzite-slab.xyz"), "--bloch", "0.3,0.1,0.7", "--check");

        outcome.AssertWarned("along the open directions is ignored");
        Assert.InRange((double)outcome.Json["check"]!["potential"]!, 0, 1e-12);
    }

    [Theory]
    [InlineData("--pbc TTX", "two or three of T and F")]
    [InlineData("--pbc TTF --periodic", "--periodic contradicts --pbc TTF")]
    [InlineData("--pbc TFT --replicate 2,2,2", "Direction b is open")]
    [InlineData("--pbc TTF --cell 4,4", "--cell is 2D")]
    [InlineData("--pbc TFT --cell 4,4,0", "only a direction that --pbc opens may be zero")]
    [InlineData("--pbc FFF --far-field finufft", "not FINUFFT")]
    public void What_cannot_be_done_is_refused_by_name(string flags, string cause) =>
        Evaluate(Sample("nacl.xyz"), flags.Split(' ')).AssertRefused(cause);
}
