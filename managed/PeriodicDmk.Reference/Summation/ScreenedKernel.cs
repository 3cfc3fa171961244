using System.Runtime.CompilerServices;

namespace PeriodicDmk.Reference.Summation;

/// <summary>
/// Ewald's split of the <see cref="BareKernel"/> at s = 1, into a short-range part above and a smooth part below.
/// Without screening, the first is erfc(alpha r) / (4 pi r) in 3D and E_1 / (4 pi) in 2D. Arguments are
/// u = alpha^2 r^2, and values lack the <see cref="Prefactor"/>.
/// </summary>
internal sealed class ScreenedKernel
{
    private const int PlainSeriesTerms = 16;
    private const int HigherSeriesTerms = 19;

    private readonly bool _withHigher;
    private readonly double _decay;
    private readonly double[] _series;

    // Null where nothing is split off, so that the short-range part is the whole.
    private readonly TaylorTable? _table;

    public ScreenedKernel(int dimension, Problem problem, Splitting splitting)
    {
        double alpha = splitting.Alpha;
        double b = Math.Pow(problem.Screening / (2 * alpha), 2);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(b, 1);
        if (problem.Screening > 0 && b < 1e-200)
        {
            throw new ArgumentException($"A screening of {problem.Screening} is too weak for double precision.");
        }

        (_withHigher, _decay) = (problem.IsHigherOrder, splitting.Decay);
        Bare = new(dimension, alpha, b, _withHigher);
        Prefactor = Math.Pow(alpha / Math.Sqrt(Math.PI), dimension - 2) / (4 * Math.PI);
        _table = splitting.IsBare ? null : TaylorTable.For(dimension, b, _withHigher);
        _series = splitting.IsBare ? [Bare.Plateau] : RegularSeries(dimension, b);
    }

    public BareKernel Bare { get; }

    /// <summary>alpha^(d-2) / (4 pi^(d/2)).</summary>
    public double Prefactor { get; }

    /// <summary>The short-range part and its slope, for a problem that is not of higher order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (double Value, double Slope) Plain(double u)
    {
        if (u < TaylorTable.Start || _table is null)
        {
            Radial untabled = ShortRange(u);
            return (untabled.D0, untabled.D1);
        }

        Radial tabled = _table.Plain(u);
        return (tabled.D0, tabled.D1);
    }

    /// <summary>The short-range part, for a positive u below <see cref="Splitting.Decay"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Radial ShortRange(double u) =>
        u < TaylorTable.Start || _table is null ? Bare.Singular(u) + Regular(u) : _table.At(u);

    /// <summary>The plateau less the smooth part, for any u, without cancellation near zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Radial Regular(double u) =>
        u < TaylorTable.Start ? Radial.Polynomial(_series, u, _withHigher)
        : _table is null ? new(Bare.PlateauAt(u), 0)
        : (u < _decay ? _table.At(u) : default) - Bare.Singular(u);

    /// <summary>A multiple of the bare function, less the smooth part. Only at scale 0 may u be 0.</summary>
    public Radial Scaled(double u, double scale)
    {
        var plateau = new Radial(Bare.PlateauAt(u), 0);
        return Regular(u) - plateau + (scale == 0 ? default : scale * (Bare.Singular(u) + plateau));
    }

    // The smooth part is the sum of (-u)^k E_(d/2+k)(b) / k!. For b up to 1, the recurrence up in k is stable.
    private double[] RegularSeries(int dimension, double b)
    {
        double order = dimension / 2.0;
        double lessPlateau = dimension == 3 ? -2 * Math.Sqrt(Math.PI * b) : 0;
        double power = 1;
        for (int j = 0; Math.Abs(power) > 1e-18; j++)
        {
            lessPlateau += j + 1 == order ? BareKernel.EulerGamma : -power / (j + 1 - order);
            power *= -b / (j + 1);
        }

        double[] series = new double[_withHigher ? HigherSeriesTerms : PlainSeriesTerms];
        series[0] = -lessPlateau;
        (double integral, double factor) = (lessPlateau + Bare.Plateau, -1);
        for (int k = 1; k < series.Length; k++)
        {
            integral = (Math.Exp(-b) - (b * integral)) / (order + k - 1);
            factor /= -k;
            series[k] = factor * integral;
        }

        return series;
    }
}
