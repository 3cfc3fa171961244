using System.Runtime.CompilerServices;

namespace PeriodicDmk.Reference.Summation;

/// <summary>
/// The exponential integral E_n with n = 2 - d/2. Ewald's short-range kernel is
/// alpha^(d-2) E_n(alpha^2 r^2) / (4 pi^(d/2)): erfc(alpha r) / (4 pi r) in 3D, and E_1 / (4 pi) in 2D.
/// </summary>
internal sealed class ScreenedKernel
{
    public const double EulerGamma = 0.57721566490153286;

    private const int NodesPerUnit = 128;
    private const int Terms = 8;
    private const int SeriesTerms = 16;
    private const double SeriesLimit = 0.5;

    private static readonly Lazy<ScreenedKernel> Plane = new(() => new(1));
    private static readonly Lazy<ScreenedKernel> Space = new(() => new(0.5));

    private readonly double _order;
    private readonly double[] _series = new double[SeriesTerms];
    private readonly double[] _taylor = new double[((Splitting.Decay * NodesPerUnit) + 2) * Terms];

    private ScreenedKernel(double order)
    {
        _order = order;
        double power = 1;
        for (int k = 0; k < SeriesTerms; k++)
        {
            _series[k] = k + 1 == order ? -EulerGamma : -power / (k + 1 - order);
            power /= -(k + 1);
        }

        // The k-th derivative of E_n is (-1)^k E_(n-k), and the recurrence down in n is stable.
        for (int node = (int)(SeriesLimit * NodesPerUnit); node < _taylor.Length / Terms; node++)
        {
            double u = (double)node / NodesPerUnit;
            double scaled = ContinuedFraction(order, u);
            double factor = Math.Exp(-u);
            for (int k = 0; k < Terms; k++)
            {
                _taylor[(node * Terms) + k] = factor * scaled;
                scaled = (1 - ((order - k - 1) * scaled)) / u;
                factor /= -(k + 1);
            }
        }
    }

    public static ScreenedKernel For(int dimension) => (dimension == 2 ? Plane : Space).Value;

    /// <summary>E_n(u) and its derivative, for u up to <see cref="Splitting.Decay"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (double Value, double Slope) Evaluate(double u)
    {
        if (u < SeriesLimit)
        {
            return NearZero(u);
        }

        double node = Math.Round(u * NodesPerUnit);
        double h = u - (node / NodesPerUnit);
        double h2 = h * h;
        ReadOnlySpan<double> c = _taylor.AsSpan(double.ConvertToIntegerNative<int>(node) * Terms, Terms);
        double even = c[2] + (h2 * (c[4] + (h2 * c[6])));
        double odd = c[1] + (h2 * (c[3] + (h2 * (c[5] + (h2 * c[7])))));
        double evenSlope = (2 * c[2]) + (h2 * ((4 * c[4]) + (h2 * 6 * c[6])));
        double oddSlope = (3 * c[3]) + (h2 * ((5 * c[5]) + (h2 * 7 * c[7])));
        return (c[0] + (h * (odd + (h * even))), c[1] + (h * (evenSlope + (h * oddSlope))));
    }

    /// <summary>The part of E_n that is singular at zero, and its derivative.</summary>
    public (double Value, double Slope) Singular(double u)
    {
        if (_order == 1)
        {
            return (-Math.Log(u), -1 / u);
        }

        double value = Math.Sqrt(Math.PI / u);
        return (value, -value / (2 * u));
    }

    /// <summary>E_n less its singular part, for any u, without cancellation near zero.</summary>
    public (double Value, double Slope) Regular(double u)
    {
        if (u < SeriesLimit)
        {
            return Series(u);
        }

        (double value, double slope) = u < Splitting.Decay ? Evaluate(u) : (0, 0);
        (double singular, double singularSlope) = Singular(u);
        return (value - singular, slope - singularSlope);
    }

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

    private (double Value, double Slope) NearZero(double u)
    {
        (double value, double slope) = Series(u);
        (double singular, double singularSlope) = Singular(u);
        return (value + singular, slope + singularSlope);
    }

    private (double Value, double Slope) Series(double u)
    {
        double value = 0;
        double slope = 0;
        for (int k = SeriesTerms - 1; k >= 0; k--)
        {
            slope = (slope * u) + value;
            value = (value * u) + _series[k];
        }

        return (value, slope);
    }
}
