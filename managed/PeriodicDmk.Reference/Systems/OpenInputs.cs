namespace PeriodicDmk.Reference.Systems;

/// <summary>Hard inputs with open directions: ordered matter with faces, polar and charged.</summary>
public static class OpenInputs
{
    private static readonly OrderedDictionary<string, Func<int, int, ChargeSystem>> Recipes = new()
    {
        ["rock-salt-slab"] = Cut("rock-salt", true, true, false),
        ["polar-slab"] = Cut("wurtzite", true, true, false),
        ["oblique-polar-slab"] = Cut("zincblende", false, true, true),
        ["water-slab"] = Cut("water", true, false, true),
        ["charged-slab"] = Cut("wigner", true, true, false),
        ["capacitor"] = (count, _) => Plates([1, 0, 0, 0, 1, 0, 0, 0, 0], [true, true, false], count),
        ["rock-salt-wire"] = Cut("rock-salt", false, false, true),
        ["oblique-wire"] = Cut("fluorite", true, false, false),
        ["charged-wire"] = Cut("wigner", false, true, false),
        ["rock-salt-cube"] = Cut("rock-salt", false, false, false),
        ["polar-crystallite"] = Cut("wurtzite", false, false, false),
        ["charged-cube"] = Cut("wigner", false, false, false),
        ["checkerboard-strip-2d"] = Cut("checkerboard-2d", true, false),
        ["polar-strip-2d"] = Cut("honeycomb-2d", false, true),
        ["capacitor-2d"] = (count, _) => Plates([1, 0, 0, 0], [true, false], count),
        ["checkerboard-patch-2d"] = Cut("checkerboard-2d", false, false),
        ["charged-patch-2d"] = Cut("abrikosov-2d", false, false),
    };

    /// <summary>The name of every input. Those in 2D end in "-2d".</summary>
    public static IReadOnlyList<string> Names { get; } = [.. Recipes.Keys];

    /// <summary>Makes an input with as near to <paramref name="count"/> charges as whole unit cells allow.</summary>
    public static ChargeSystem Create(string name, int count, int seed = 1) => Recipes.Named(name)(count, seed);

    private static Func<int, int, ChargeSystem> Cut(string bulk, params bool[] periodic) =>
        (count, seed) => HardInputs.Create(bulk, count, seed).WithPeriodic(periodic);

    // Two layers of opposite charges, as far apart as they are wide.
    private static ChargeSystem Plates(double[] cell, bool[] periodic, int count)
    {
        int d = periodic.Length;
        int side = Math.Max(1, (int)Math.Round(Math.Pow(count / 2.0, 1.0 / (d - 1))));
        return new ChargeSystem(cell, [.. new double[(2 * d) - 1], side], [1, -1]) { Periodic = periodic }
            .Replicate([.. periodic.Select(repeats => repeats ? side : 1)]);
    }
}
