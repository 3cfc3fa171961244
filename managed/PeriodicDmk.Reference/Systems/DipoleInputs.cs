namespace PeriodicDmk.Reference.Systems;

/// <summary>
/// Hard inputs with point dipoles, alone and beside charges. Most are ordered, so that their errors add in phase.
/// </summary>
public static class DipoleInputs
{
    private const double Warmth = 0.05;

    private static readonly OrderedDictionary<string, Func<int, int, ChargeSystem>> Recipes = new()
    {
        ["ferroelectric"] = Order(3, _ => [0, 0, 1]),
        ["warm-ferroelectric"] = Order(3, _ => [0.48, 0.6, 0.64], Warmth),
        ["antiferroelectric"] = Order(3, n => [0, 0, Sign(n[0] + n[1])]),
        ["staggered"] = Order(3, n => [0, 0, Sign(n.Sum())]),
        ["head-to-head"] = Order(3, n => [0, 0, Sign(n[2])]),
        ["chains"] = Chains([1.6, 0, 0, 0.8, 1.4, 0, 0, 0, 0.5]),
        ["dipole-glass"] = Glass("warm-rock-salt", withCharges: false),
        ["polarised-rock-salt"] = Polarised("rock-salt"),
        ["polarised-wurtzite"] = Polarised("wurtzite"),
        ["polarised-wigner"] = Polarised("wigner"),
        ["plastic-salt"] = Glass("warm-rock-salt", withCharges: true),
        ["ferroelectric-slab"] = Cut("ferroelectric", true, true, false),
        ["antiferroelectric-slab"] = Cut("antiferroelectric", false, true, true),
        ["polarised-slab"] = Cut("polarised-wurtzite", true, false, true),
        ["chain-bundle"] = Cut("chains", false, false, true),
        ["plastic-salt-wire"] = Cut("plastic-salt", true, false, false),
        ["ferroelectric-cube"] = Cut("ferroelectric", false, false, false),
        ["ferroelectric-2d"] = Order(2, _ => [0, 1]),
        ["warm-ferroelectric-2d"] = Order(2, _ => [0.6, 0.8], Warmth),
        ["antiferroelectric-2d"] = Order(2, n => [0, Sign(n[0])]),
        ["vortices-2d"] = Order(2, n => [0.8 * Sign(n[1]), -0.6 * Sign(n[0])]),
        ["chains-2d"] = Chains([2, 0.2, 0, 0.5]),
        ["polarised-honeycomb-2d"] = Polarised("honeycomb-2d"),
        ["plastic-salt-2d"] = Glass("warm-checkerboard-2d", withCharges: true),
        ["ferroelectric-strip-2d"] = Cut("ferroelectric-2d", true, false),
        ["polarised-patch-2d"] = Cut("polarised-honeycomb-2d", false, false),
    };

    /// <summary>The name of every input. Those in 2D end in "-2d".</summary>
    public static IReadOnlyList<string> Names { get; } = [.. Recipes.Keys];

    /// <summary>Makes an input with as near to <paramref name="count"/> sources as whole unit cells allow.</summary>
    public static ChargeSystem Create(string name, int count, int seed = 1) => Recipes.Named(name)(count, seed);

    private static double Sign(double steps) => double.CosPi(steps);

    private static Func<int, int, ChargeSystem> Cut(string bulk, params bool[] periodic) =>
        (count, seed) => Create(bulk, count, seed).WithPeriodic(periodic);

    // Dipoles on the unit cubic or square lattice, in a pattern that repeats after two steps.
    private static Func<int, int, ChargeSystem> Order(int d, Func<double[], double[]> dipoleAt, double warmth = 0)
    {
        ChargeSystem sites = d == 2 ? Crystals.Checkerboard : Crystals.RockSalt;
        ChargeSystem unit = sites.WithCharges(new double[sites.Count])
            .WithDipoles([.. sites.Positions.Chunk(d).SelectMany(dipoleAt)]);
        return (count, seed) => HardInputs.Tile(unit, count, warmth, new(seed));
    }

    // Head to tail along the last vector, which is the short one, as in a ferrofluid.
    private static Func<int, int, ChargeSystem> Chains(double[] cell)
    {
        int d = cell.Length == 4 ? 2 : 3;
        var unit = new ChargeSystem(cell, new double[d], [0]) { Dipoles = [.. new double[d - 1], 1] };
        return (count, seed) => HardInputs.Tile(unit, count, 0, new(seed));
    }

    // Each ion's dipole is its charge times one oblique shift, so that both make fields of the same size.
    private static Func<int, int, ChargeSystem> Polarised(string crystal) => (count, seed) =>
    {
        ChargeSystem ions = HardInputs.Create(crystal, count, seed);
        double spacing = ions.Spacing;
        double[] shift = ions.Dimension == 2 ? [0.3, 0.4] : [0.24, 0.3, 0.32];
        return ions.WithDipoles([.. ions.Charges.SelectMany(q => shift.Select(x => q * spacing * x))]);
    };

    // Unit dipoles in random directions.
    private static Func<int, int, ChargeSystem> Glass(string crystal, bool withCharges) => (count, seed) =>
    {
        ChargeSystem sites = HardInputs.Create(crystal, count, seed);
        var random = new SeededRandom(~seed);
        return sites.WithCharges(withCharges ? sites.Charges : new double[sites.Count])
            .WithDipoles([.. sites.Charges.SelectMany(_ => random.Direction(sites.Dimension))]);
    };
}
