using System.Runtime.CompilerServices;
using PeriodicDmk.Native;
using static PeriodicDmk.Interop.NativeMethods;

namespace PeriodicDmk;

public sealed unsafe partial class CoulombSolver
{
    /// <summary>Removes the interaction of pairs of sources, such as bonded atoms, at their nearest images.</summary>
    /// <inheritdoc cref="SetScaledPairs(ReadOnlySpan{int}, ReadOnlySpan{double})"/>
    public void SetExcludedPairs(ReadOnlySpan<int> pairs) => SetPairs(pairs, [], areScaled: false);

    /// <summary>
    /// Scales the interaction of pairs of sources at their nearest images. Their other images count in full.
    /// </summary>
    /// <param name="pairs">Two indices of sources for each pair: i0 j0 i1 j1 and so on. Empty clears the list.</param>
    /// <param name="scales">One factor per pair: 0 excludes it, and 1 leaves it as it is.</param>
    /// <remarks>
    /// The list replaces any earlier one, whether of scaled or excluded pairs, and outlives new points. It acts on all
    /// results at the sources, and on none at the targets.
    /// </remarks>
    /// <exception cref="ArgumentException">
    /// The lengths do not match, an index is out of range, or a scale is not finite.
    /// </exception>
    public void SetScaledPairs(ReadOnlySpan<int> pairs, ReadOnlySpan<double> scales) =>
        SetPairs(pairs, scales, areScaled: true);

    /// <summary>Excludes pairs by 64-bit indices, which on ranks count through the sources of all in turn.</summary>
    /// <inheritdoc cref="SetScaledPairs(ReadOnlySpan{int}, ReadOnlySpan{double})"/>
    [OverloadResolutionPriority(-1)]
    public void SetExcludedPairs(ReadOnlySpan<long> pairs) => SetPairs(pairs, [], areScaled: false);

    /// <summary>Scales pairs by 64-bit indices, which on ranks count through the sources of all in turn.</summary>
    /// <inheritdoc cref="SetScaledPairs(ReadOnlySpan{int}, ReadOnlySpan{double})"/>
    [OverloadResolutionPriority(-1)]
    public void SetScaledPairs(ReadOnlySpan<long> pairs, ReadOnlySpan<double> scales) =>
        SetPairs(pairs, scales, areScaled: true);

    private void SetPairs<T>(ReadOnlySpan<T> pairs, ReadOnlySpan<double> scales, bool areScaled)
        where T : unmanaged
    {
        using NativeCall call = handle.BeginJointCall();
        if (areScaled && pairs.Length != 2L * scales.Length)
        {
            throw Refusal(new ArgumentException(
                $"There are {pairs.Length} indices and {scales.Length} scales, but each scale needs two indices.",
                nameof(scales)));
        }

        if (pairs.Length % 2 != 0)
        {
            throw Refusal(new ArgumentException(
                $"Each pair needs two indices, but there are {pairs.Length} in all.", nameof(pairs)));
        }

        fixed (T* pairData = pairs)
        fixed (double* scaleData = scales)
        {
            call.Check(typeof(T) == typeof(long)
                ? pdmk_set_scaled_pairs64(call.Solver, pairs.Length / 2, (long*)pairData, scaleData)
                : pdmk_set_scaled_pairs(call.Solver, pairs.Length / 2, (int*)pairData, scaleData));
        }
    }
}
