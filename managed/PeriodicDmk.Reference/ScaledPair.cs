namespace PeriodicDmk.Reference;

/// <summary>Two sources whose interaction at their nearest images is scaled. Other images count in full.</summary>
/// <param name="First">The index of one source.</param>
/// <param name="Second">The index of the other.</param>
/// <param name="Scale">The factor; 0 excludes the pair.</param>
public readonly record struct ScaledPair(int First, int Second, double Scale = 0);
