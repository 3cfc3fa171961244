namespace PeriodicDmk.Reference.Systems;

/// <summary>
/// The inputs on which accuracy is calibrated. Random charges are the easy case, since long waves dominate their
/// field; ordered and screened matter is the hard one. Some inputs carry a net charge and need a background.
/// </summary>
public static class HardInputs
{
    private static readonly OrderedDictionary<string, Recipe> Recipes = new()
    {
        ["rock-salt"] = Solid(Crystals.RockSalt, 0),
        ["warm-rock-salt"] = Solid(Crystals.RockSalt, 0.05),
        ["caesium-chloride"] = Solid(Crystals.CaesiumChloride, 0),
        ["zincblende"] = Solid(Crystals.Zincblende, 0),
        ["fluorite"] = Solid(Crystals.Fluorite, 0),
        ["wurtzite"] = Solid(Crystals.Wurtzite, 0),
        ["perovskite"] = Solid(Crystals.Perovskite, 0),
        ["warm-perovskite"] = Solid(Crystals.Perovskite, 0.02),
        ["wigner"] = Solid(Crystals.Wigner, 0),
        ["melt"] = Melt(3),
        ["water"] = (count, random) => Liquids.Water(3, count, random),
        ["dipoles"] = (count, random) => Liquids.Dipoles(3, count, 0.5, random),
        ["clusters"] = Workload("tri-iso-clusters"),
        ["random"] = Workload("tri-iso-uniform"),
        ["checkerboard-2d"] = Solid(Crystals.Checkerboard, 0),
        ["warm-checkerboard-2d"] = Solid(Crystals.Checkerboard, 0.05),
        ["honeycomb-2d"] = Solid(Crystals.Honeycomb, 0),
        ["warm-honeycomb-2d"] = Solid(Crystals.Honeycomb, 0.02),
        ["abrikosov-2d"] = Solid(Crystals.Abrikosov, 0),
        ["melt-2d"] = Melt(2),
        ["water-2d"] = (count, random) => Liquids.Water(2, count, random),
        ["dipoles-2d"] = (count, random) => Liquids.Dipoles(2, count, 0.5, random),
        ["clusters-2d"] = Workload("ring1-clusters"),
        ["random-2d"] = Workload("ring1"),
    };

    /// <summary>The name of every input. Those in 2D end in "-2d".</summary>
    public static IReadOnlyList<string> Names { get; } = [.. Recipes.Keys];

    /// <summary>Makes an input with as near to <paramref name="count"/> charges as whole unit cells allow.</summary>
    public static ChargeSystem Create(string name, int count, int seed = 1) => Recipes.Named(name)(count, new(seed));

    private delegate ChargeSystem Recipe(int count, SeededRandom random);

    private static Recipe Solid(ChargeSystem unit, double warmth) =>
        (count, random) => Tile(unit, count, warmth, random);

    private static Recipe Melt(int dimension) =>
        (count, random) => Tile(Liquids.Melt(dimension, random), count, 0.03, random);

    private static Recipe Workload(string name) =>
        (count, random) => Workloads.Create(name, count, (int)random.Uniform(0, int.MaxValue));

    // Repeats a cell, then displaces each coordinate by a normal deviate of warmth times the spacing.
    internal static ChargeSystem Tile(ChargeSystem unit, int count, double warmth, SeededRandom random)
    {
        int side = Math.Max(1, (int)Math.Round(Math.Pow((double)count / unit.Count, 1.0 / unit.Dimension)));
        ChargeSystem tiled = unit.Replicate([.. Enumerable.Repeat(side, unit.Dimension)]);
        double deviation = warmth * unit.Spacing;
        return tiled.WithPositions([.. tiled.Positions.Select(x => x + (deviation * random.Normal()))]);
    }
}
