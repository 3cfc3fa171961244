using System.Numerics;

namespace PeriodicDmk.Reference.Summation;

/// <summary>The input of a sum. The imaginary parts are null for real charges.</summary>
internal sealed record Problem(
    ReducedCell Cell, double[] Sources, double[] Real, double[]? Imaginary, BlochPhase Bloch, double[] Targets)
{
    /// <summary>For each target, the sources that it forms scaled pairs with; null where there are no pairs.</summary>
    public (int Source, double Scale)[][]? Partners { get; private init; }

    public int SourceCount => Real.Length;

    public int TargetCount => Targets.Length / Cell.Dimension;

    public bool IsComplex => Imaginary is not null;

    /// <summary>Adds the scaled pairs, for targets that are the sources of these indices.</summary>
    public Problem WithPairs(IReadOnlyList<ScaledPair> pairs, IEnumerable<int> indices)
    {
        ILookup<int, (int, double)> partners = pairs
            .Concat(pairs.Select(pair => new ScaledPair(pair.Second, pair.First, pair.Scale)))
            .ToLookup(pair => pair.First, pair => (pair.Second, pair.Scale));
        return pairs.Count == 0 ? this : this with { Partners = [.. indices.Select(j => partners[j].ToArray())] };
    }

    /// <summary>The charge of a source's image in the cell.</summary>
    public Complex WrappedCharge(int source, WrappedPoint point) =>
        new Complex(Real[source], Imaginary?[source] ?? 0) * Complex.Conjugate(Bloch.At(point.Steps));
}
