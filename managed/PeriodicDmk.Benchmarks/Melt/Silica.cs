using PeriodicDmk.Benchmarks.Peers;

namespace PeriodicDmk.Benchmarks.Melt;

/// <summary>Molten silica at 4000 K, in angstrom, by the model of van Beest, Kramer and van Santen.</summary>
internal static class Silica
{
    private const double SiliconMass = 28.0855;
    private const double OxygenMass = 15.9994;
    private const double Temperature = 4000;

    // Room for the ions that leave a slab's faces, since LAMMPS has walls there.
    private const double Headroom = 3;

    // The short Lennard-Jones walls keep hot ions out of the Buckingham potential's collapse.
    private static readonly string Model = $"""
        mass 1 {SiliconMass}
        mass 2 {OxygenMass}
        pair_style hybrid/overlay buck/coul/long 6.0 lj/cut 1.9
        pair_coeff 1 1 buck/coul/long 0 1 0
        pair_coeff 1 2 buck/coul/long 18003.7572 0.205205 133.5381
        pair_coeff 2 2 buck/coul/long 1388.773 0.362319 175.0
        pair_coeff 1 2 lj/cut 1.0 1.158 1.3
        pair_coeff 2 2 lj/cut 1.0 1.693 1.9
        kspace_style pppm 1e-3
        neighbor 1.0 bin
        neigh_modify delay 0
        timestep 0.0015
        fix motion all nve
        """;

    /// <summary>2,880 ions, melted from cristobalite at 8000 K and then cooled.</summary>
    private static ChargeSystem Small => Simulate("silica-small", Cristobalite().Replicate(5, 4, 6), $"""
        velocity all create 8000 1 mom yes
        fix bath all temp/berendsen 8000 8000 0.03
        run 1500
        fix bath all temp/berendsen {Temperature} {Temperature} 0.1
        run 1200
        """);

    /// <summary>103,680 ions: copies of the small melt, run with new velocities until they differ.</summary>
    private static ChargeSystem Large => Simulate("silica-large", Small.Replicate(3, 4, 3), $"""
        velocity all create {Temperature} 2 mom yes
        run 60
        """);

    /// <summary>Steps of 1 fs in the periodic melt.</summary>
    public static Flight Bulk() => InFlight("melt", Large);

    /// <summary>The same ions, with the cell open along z.</summary>
    public static Flight Slab()
    {
        ChargeSystem melt = Large;
        double[] cell = [.. melt.Cell[..8], melt.Cell[8] + (2 * Headroom)];
        double[] positions = [.. melt.Positions.Select((x, i) => i % 3 == 2 ? x + Headroom : x)];
        return InFlight("slab", new(cell, positions, melt.Charges) { Periodic = [true, true, false] });
    }

    private static Flight InFlight(string name, ChargeSystem melt) => new(name, melt, Flight.ThermalVelocities(
        melt.Charges.Select(charge => charge > 0 ? SiliconMass : OxygenMass), Temperature, femtoseconds: 1));

    private static ChargeSystem Simulate(string name, ChargeSystem start, string commands) => start.WithPositions(
        Cache.GetOrAdd(name, () => Lammps.Run(start, [], $"{Model}\n{commands}", "x y z").Values));

    // Silicon on a diamond lattice, with oxygen at the middle of each bond.
    private static ChargeSystem Cristobalite()
    {
        const double Side = 7.13;
        double[][] corners = [[0, 0, 0], [0, 4, 4], [4, 0, 4], [4, 4, 0]];
        double[][] motif = [[0, 0, 0], [2, 2, 2], [1, 1, 1], [1, 7, 7], [7, 1, 7], [7, 7, 1]];
        return ChargeSystem.FromFractional(
            [Side, 0, 0, 0, Side, 0, 0, 0, Side],
            [.. corners.SelectMany(corner => motif.SelectMany(site => corner.Zip(site, (a, b) => (a + b) % 8 / 8)))],
            [.. corners.SelectMany(_ => motif.Select((_, site) => site < 2 ? 2.4 : -1.2))]);
    }
}
