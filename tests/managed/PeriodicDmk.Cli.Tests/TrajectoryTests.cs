using PeriodicDmk.IO;
using static PeriodicDmk.Cli.Tests.Pdmk;

namespace PeriodicDmk.Cli.Tests;

/// <summary>Files of many frames, and files in units of their own.</summary>
public sealed class TrajectoryTests : IDisposable
{
    private const string Gro = "salt\n2\n    1CS      CS    1   0.000   0.000   0.000\n" +
        "    2CL      CL    2   0.200   0.200   0.150\n0.4 0.4 0.4\n";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Each_frame_has_the_energy_that_it_has_alone()
    {
        string[] frames =
        [
            Dump(4, "1 1 1 0 0 0", "2 1 -1 1 0 0", "3 2 1 2 2 2", "4 2 -1 2 2 3"),
            Dump(4, "1 1 1 0 0 0", "2 0 -1 1 1 0"),
            Dump(9, "1 1 2 0 0 0", "2 1 -1 1 1 0", "3 1 -1 0 1 1"),
        ];
        double Alone(string frame) => Evaluate(_scratch.Write("one", frame), "--exclude-molecules").Energy;

        Outcome outcome = Evaluate(_scratch.Write("all", string.Concat(frames)), "--exclude-molecules");

        AssertClose(frames.Select(Alone), outcome.Frames.Select(frame => (double)frame["energy"]!), 1e-9);
        outcome.AssertWarned("frame 2: --exclude-molecules excludes nothing");
    }

    [Fact]
    public void Frames_share_one_solver()
    {
        using var kept = new KeptSolver();
        CoulombSolver SetUp(double edge)
        {
            var frame = new PeriodicStructure(Lattice.FromVectors([edge, 0], [0, 1]), [0, 0], [0.0]);
            var problem = new Problem(frame, frame, ReportUnits.For(frame, chosen: null));
            return kept.SetUp(problem, new SolverOptions(), TestContext.Current.CancellationToken);
        }

        CoulombSolver first = SetUp(1);

        Assert.Same(first, SetUp(2));
        Assert.Equal(2, first.Lattice.Volume);
    }

    [Fact]
    public void Listed_pairs_follow_a_dump_s_ids()
    {
        string[] atoms = ["1 0 1 0 0 0", "2 0 -2 1 0 0", "3 0 1 2 2 2"];
        string input = _scratch.Write("a", Dump(6, atoms) + Dump(6, [.. atoms.Reverse()]));

        Outcome outcome = Evaluate(input, "--pairs", _scratch.Write("pairs.txt", "0 1\n"));

        Assert.Equal((double)outcome.Frames[0]["energy"]!, (double)outcome.Frames[1]["energy"]!, 1e-9);
    }

    [Fact]
    public void What_every_frame_repeats_is_warned_of_once()
    {
        string input = _scratch.Write("a", string.Concat(Enumerable.Repeat(Dump(4, "1 0 1 0 0 0"), 5)));

        Assert.Single(Evaluate(input).Succeeded().Error.TrimEnd().Split('\n'));
    }

    [Fact]
    public void Nanometres_give_the_same_energy_and_an_XYZ_in_angstroms()
    {
        string angstroms = _scratch.Write("a", Dump(4, "1 0 1 0 0 0", "2 0 -1 2 2 1.5"));
        Outcome expected = Evaluate(angstroms, "--gradients", "-o", _scratch["a.csv"]);

        Outcome outcome =
            Evaluate(_scratch.Write("b.gro", Gro), "--charge", "Cs=1,Cl=-1", "--gradients", "-o", _scratch["b.xyz"]);

        Assert.Equal("nm", (string?)outcome.Json["length_unit"]);
        Assert.Equal(expected.Energy, outcome.Energy, 1e-9);
        Assert.Equal(expected.Energy, Evaluate(_scratch["b.xyz"]).Energy, 1e-9);
        double force = Flags.Flag.Number(File.ReadLines(_scratch["b.xyz"]).Last().Split(' ')[^1]);
        Assert.Equal(Columns(_scratch["a.csv"], "force_z")[1], force, 1e-9);
    }

    [Fact]
    public void Targets_are_converted_to_the_input_s_unit()
    {
        string targets = _scratch.Write("t.xyz", "1\n\nX 1 0 0\n");

        Evaluate(_scratch.Write("a.gro", Gro), "--charge", "Cs=1,Cl=-1", "--targets", targets, "-o", _scratch["a.csv"])
            .Succeeded();

        AssertClose([0, 0.2, 0.1], Columns(_scratch["a.csv"], "x"), 1e-15);
    }

    [Theory]
    [InlineData("electron", 1, 27.211386245988)]
    [InlineData("nano", 1, 1.439964547842567)]
    [InlineData("lj", 1, 1)]
    [InlineData("si", 1.602176634e-19, 14.39964547842567e-10)]
    public void LAMMPS_units_fix_the_energy(string units, double charge, double coulombConstant)
    {
        const double CaesiumChloride = -1.762674773070988;
        string input = _scratch.Write("a", Dump(2, $"1 0 {List([charge])} 0 0 0", $"2 0 {List([-charge])} 1 1 1"));

        double energy = Evaluate(input, "--lammps-units", units).Energy;

        Assert.Equal(CaesiumChloride, energy * Math.Sqrt(3) / coulombConstant, 1e-9);
    }

    private static string Dump(int edge, params string[] atoms) =>
        $"ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n{atoms.Length}\nITEM: BOX BOUNDS pp pp pp\n" +
        $"0 {edge}\n0 {edge}\n0 {edge}\nITEM: ATOMS id mol q x y z\n{string.Join('\n', atoms)}\n";
}
