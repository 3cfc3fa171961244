using System.Numerics;

namespace PeriodicDmk.Reference;

/// <summary>
/// Errors as the accuracy promise counts them: the promise holds when each is at most the tolerance.
/// All values are in the units of <see cref="Ewald"/>.
/// </summary>
/// <remarks>
/// An rms error is divided by the rms of the exact values, or by the field of a typical charge at a typical
/// distance where that is larger, as it is for the gradient in a perfect crystal. That field is unscreened, and a
/// dipole m counts as a charge m / a, a being the spacing.
/// </remarks>
public sealed class ErrorMeasure
{
    private readonly int _dimension;
    private readonly double _potentialFloor;
    private readonly double _gradientFloor;
    private readonly double _hessianFloor;
    private readonly double _chargeWeight;
    private readonly double _charge;
    private readonly double _dipole;

    /// <summary>The measure for a system. For complex charges and dipoles, give their magnitudes.</summary>
    public ErrorMeasure(ChargeSystem system)
    {
        ArgumentNullException.ThrowIfNull(system);
        double spacing = system.Spacing;
        (_charge, _dipole) = (Rms(system.Charges, system.Count), Rms(system.Dipoles, system.Count));
        double typicalCharge = double.Hypot(_charge, _dipole / spacing);
        _dimension = system.Dimension;
        _potentialFloor = typicalCharge / (_dimension == 2 ? 2 * Math.PI : 4 * Math.PI * spacing);
        _gradientFloor = _potentialFloor / spacing;
        _hessianFloor = _gradientFloor / spacing;
        _chargeWeight = system.Count * typicalCharge;
    }

    /// <summary>The error of real or complex potentials.</summary>
    public double Potential<T>(T[] actual, T[] exact)
        where T : INumberBase<T> => Relative(actual, exact, 1, _potentialFloor);

    /// <summary>The error of real or complex gradients, by the lengths of the vectors.</summary>
    public double Gradient<T>(T[] actual, T[] exact)
        where T : INumberBase<T> => Relative(actual, exact, _dimension, _gradientFloor);

    /// <summary>The error of real or complex Hessians, by their Frobenius norms.</summary>
    public double Hessian<T>(T[] actual, T[] exact)
        where T : INumberBase<T> => Relative(actual, exact, _dimension * _dimension, _hessianFloor);

    /// <summary>
    /// The error of forces, whose floor is q_rms times the gradient's scale plus m_rms times the Hessian's.
    /// </summary>
    public double Force(double[] actual, double[] exact, Field<double> field)
    {
        ArgumentNullException.ThrowIfNull(field);
        int points = field.Potentials.Length;
        return Relative(actual, exact, _dimension,
            (_charge * Math.Max(Rms(field.Gradients, points), _gradientFloor))
            + (_dipole * Math.Max(Rms(field.Hessians, points), _hessianFloor)));
    }

    /// <summary>The error of an energy, over N q_rms times the scale of the potential.</summary>
    public double Energy(double actual, SourceField exact)
    {
        ArgumentNullException.ThrowIfNull(exact);
        return Ratio(Math.Abs(actual - exact.Energy), EnergyScale(exact));
    }

    /// <summary>The error of a virial in the Frobenius norm, on the scale of the energy.</summary>
    public double Virial(double[] actual, SourceField exact)
    {
        ArgumentNullException.ThrowIfNull(exact);
        return Ratio(Rms(Difference(actual, exact.Virial), 1), EnergyScale(exact));
    }

    private static double Relative<T>(T[] actual, T[] exact, int width, double floor)
        where T : INumberBase<T>
    {
        IEnumerable<T> difference = Difference(actual, exact);
        int points = exact.Length / width;
        return Ratio(Rms(difference, points), Math.Max(Rms(exact, points), floor));
    }

    private static IEnumerable<T> Difference<T>(T[] actual, T[] exact)
        where T : INumberBase<T>
    {
        ArgumentNullException.ThrowIfNull(actual);
        ArgumentNullException.ThrowIfNull(exact);
        ArgumentOutOfRangeException.ThrowIfNotEqual(actual.Length, exact.Length);
        return actual.Zip(exact, (a, b) => a - b);
    }

    // Plain squares would make any error of tiny values read as none.
    private static double Rms<T>(IEnumerable<T> values, int points)
        where T : INumberBase<T>
    {
        IEnumerable<double> sizes = values.Select(value => Complex.CreateChecked(value).Magnitude);
        double largest = sizes.Aggregate(0.0, Math.Max);
        return largest == 0
            ? 0
            : largest * Math.Sqrt(sizes.Sum(size => size / largest * (size / largest)) / Math.Max(points, 1));
    }

    // NaN would slip through a maximum or a "greater than" test.
    private static double Ratio(double error, double scale) =>
        error == 0 ? 0 : double.IsNaN(error / scale) ? double.PositiveInfinity : error / scale;

    private double EnergyScale(SourceField exact) =>
        _chargeWeight * Math.Max(Rms(exact.Potentials, exact.Potentials.Length), _potentialFloor);
}
