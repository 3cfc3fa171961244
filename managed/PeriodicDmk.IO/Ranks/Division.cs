using System.Numerics;
using PeriodicDmk.Ranks;

namespace PeriodicDmk.IO;

/// <summary>A frame whose rows are divided evenly among ranks, in their order.</summary>
internal sealed record Division(RankGroup Ranks, long Sites)
{
    public long FirstSite => Rows(Ranks, Sites).First;

    public static (long First, long Count) Rows(RankGroup ranks, long rows)
    {
        (long each, long spare) = Math.DivRem(rows, ranks.Size);
        return (ranks.Rank * each + Math.Min(ranks.Rank, spare), each + (ranks.Rank < spare ? 1 : 0));
    }
}

/// <summary>
/// Figures of a whole frame, from those of the rows at hand. Whatever is reported of the sites must pass through here,
/// and all ranks must ask in the same order. A frame that is not divided gives its own figure back.
/// </summary>
internal static class WholeFrame
{
    public static T[] Collect<T>(this PeriodicStructure structure, T value)
        where T : unmanaged => structure.Division?.Ranks.Collect(value) ?? [value];

    public static T[] Join<T>(this PeriodicStructure structure, T[] values)
        where T : unmanaged => structure.Division?.Ranks.Join<T>(values) ?? values;

    public static bool Any(this PeriodicStructure structure, bool holds) => structure.Collect(holds).Contains(true);

    public static T Sum<T>(this PeriodicStructure structure, T value)
        where T : unmanaged, INumberBase<T> => structure.Collect(value).Aggregate((sum, next) => sum + next);
}
