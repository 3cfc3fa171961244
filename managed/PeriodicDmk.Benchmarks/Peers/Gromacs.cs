using System.Buffers.Binary;
using System.Text.RegularExpressions;
using PeriodicDmk.Benchmarks.Melt;

namespace PeriodicDmk.Benchmarks.Peers;

/// <summary>GROMACS's smooth PME, for Coulomb forces alone.</summary>
internal sealed partial class Gromacs : IPeer
{
    /// <summary>The steps for which a pair list is kept.</summary>
    public const int ListLife = 40;

    // A kJ/mol/nm in eV per angstrom, by the Coulomb constant in each.
    private const double ForceUnit = Flight.CoulombConstant / 138.935457644 / 100;

    private static readonly double[] CutoffFactors = [0.9, 1.04, 1.2];

    // Near its rounding error a finer grid gains nothing, so the search starts from the coarsest.
    private static readonly double[] FactorsNearRounding = [1.2, 1.1, 1, 0.92];

    public static CondaProgram Gmx { get; } = new("gromacs", "gmx");

    public string Name => "GROMACS";

    public CondaProgram Program => Gmx;

    // Its tabulated Ewald kernels are slower than the usual, analytical ones.
    public IReadOnlyList<string> OtherKernels => ["SIMD_2XNN"];

    // P3M-AD is its PME with the best influence function, which is no slower.
    public IEnumerable<MeshSetting> Candidates(Flight flight, double goal) =>
        from order in goal > 3e-5 ? Enumerable.Range(goal > 3e-4 ? 4 : 5, 2) : [6]
        from factor in goal > 3e-5 ? CutoffFactors : FactorsNearRounding
        select new MeshSetting("P3M-AD", order, factor * flight.Spacing * (1.45 - (0.6 * Math.Log10(goal))));

    /// <summary>Runs one thread on a run input, and returns the log.</summary>
    public static string Mdrun(string folder, string input, string kernel, params string[] options)
    {
        Gmx.Run(
            folder,
            ["mdrun", "-s", input, "-nt", "1", "-nb", "cpu", "-pin", "off", "-notunepme", .. options],
            kernel.Length > 0 ? ["GMX_NBNXN_" + kernel] : []);
        return File.ReadAllText(Path.Combine(folder, "md.log"));
    }

    /// <summary>A step's time by the log of a run whose counters saw so many.</summary>
    public static double SecondsIn(string log, int steps) => WallTime().Match(log) is { Success: true } time
        ? double.Parse(time.Groups[1].Value, null) / steps
        : throw new InvalidOperationException("GROMACS's log holds no time.");

    // One long step gives the pair list its age. The last frame of the trajectory ends with its forces.
    public double[] Forces(Flight flight, MeshSetting setting) => CondaProgram.InNewFolder<double[]>(folder =>
    {
        string input = GromacsInput.Write(folder, flight, setting, ListLife / 2, forcesEvery: 1);
        Mdrun(folder, input, setting.Kernel, "-nsteps", "1", "-noconfout");
        return [.. File.ReadAllBytes(Path.Combine(folder, "traj.trr"))[^(12 * flight.System.Count)..]
            .Chunk(4).Select(bytes => ForceUnit * BinaryPrimitives.ReadSingleBigEndian(bytes))];
    });

    // Step 0 is left out. Of a list's life of steps, the last makes a new list, and gives the energy too.
    public double Seconds(Flight flight, MeshSetting setting, bool isGlance) => CondaProgram.InNewFolder(folder =>
    {
        string digest = Cache.Digest(flight.Key, Gmx.Build, setting with { Kernel = "" });
        string input = Path.GetFullPath(Path.Combine(Cache.Folder, $"{Name}-{flight.Name}-{digest}.tpr"));
        if (!File.Exists(input))
        {
            File.Move(GromacsInput.Write(folder, flight, setting, stride: 1, forcesEvery: 0), input, overwrite: true);
        }

        int steps = isGlance ? 5 : ListLife;
        string log = Mdrun(folder, input, setting.Kernel, "-nsteps", $"{steps}", "-resetstep", "1", "-noconfout");
        return SecondsIn(log, steps);
    });

    [GeneratedRegex(@"\n +Time: +\S+ +(\S+)")]
    private static partial Regex WallTime();
}
