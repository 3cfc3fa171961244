using System.Text.RegularExpressions;
using PeriodicDmk.Benchmarks.Melt;

namespace PeriodicDmk.Benchmarks.Peers;

/// <summary>LAMMPS's PPPM, for Coulomb forces alone.</summary>
internal sealed partial class Pppm : IPeer
{
    // Its mesh loses an atom that moves by much over half the skin, which the melt's fastest do in these steps.
    private const double Skin = 1;
    private const int ListLife = 10;

    private static readonly double[] SlabFactors = [1.4, 1.2, 1];

    public string Name => "LAMMPS";

    public CondaProgram Program => Lammps.Program;

    // The pair loops of its OPT and OPENMP packages are no faster on one thread.
    public IReadOnlyList<string> OtherKernels => [];

    public IEnumerable<MeshSetting> Candidates(Flight flight, double goal)
    {
        int order = goal > 3e-4 ? 6 : 7;
        double Cutoff(double factor) => factor * flight.Spacing * (1.2 - (0.45 * Math.Log10(goal)));
        if (!flight.IsSlab)
        {
            // Differentiating the window (ad) takes half the FFTs of the usual way (ik), but ten seconds to set up.
            // The time is flat to 15% either side of this cutoff, so no other is tried.
            return [new("ad", order, Cutoff(1.02))];
        }

        // On a slab, ad is off by percents. With this padding the slab's images take about half of the error.
        double padding = Math.Round(0.6 - (0.3 * Math.Log10(goal)), 2);
        return SlabFactors.Select(factor => new MeshSetting("ik", order, Cutoff(factor)) { Padding = padding });
    }

    // One long step gives the pair list its age.
    public double[] Forces(Flight flight, MeshSetting setting) =>
        Run(flight, setting, ListLife / 2, steps: 1, "fx fy fz").Values;

    // Its steps are slow and all alike, so a few serve; the last makes a pair list, which LAMMPS times apart.
    public double Seconds(Flight flight, MeshSetting setting, bool isGlance)
    {
        int steps = isGlance ? 2 : 5;
        return SecondsIn(Run(flight, setting, stride: 1, steps).Log, steps);
    }

    /// <summary>A step's time by the log of so many, of which one made a pair list.</summary>
    public static double SecondsIn(string log, int steps)
    {
        Match times = Times().Match(log);
        double Number(int group) => times.Success
            ? double.Parse(times.Groups[group].Value, null)
            : throw new InvalidOperationException("LAMMPS's log does not time a run with one pair list.");
        return ((Number(1) - Number(2)) / steps) + (Number(2) / ListLife);
    }

    [GeneratedRegex(@"Loop time of (\S+) .*\nNeigh +\| (\S+) .*Neighbor list builds = 1\n", RegexOptions.Singleline)]
    private static partial Regex Times();

    // With the mesh and gewald given, LAMMPS ignores its accuracy argument and skips a search that can take minutes.
    // An empty thermo line spares it the energy and the virial.
    private static (string Log, double[] Values) Run(
        Flight flight, MeshSetting setting, int stride, int steps, string columns = "") => Lammps.Run(
        flight.System.WithPositions(flight.At(-ListLife / 2)),
        flight.Velocities,
        $"""
        mass * {Flight.Mass}
        pair_style coul/long {setting.Cutoff}
        pair_coeff * *
        {(flight.System.Pairs.Count > 0 ? "bond_style none" : "")}
        kspace_style pppm 1e-4
        kspace_modify order {setting.Order} diff {setting.Method} gewald {setting.Alpha}
        kspace_modify mesh {string.Join(' ', setting.Grid)} {(flight.IsSlab ? $"slab {setting.Padding}" : "")}
        neighbor {Skin} bin
        neigh_modify delay 0 every {Math.Max(steps, 2)} check no
        timestep {stride}
        fix flight all nve
        thermo_style custom step
        run {steps}
        """,
        columns);
}
