using System.Numerics;

namespace PeriodicDmk.Reference.Summation;

/// <summary>The wrapped sources, sorted into equal small copies of the cell.</summary>
internal sealed class SourceBins
{
    private readonly int[] _starts;
    private readonly Source[] _sources;

    public SourceBins(Problem problem, Splitting splitting)
    {
        Counts = [splitting.Bins(0), splitting.Bins(1), splitting.Bins(2)];
        _starts = new int[(Counts[0] * Counts[1] * Counts[2]) + 1];
        _sources = new Source[problem.SourceCount];
        Dipoles = new Vector3<Complex>[problem.IsHigherOrder ? problem.SourceCount : 0];
        for (int j = 0; j < _sources.Length; j++)
        {
            _starts[BinOf(WrappedPoint.Of(problem.Cell, problem.Sources, j))]++;
        }

        for (int bin = 1; bin < _starts.Length; bin++)
        {
            _starts[bin] += _starts[bin - 1];
        }

        for (int j = 0; j < _sources.Length; j++)
        {
            var point = WrappedPoint.Of(problem.Cell, problem.Sources, j);
            Triple position = problem.Cell.ToCartesian(point.Fractional);
            _sources[--_starts[BinOf(point)]] = new(position, problem.WrappedCharge(j, point), j);
            if (problem.HasDipoles)
            {
                Dipoles[j] = problem.WrappedDipole(j, point);
            }
        }
    }

    /// <summary>The bins along each axis.</summary>
    public int[] Counts { get; }

    /// <summary>The wrapped dipoles by <see cref="Source.Index"/>, in a problem of higher order.</summary>
    public Vector3<Complex>[] Dipoles { get; }

    public ReadOnlySpan<Source> In(int i, int j, int k)
    {
        int bin = Index(i, j, k);
        return _sources.AsSpan(_starts[bin].._starts[bin + 1]);
    }

    private int Index(int i, int j, int k) => (((i * Counts[1]) + j) * Counts[2]) + k;

    private int BinOf(WrappedPoint point)
    {
        int Along(int axis, DoubleDouble f) => Math.Clamp((int)(f.High * Counts[axis]), 0, Counts[axis] - 1);
        return Index(Along(0, point.Fractional.X), Along(1, point.Fractional.Y), Along(2, point.Fractional.Z));
    }

    internal readonly record struct Source(Triple Position, Complex Charge, int Index);
}
