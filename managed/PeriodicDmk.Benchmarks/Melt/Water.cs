using PeriodicDmk.Benchmarks.Peers;

namespace PeriodicDmk.Benchmarks.Melt;

/// <summary>97,200 atoms of SPC/E water at 300 K, in angstrom, with the pairs within each molecule excluded.</summary>
internal static class Water
{
    private const double Temperature = 300;
    private const double MoleculeMass = 18.015;

    private static readonly double[] SiteCharges = [-0.8476, 0.4238, 0.4238];

    /// <summary>Steps of 2 fs, in which each molecule moves as a whole.</summary>
    public static Flight Bulk()
    {
        ChargeSystem copies = SmallBox().Replicate(5, 5, 6);
        int molecules = copies.Count / 3;
        ChargeSystem water = copies.WithPositions(Cache.GetOrAdd("water", () => Stirred(copies))).WithPairs(
            [.. Enumerable.Range(0, molecules).Select(molecule => 3 * molecule)
                .SelectMany(o => new ScaledPair[] { new(o, o + 1), new(o, o + 2), new(o + 1, o + 2) })]);
        double[] velocities = Flight.ThermalVelocities(Enumerable.Repeat(MoleculeMass, molecules), Temperature, 2);
        return new("water", water, [.. velocities.Chunk(3).SelectMany(v => (double[])[.. v, .. v, .. v])]);
    }

    // The 216 molecules that come with GROMACS.
    private static ChargeSystem SmallBox()
    {
        string path = Path.Combine(Gromacs.Gmx.Prefix, "share", "gromacs", "top", "spc216.gro");
        string[] lines = [.. File.ReadLines(path).Skip(2).Where(line => line.Length > 0)];
        double side = LastVector(lines[^1]).First();
        return new(
            [side, 0, 0, 0, side, 0, 0, 0, side],
            [.. lines[..^1].SelectMany(LastVector)],
            [.. lines[..^1].Select((_, j) => SiteCharges[j % 3])]);
    }

    // The copies are run with new velocities until they differ.
    private static double[] Stirred(ChargeSystem copies) => CondaProgram.InNewFolder<double[]>(folder =>
    {
        string topology = $"""
            #include "oplsaa.ff/forcefield.itp"
            #include "oplsaa.ff/spce.itp"
            [ system ]
            Water
            [ molecules ]
            SOL {copies.Count / 3}
            """;
        string parameters = $"""
            dt = 0.002
            nsteps = 150
            coulombtype = PME
            rcoulomb = 0.9
            rvdw = 0.9
            fourierspacing = 0.15
            gen-vel = yes
            gen-temp = {Temperature}
            gen-seed = 1
            """;
        double[] edges = [copies.Cell[0], copies.Cell[4], copies.Cell[8]];
        string input = GromacsInput.Make(
            folder, topology, GromacsInput.Coordinates(edges, copies.Positions, []), parameters);
        Gromacs.Mdrun(folder, input, kernel: "", "-c", "end.g96");
        return [.. File.ReadLines(Path.Combine(folder, "end.g96"))
            .SkipWhile(line => line != "POSITION").Skip(1).Take(copies.Count).SelectMany(LastVector)];
    });

    private static IEnumerable<double> LastVector(string line) =>
        line.Split(' ', StringSplitOptions.RemoveEmptyEntries)[^3..].Select(word => 10 * double.Parse(word, null));
}
