using PeriodicDmk.Benchmarks.Melt;

namespace PeriodicDmk.Benchmarks.Peers;

/// <summary>Writes GROMACS's input files, whose lengths are in nanometres.</summary>
internal static class GromacsInput
{
    // In picoseconds. A power of two keeps the flight exact.
    private const double Step = 1.0 / 1024;

    /// <summary>Makes the run input for a flight, with steps that are <paramref name="stride"/> of its own.</summary>
    /// <remarks>
    /// The pair list has no buffer beyond what its clusters give, which is the fastest; the pairs that it then misses
    /// are part of the measured error.
    /// </remarks>
    public static string Write(string folder, Flight flight, MeshSetting setting, int stride, int forcesEvery) => Make(
        folder,
        Topology(flight.System),
        Coordinates(flight.Edges, flight.At(-Gromacs.ListLife / 2), [.. flight.Velocities.Select(v => v / Step)]),
        $"""
        dt = {stride * Step}
        continuation = yes
        comm-mode = none
        nstlog = 0
        nstenergy = 0
        nstcalcenergy = 1000
        nstfout = {forcesEvery}
        nstlist = {Gromacs.ListLife}
        verlet-buffer-tolerance = -1
        rlist = {setting.Cutoff / 10}
        rvdw = {setting.Cutoff / 10}
        rcoulomb = {setting.Cutoff / 10}
        coulombtype = {setting.Method}
        ewald-rtol = {Erfc(setting.Alpha * setting.Cutoff)}
        pme-order = {setting.Order}
        fourier-nx = {setting.Grid[0]}
        fourier-ny = {setting.Grid[1]}
        fourier-nz = {setting.Grid[2]}
        """);

    /// <summary>Makes a run input from its three parts, and returns its path.</summary>
    public static string Make(string folder, string topology, IEnumerable<string> coordinates, string parameters)
    {
        File.WriteAllText(Path.Combine(folder, "topol.top"), topology + "\n");
        File.WriteAllLines(Path.Combine(folder, "conf.g96"), coordinates);
        File.WriteAllText(Path.Combine(folder, "grompp.mdp"), parameters + "\n");
        Gromacs.Gmx.Run(folder, ["grompp", "-c", "conf.g96", "-maxwarn", "2"]);
        return Path.Combine(folder, "topol.tpr");
    }

    /// <summary>The GROMOS-96 format, which unlike GRO holds every bit of a single-precision number.</summary>
    public static IEnumerable<string> Coordinates(double[] edges, double[] positions, double[] velocities)
    {
        static IEnumerable<string> Block(string title, double[] values) => values.Length == 0 ? [] :
            [title, .. values.Chunk(3).Select(v => $"{v[0] / 10,15:F9}{v[1] / 10,15:F9}{v[2] / 10,15:F9}"), "END"];
        return
        [
            "TITLE", "Charges", "END",
            .. Block("POSITIONRED", positions), .. Block("VELOCITYRED", velocities), .. Block("BOX", edges),
        ];
    }

    // Copies of the shortest run of atoms that repeats. One atom type without Lennard-Jones terms selects the lightest
    // pair kernel that GROMACS has.
    private static string Topology(ChargeSystem system)
    {
        double[] charges = system.Charges;
        int size = Enumerable.Range(1, system.Count)
            .First(n => system.Count % n == 0 && charges.AsSpan(n).SequenceEqual(charges.AsSpan(..^n)));
        return string.Join('\n',
        [
            "[ defaults ]", "1 1",
            "[ atomtypes ]", $"Q {Flight.Mass} 0 A 0 0",
            "[ moleculetype ]", "Unit 0",
            "[ atoms ]", .. charges[..size].Select((charge, j) => $"{j + 1} Q 1 Unit Q {j + 1} {charge}"),
            "[ bonds ]", "[ exclusions ]",
            .. system.Pairs.Where(pair => pair.First < size).Select(pair => $"{pair.First + 1} {pair.Second + 1}"),
            "[ system ]", "Charges",
            "[ molecules ]", $"Unit {system.Count / size}",
        ]);
    }

    // Laplace's continued fraction, which is quick for arguments over 2.
    private static double Erfc(double x) => Math.Exp(-x * x) / Math.Sqrt(Math.PI)
        / Enumerable.Range(1, 30).Reverse().Aggregate(x, (f, k) => x + (k / 2.0 / f));
}
