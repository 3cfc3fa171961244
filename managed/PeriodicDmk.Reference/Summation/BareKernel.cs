using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace PeriodicDmk.Reference.Summation;

/// <summary>
/// The Green's function of 1, 2 or 3 dimensions in Ewald's units, u = alpha^2 r^2 and b = kappa^2 / (4 alpha^2): the
/// integral of s^(d/2 - 2) exp(-u s - b / s) over all positive s.
/// </summary>
/// <remarks>
/// In 1D and 2D a weakly screened function sits on a high plateau, whose rounding would bury the field of neutral
/// charges. So, up to about a screening length, the plateau is left out, for the caller to add.
/// </remarks>
internal sealed class BareKernel(int dimension, double alpha, double b, bool withHigher)
{
    public const double EulerGamma = 0.57721566490153286;

    private const double PlateauLimit = 0.5;
    private const double BesselStep = 0.2;

    private static readonly (Vector512<double> Squares, Vector512<double> Weights)[] BesselRule =
    [
        .. from nodes in Enumerable.Range(0, 32).Chunk(Vector512<double>.Count)
           let squares = Vector512.Create([.. nodes.Select(i => Math.Pow(i * BesselStep, 2))])
           let widths = Vector512.Create([.. nodes.Select(i => i == 0 ? BesselStep / 2 : BesselStep)])
           select (squares, widths * Vector512.Exp(-squares)),
    ];

    /// <summary>The constant that is left out. Without screening it only carries the logarithm's unit.</summary>
    public double Plateau { get; } = dimension switch
    {
        1 => b > 0 ? Math.Sqrt(Math.PI / b) : 0,
        2 => b > 0 ? -Math.Log(b) - (2 * EulerGamma) : Math.Log(alpha * alpha),
        _ => 0,
    };

    public bool IsOnPlateau(double u) => b * u < PlateauLimit;

    public double PlateauAt(double u) => IsOnPlateau(u) ? Plateau : 0;

    /// <summary>The function less <see cref="PlateauAt"/>, and its derivatives by u, which must be positive.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Radial Singular(double u)
    {
        (double value, double fall) = dimension switch
        {
            1 => Line(u),
            2 => IsOnPlateau(u) ? PlaneNear(u) : PlaneFar(u),
            _ => Space(u),
        };
        if (!withHigher)
        {
            return new(value, -fall);
        }

        // Bessel's recurrence, upwards, where it is stable.
        double order = dimension / 2.0;
        double second = ((order * fall) + (b * (value + PlateauAt(u)))) / u;
        return new(value, -fall, second, -(((order + 1) * second) + (b * fall)) / u);
    }

    private (double Value, double Fall) Line(double u)
    {
        double root = Math.Sqrt(Math.PI / u);
        if (b == 0)
        {
            return (-2 * u * root, root);
        }

        double half = Math.Sqrt(b * u);
        double decay = Math.Exp(-half);
        return (Plateau * decay * (IsOnPlateau(u) ? -2 * Math.Sinh(half) : decay), root * decay * decay);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (double Value, double Fall) Space(double u)
    {
        double x = b > 0 ? 2 * Math.Sqrt(b * u) : 0;
        double value = Math.Sqrt(Math.PI / u) * (b > 0 ? Math.Exp(-x) : 1);
        return (value, value * (1 + x) / (2 * u));
    }

    // The ascending series of 2 K0(x) and x K1(x), with x^2 = 4 b u.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (double Value, double Fall) PlaneNear(double u)
    {
        double logarithm = -Math.Log(u);
        double value = 0, fall = 0, harmonic = 0;
        double power = b * u;
        for (int k = 1; power > 1e-20; k++)
        {
            harmonic += 1.0 / k;
            double factor = (2 * harmonic) + logarithm + Plateau;
            value += power * factor;
            fall += power * (1 - (k * factor));
            power *= b * u / ((k + 1) * (k + 1));
        }

        return (logarithm + value, (1 + fall) / u);
    }

    // exp(x) K0(x) is the integral of 2 exp(-v^2) / sqrt(2x + v^2) over positive v, and K1 has the further factor
    // 1 + v^2 / x. The integrands are even and analytic, so the trapezoidal rule converges geometrically.
    private (double Value, double Fall) PlaneFar(double u)
    {
        double x = 2 * Math.Sqrt(b * u);
        Vector512<double> sum = default, moment = default;
        foreach ((Vector512<double> squares, Vector512<double> weights) in BesselRule)
        {
            Vector512<double> term = weights / Vector512.Sqrt(Vector512.Create(2 * x) + squares);
            sum += term;
            moment += squares * term;
        }

        double factor = 2 * Math.Exp(-x);
        double k0 = factor * Vector512.Sum(sum);
        return (2 * k0, ((x * k0) + (factor * Vector512.Sum(moment))) / u);
    }
}
