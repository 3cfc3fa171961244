using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace PeriodicDmk.Reference.Summation;

/// <summary>
/// F_n(u), the integral of s^-n exp(-u s - b / s) over s from 1 up, with n = 2 - d/2 and b at most 1, as Taylor series
/// about close nodes. At b = 0 it is the exponential integral E_n.
/// </summary>
internal sealed class TaylorTable
{
    /// <summary>The least u that the table serves.</summary>
    public const double Start = 0.5;

    private const int NodesPerUnit = 128;
    private const int Nodes = (Splitting.HigherDecay * NodesPerUnit) + 2;
    private const int FirstNode = (int)(Start * NodesPerUnit);
    private const int PlainTerms = 8;
    private const int HigherTerms = 12;

    private static readonly ConcurrentDictionary<int, double[]> ScaledIntegrals = [];
    private static readonly ConcurrentDictionary<(int Dimension, bool WithHigher), TaylorTable> Unscreened = [];

    private readonly int _terms;
    private readonly double[] _coefficients;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private TaylorTable(int dimension, double b, bool withHigher)
    {
        double order = 2 - (dimension / 2.0);
        double[] integrals = ScaledIntegrals.GetOrAdd(dimension, _ => [.. Enumerable.Range(0, Nodes)
            .Select(node => node < FirstNode ? 0 : ContinuedFraction(order, (double)node / NodesPerUnit))]);
        _terms = withHigher ? HigherTerms : PlainTerms;
        _coefficients = new double[Nodes * _terms];
        double edge = Math.Exp(-b);

        // The k-th derivative of F_n is (-1)^k F_(n-k), and the recurrence down in n is stable.
        for (int node = FirstNode; node < Nodes; node++)
        {
            double u = (double)node / NodesPerUnit;
            (double scaled, double above) = Screen(integrals[node], order, u, b);
            double factor = Math.Exp(-u);
            for (int k = 0; k < _terms; k++)
            {
                _coefficients[(node * _terms) + k] = factor * scaled;
                (scaled, above) = ((edge - ((order - k - 1) * scaled) + (b * above)) / u, scaled);
                factor /= -(k + 1);
            }
        }
    }

    public static TaylorTable For(int dimension, double b, bool withHigher) => b > 0
        ? new(dimension, b, withHigher)
        : Unscreened.GetOrAdd((dimension, withHigher), key => new(key.Dimension, 0, key.WithHigher));

    /// <summary>F_n and its slope, from a table made without the higher derivatives.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Radial Plain(double u)
    {
        ReadOnlySpan<double> c = About(u, PlainTerms, out double h);
        double h2 = h * h;
        double even = c[2] + (h2 * (c[4] + (h2 * c[6])));
        double odd = c[1] + (h2 * (c[3] + (h2 * (c[5] + (h2 * c[7])))));
        double evenSlope = (2 * c[2]) + (h2 * ((4 * c[4]) + (h2 * 6 * c[6])));
        double oddSlope = (3 * c[3]) + (h2 * ((5 * c[5]) + (h2 * 7 * c[7])));
        return new(c[0] + (h * (odd + (h * even))), c[1] + (h * (evenSlope + (h * oddSlope))));
    }

    /// <summary>F_n with all the derivatives that the table was made for.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Radial At(double u) =>
        _terms == PlainTerms ? Plain(u) : Radial.Polynomial(About(u, HigherTerms, out double h), h, withHigher: true);

    // exp(u) E_n(u), summed from the tail, which does not gather rounding errors.
    private static double ContinuedFraction(double order, double u)
    {
        double tail = 0;
        for (int k = 20 + (int)(150 / u); k > 0; k--)
        {
            tail = k * (order + k - 1) / (u + order + (2 * k) - tail);
        }

        return 1 / (u + order - tail);
    }

    // exp(u) F_n and exp(u) F_(n+1), from the series of exp(-b / s). Going up in n magnifies rounding by
    // exp(2 sqrt(b u)) at most, which the factor exp(-u) takes back.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (double Scaled, double Above) Screen(double integral, double order, double u, double b)
    {
        double scaled = 0, above = 0, weight = 1;
        for (int j = 0; Math.Abs(weight) > 1e-18; j++)
        {
            scaled += weight * integral;
            integral = (1 - (u * integral)) / (order + j);
            above += weight * integral;
            weight *= -b / (j + 1);
        }

        return (scaled, above);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<double> About(double u, int terms, out double offset)
    {
        double node = Math.Round(u * NodesPerUnit);
        offset = u - (node / NodesPerUnit);
        return _coefficients.AsSpan(double.ConvertToIntegerNative<int>(node) * terms, terms);
    }
}
