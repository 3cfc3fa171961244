namespace PeriodicDmk.Benchmarks.Peers;

/// <summary>A setting of a particle-mesh Ewald sum, in angstrom.</summary>
/// <param name="Method">The peer's name for the variant.</param>
/// <param name="Order">The grid points that a charge covers along an axis.</param>
/// <param name="Cutoff">The real-space cutoff.</param>
internal sealed record MeshSetting(string Method, int Order, double Cutoff)
{
    /// <summary>Ewald's parameter.</summary>
    public double Alpha { get; init; }

    public int[] Grid { get; init; } = [];

    /// <summary>The grid's height over the cell's, which is more than 1 for a slab.</summary>
    public double Padding { get; init; } = 1;

    /// <summary>One of the peer's other pair loops, or empty.</summary>
    public string Kernel { get; init; } = "";

    public override string ToString() => $"{Method}, cutoff {Cutoff:0.0}, order {Order}, "
        + $"grid {string.Join(" x ", Grid)}{(Padding > 1 ? $", slab {Padding}" : "")}"
        + (Kernel.Length > 0 ? $", {Kernel}" : "");
}
