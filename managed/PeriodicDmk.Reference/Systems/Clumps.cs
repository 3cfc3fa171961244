namespace PeriodicDmk.Reference.Systems;

/// <summary>
/// Tight clumps of equal charges in a unit cell. Their terms are all alike, so rounding errors add in phase, and that
/// shows at distant targets. Some carry a net charge and need a background.
/// </summary>
public static class Clumps
{
    private const double Width = 1e-5;
    private const int SmallClump = 300;
    private const int TargetCount = 48;

    // The most charges in a clump, and whether each clump has an opposite one close by.
    private static readonly OrderedDictionary<string, (int Size, bool IsPaired)> Kinds = new()
    {
        ["clump"] = (int.MaxValue, false),
        ["opposite-clumps"] = (int.MaxValue, true),
        ["small-clumps"] = (SmallClump, false),
        ["opposite-small-clumps"] = (SmallClump, true),
    };

    /// <summary>The name of every input. Those in 2D end in "-2d".</summary>
    public static IReadOnlyList<string> Names { get; } = [.. Kinds.Keys, .. Kinds.Keys.Select(kind => kind + "-2d")];

    /// <summary>Makes an input, and targets spread over its cell.</summary>
    public static (ChargeSystem System, double[] Targets) Create(string name, int count, int seed = 1)
    {
        if (!Names.Contains(name))
        {
            throw new ArgumentException($"There is no input '{name}'. Choose from {string.Join(", ", Names)}.");
        }

        int d = Kinds.ContainsKey(name) ? 3 : 2;
        (int size, bool isPaired) = Kinds[d == 3 ? name : name[..^3]];
        size = Math.Min(size, isPaired ? (count + 1) / 2 : count);
        var random = new SeededRandom(seed);
        double[] targets = random.Uniforms(TargetCount * d);
        double[] positions = new double[d * count];
        double[] charges = new double[count];
        double[] centre = [];
        for (int j = 0; j < count; j++)
        {
            bool isOdd = j / size % 2 == 1;
            if (j % size == 0)
            {
                centre = isPaired && isOdd
                    ? [.. centre.Zip(random.Direction(d), (x, direction) => x + (10 * Width * direction))]
                    : random.Uniforms(d);
            }

            charges[j] = isOdd ? -1 : 1;
            for (int k = 0; k < d; k++)
            {
                positions[(d * j) + k] = centre[k] + random.Uniform(-Width / 2, Width / 2);
            }
        }

        return (new(d == 2 ? [1, 0, 0, 1] : [1, 0, 0, 0, 1, 0, 0, 0, 1], positions, charges), targets);
    }
}
