using System.Runtime.CompilerServices;

namespace PeriodicDmk.Reference.Summation;

/// <summary>A real potential at one point, with its first and second derivatives.</summary>
internal readonly record struct Jet(double Potential, Vector3<double> Gradient, RealTensor Hessian)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Jet operator +(Jet a, Jet b) =>
        new(a.Potential + b.Potential, a.Gradient + b.Gradient, a.Hessian + b.Hessian);

    /// <summary>The jet of (q - m.grad) g at x, where g is differentiated by r^2 / 2.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Jet Of(Radial g, Vector3<double> x, Multipole source)
    {
        (double q, Vector3<double> m) = source;
        double along = m.Dot(x);
        (double first, double second) = ((q * g.D1) - (along * g.D2), (q * g.D2) - (along * g.D3));
        return new(
            (q * g.D0) - (along * g.D1),
            (first * x) - (g.D1 * m),
            RealTensor.Diagonal(first) + RealTensor.Product((second * x) - (2 * g.D2 * m), x));
    }
}
