using System.Runtime.CompilerServices;

namespace PeriodicDmk.Reference.Summation;

/// <summary>A function of the squared distance, and its first three derivatives.</summary>
internal readonly record struct Radial(double D0, double D1, double D2 = 0, double D3 = 0)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Radial operator +(Radial a, Radial b) => new(a.D0 + b.D0, a.D1 + b.D1, a.D2 + b.D2, a.D3 + b.D3);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Radial operator -(Radial a, Radial b) => new(a.D0 - b.D0, a.D1 - b.D1, a.D2 - b.D2, a.D3 - b.D3);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Radial operator *(double s, Radial a) => new(s * a.D0, s * a.D1, s * a.D2, s * a.D3);

    /// <summary>A polynomial with the lowest coefficient first. The last two derivatives are optional.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Radial Polynomial(ReadOnlySpan<double> coefficients, double x, bool withHigher)
    {
        double d0 = 0, d1 = 0, d2 = 0, d3 = 0;
        for (int k = coefficients.Length - 1; k >= 0; k--)
        {
            if (withHigher)
            {
                d3 = (d3 * x) + d2;
                d2 = (d2 * x) + d1;
            }

            d1 = (d1 * x) + d0;
            d0 = (d0 * x) + coefficients[k];
        }

        return new(d0, d1, 2 * d2, 6 * d3);
    }

    /// <summary>The chain rule, for an argument that grows at this rate with the new variable.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Radial Chained(double rate) => new(D0, rate * D1, rate * rate * D2, rate * rate * rate * D3);
}
