using System.Text.Json.Nodes;
using static PeriodicDmk.Cli.Tests.Pdmk;

namespace PeriodicDmk.Cli.Tests;

/// <summary>Screening, dipoles and Hessians.</summary>
public sealed class KernelTests : IDisposable
{
    private const string Planar = "x,y,q,mux,muy\n0,0,1,0.2,0.1\n0.5,0.3,-1,0,-0.3\n0.2,0.7,0,0.1,0.1\n";

    private static readonly string Mixture = Sample("dipoles.data");
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void A_screened_charge_gets_no_background()
    {
        string input = _scratch.Write("in.csv", "x,y,z,q\n0,0,0,2\n");

        // In a unit cube, the nearest images are at 1, sqrt(2) and sqrt(3); those at 2 add less than 1e-16.
        Outcome outcome = Evaluate(input, "--cell", "1", "--screening", "20", "--units", "gaussian");
        double Shell(int count, double r) => count * Math.Exp(-20 * r) / r;

        Assert.Equal(2 * (Shell(6, 1) + Shell(12, Math.Sqrt(2)) + Shell(8, Math.Sqrt(3))), outcome.Energy, 4e-12);
        Assert.Empty(outcome.Error);
        Assert.Null(Evaluate(Sample("nacl.xyz"), "--screening", "0.1").Json["madelung"]);
    }

    [Theory]
    [InlineData("--gradients --hessians --targets FILE", "potential gradient hessian target_hessian force")]
    [InlineData("--forces-only --screening 0.7 --replicate 2,1,1", "force")]
    [InlineData("--hessians --bloch 0.3,0.1,0 --pbc TTF --screening 0.2", "potential hessian")]
    [InlineData("--hessians --targets FILE --targets-only", "target_potential target_hessian")]
    public void The_check_measures_every_output(string flags, string names)
    {
        string targets = _scratch.Write("targets.csv", "x,y,z\n1,2,3\n");

        JsonNode check = Run(["eval", Mixture, "--check", "--tol", "1e-4", "--json",
            .. flags.Split(' ').Select(word => word == "FILE" ? targets : word)]).Json["check"]!;

        Assert.All(names.Split(' '), name => Assert.InRange((double)check[name]!, 1e-13, 1e-4));
    }

    [Fact]
    public void Every_format_holds_the_same_results_and_reads_back()
    {
        string input = _scratch.Write("in.csv", Planar);
        string[] common = ["--cell", "1,0,0.2,1.1", "--dipoles"];
        var sum = CoulombSum.ComputeWithDipoles(
            Lattice.FromVectors([1, 0], [0.2, 1.1]), [0, 0, 0.5, 0.3, 0.2, 0.7], [1, -1, 0],
            [0.2, 0.1, 0, -0.3, 0.1, 0.1], new() { Tolerance = 1e-12 });

        foreach (string name in (string[])["a.csv", "a.xyz", "a.npz"])
        {
            Evaluate(input, [.. common, "--gradients", "--hessians", "-o", _scratch[name]]).Succeeded();
            Assert.Equal(sum.Energy, Evaluate(_scratch[name], common).Energy, 1e-10);
        }

        var arrays = Arrays(_scratch["a.npz"]);
        double[] hessians = arrays["hessian"].Values;
        Assert.Equal([3, 2, 2], arrays["hessian"].Shape);
        AssertClose([.. sum.Forces, .. sum.Torques], [.. arrays["forces"].Values, .. arrays["torques"].Values], 1e-10);
        AssertClose(sum.Forces, Columns(_scratch["a.csv"], "force_x", "force_y"), 1e-10);
        AssertClose(sum.Torques, Columns(_scratch["a.csv"], "torque"), 1e-10);
        Assert.Equal(hessians, Columns(_scratch["a.csv"], "hessian_xx", "hessian_xy", "hessian_yx", "hessian_yy"));
        Assert.Equal(
            [hessians[0], hessians[1], 0, hessians[2], hessians[3], 0, 0, 0, 0, arrays["forces"].Values[0]],
            File.ReadLines(_scratch["a.xyz"]).ElementAt(2).Split(' ')[^13..^3].Select(Flags.Flag.Number));
    }

    // From LAMMPS 22 Jul 2025: pair_style lj/cut/dipole/long 2.4, no Lennard-Jones, kspace_style ewald/dipole 1e-13.
    [Fact]
    public void Dipoles_alone_agree_with_Lammps()
    {
        Outcome outcome = Evaluate(Mixture, "--charge", "1=0", "--gradients", "-o", _scratch["a.npz"]);

        var arrays = Arrays(_scratch["a.npz"]);
        Assert.Equal(0.00278100359123, outcome.Energy, 1e-11);
        AssertClose([0.117222254007, 0.0266652244978, -0.0105776470452], arrays["forces"].Values[^3..], 1e-11);
        AssertClose([-0.0343185614325, -0.04575808191, 0.0252233193808], arrays["torques"].Values[^3..], 1e-11);
    }

    [Fact]
    public void A_supercell_repeats_the_dipoles() =>
        Assert.Equal(6 * Evaluate(Mixture).Energy, Evaluate(Mixture, "--replicate", "1,2,3").Energy, 1e-10);

    [Fact]
    public void The_step_across_a_slab_includes_its_dipoles()
    {
        string targets = _scratch.Write("targets.csv", "x,y,z\n0,0,-40\n0,0,47\n");

        JsonNode json = Evaluate(Mixture, "--pbc", "TTF", "--targets", targets, "-o", _scratch["a.npz"]).Json;

        double[] far = Arrays(_scratch["a.npz"])["target_potential"].Values;
        Assert.Equal(1.1 - 4.2 + 1.74, (double)json["dipole"]!, 1e-12);
        Assert.Equal(far[1] - far[0], (double)json["potential_step"]!, 1e-9);
    }

    [Theory]
    [InlineData("--screening -1", "--screening: '-1' is not zero or positive")]
    [InlineData("--screening inf", "is not a finite number")]
    [InlineData("--screening 1e-200", "from 1e-100 to 1e100")]
    [InlineData("--dipoles", "--dipoles finds none")]
    [InlineData("--hessians --forces-only", "--hessians asks for")]
    public void Bad_flags_are_refused_by_name(string flags, string cause) =>
        Evaluate(Sample("nacl.xyz"), flags.Split(' ')).AssertRefused(cause);

    [Fact]
    public void A_profile_of_dipoles_is_refused() =>
        Run("plot", Mixture, "--pbc", "TTF", "--profile", "-o", _scratch["a.png"])
            .AssertRefused("no --screening or dipoles");
}
