namespace PeriodicDmk.Benchmarks.Support;

/// <summary>The workloads, and other distributions by which to see whether the planner generalises.</summary>
internal static class Inputs
{
    /// <summary>A molten salt of charged hard spheres. Unlike the silica, it needs no other program.</summary>
    public const string Melt = "melt";

    /// <summary>64 ions of warm rock salt, whatever the count.</summary>
    public const string SmallCell = "small-cell";

    private static readonly double[] Box = [1, 0, 0, 0, 1.2, 0, 0.3, 0, 1.5];

    // Each maps uniform fractional coordinates to those of its shape.
    private static readonly OrderedDictionary<string, (double[] Cell, Func<double[], double[]> Shape)> Others = new()
    {
        ["droplet"] = (Box, u => Ball(0.12 * Math.Cbrt(u[0]), u)),
        ["cusp"] = (Box, u => Ball(0.5 * u[0], u)),
        ["film"] = (Box, u => [u[0], u[1], 0.5 + (0.03 * u[2])]),
        ["helix"] = (Box, u => [Coil(double.CosPi(6 * u[2]), u[0]), Coil(double.SinPi(6 * u[2]), u[1]), u[2]]),
        ["boundary-layer-2d"] = ([1, 0, 0, 1], u => [u[0], Math.Pow(u[1], 3)]),
    };

    public static IReadOnlyList<string> OtherNames { get; } = [.. Others.Keys];

    public static ChargeSystem Create(BenchInput input)
    {
        if (input.Name == Melt)
        {
            return MoltenSalt(input);
        }

        if (input.Name == SmallCell)
        {
            return HardInputs.Create("warm-rock-salt", 64);
        }

        if (!Others.TryGetValue(input.Name, out (double[] Cell, Func<double[], double[]> Shape) other))
        {
            return input.Create();
        }

        var random = new SeededRandom(input.Seed);
        int d = other.Cell.Length == 4 ? 2 : 3;
        double[] fractional = [.. Enumerable.Range(0, input.Count).SelectMany(_ => other.Shape(random.Uniforms(d)))];
        return ChargeSystem.FromFractional(other.Cell, fractional, random.NeutralCharges(input.Count));
    }

    // Copies of a small melt, as near to the count as they come, shaken so that no two are alike.
    private static ChargeSystem MoltenSalt(BenchInput input)
    {
        ChargeSystem unit = HardInputs.Create(Melt, 1, input.Seed);
        double copies = Math.Max(1, (double)input.Count / unit.Count);
        int side = (int)Math.Round(Math.Cbrt(copies));
        ChargeSystem melt = unit.Replicate(side, side, (int)Math.Round(copies / (side * side)));
        var random = new SeededRandom(input.Seed);
        return new(melt.Cell, Array.ConvertAll(melt.Positions, x => x + (0.03 * random.Normal())), melt.Charges);
    }

    private static double[] Ball(double radius, double[] u)
    {
        double z = (2 * u[2]) - 1;
        double ring = radius * Math.Sqrt(1 - (z * z));
        return [0.5 + (ring * double.CosPi(2 * u[1])), 0.5 + (ring * double.SinPi(2 * u[1])), 0.5 + (radius * z)];
    }

    private static double Coil(double turn, double across) => 0.5 + (0.3 * turn) + (0.02 * across);
}
