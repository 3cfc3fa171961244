namespace PeriodicDmk.Reference.Systems;

/// <summary>
/// Hard inputs with screening. It is fixed in units of the spacing, so that the physics does not change with the count.
/// </summary>
public static class YukawaInputs
{
    // Values of kappa times the spacing.
    private const double Faint = 1e-9;
    private const double Weak = 0.05;
    private const double Middling = 1;
    private const double Strong = 6;
    private const double Extreme = 40;

    private static readonly OrderedDictionary<string, Func<int, int, ChargeSystem>> Recipes = new()
    {
        ["faint-bcc"] = Screen(HardInputs.Create, "wigner", Faint),
        ["weak-bcc"] = Screen(HardInputs.Create, "wigner", Weak),
        ["bcc"] = Screen(HardInputs.Create, "wigner", Middling),
        ["strong-fcc"] = (count, seed) => Colloid(count, 0, seed),
        ["warm-strong-fcc"] = (count, seed) => Colloid(count, 0.05, seed),
        ["faint-rock-salt"] = Screen(HardInputs.Create, "rock-salt", Faint),
        ["rock-salt"] = Screen(HardInputs.Create, "rock-salt", Middling),
        ["electrolyte"] = Screen(HardInputs.Create, "melt", Middling),
        ["extreme-clusters"] = Screen(HardInputs.Create, "clusters", Extreme),
        ["weak-ferroelectric"] = Screen(DipoleInputs.Create, "ferroelectric", Weak),
        ["strong-chains"] = Screen(DipoleInputs.Create, "chains", Strong),
        ["plastic-salt"] = Screen(DipoleInputs.Create, "plastic-salt", Middling),
        ["weak-charged-slab"] = Screen(OpenInputs.Create, "charged-slab", Weak),
        ["strong-charged-slab"] = Screen(OpenInputs.Create, "charged-slab", Strong),
        ["faint-capacitor"] = Screen(OpenInputs.Create, "capacitor", Faint),
        ["polarised-slab"] = Screen(DipoleInputs.Create, "polarised-slab", Middling),
        ["weak-charged-wire"] = Screen(OpenInputs.Create, "charged-wire", Weak),
        ["charged-cube"] = Screen(OpenInputs.Create, "charged-cube", Middling),
        ["faint-triangular-2d"] = Screen(HardInputs.Create, "abrikosov-2d", Faint),
        ["weak-triangular-2d"] = Screen(HardInputs.Create, "abrikosov-2d", Weak),
        ["strong-triangular-2d"] = Screen(HardInputs.Create, "abrikosov-2d", Strong),
        ["checkerboard-2d"] = Screen(HardInputs.Create, "checkerboard-2d", Middling),
        ["extreme-clusters-2d"] = Screen(HardInputs.Create, "clusters-2d", Extreme),
        ["plastic-salt-2d"] = Screen(DipoleInputs.Create, "plastic-salt-2d", Middling),
        ["weak-polar-strip-2d"] = Screen(OpenInputs.Create, "polar-strip-2d", Weak),
        ["charged-patch-2d"] = Screen(OpenInputs.Create, "charged-patch-2d", Middling),
    };

    /// <summary>The name of every input. Those in 2D end in "-2d".</summary>
    public static IReadOnlyList<string> Names { get; } = [.. Recipes.Keys];

    /// <summary>Makes an input with as near to <paramref name="count"/> sources as whole unit cells allow.</summary>
    public static ChargeSystem Create(string name, int count, int seed = 1) => Recipes.Named(name)(count, seed);

    private static Func<int, int, ChargeSystem> Screen(
        Func<string, int, int, ChargeSystem> create, string name, double strength) => (count, seed) =>
    {
        ChargeSystem system = create(name, count, seed);
        return system.WithScreening(strength / system.Spacing);
    };

    // Under strong screening, like charges pack into the face-centred lattice.
    private static ChargeSystem Colloid(int count, double warmth, int seed)
    {
        var unit = new ChargeSystem(Crystals.Zincblende.Cell, [0, 0, 0], [1]);
        return HardInputs.Tile(unit.WithScreening(Strong / unit.Spacing), count, warmth, new(seed));
    }
}
