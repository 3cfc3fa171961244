using System.Numerics;

namespace PeriodicDmk.Reference.Summation;

/// <summary>A Bloch vector reduced by the reciprocal lattice, as turns of phase per lattice vector.</summary>
internal readonly record struct BlochPhase(Triple Turns)
{
    private static readonly DoubleDouble TwoPi = new(Math.Tau, 2.4492935982947064e-16);

    /// <summary>Whether nothing is left of the vector, which makes the problem periodic.</summary>
    public bool IsPeriodic => Turns == default;

    public static BlochPhase Reduce(ReducedCell cell, ReadOnlySpan<double> bloch)
    {
        if (bloch.IsEmpty)
        {
            return default;
        }

        if (bloch.Length != cell.Dimension)
        {
            throw new ArgumentException(
                $"The Bloch vector needs {cell.Dimension} components, not {bloch.Length}.", nameof(bloch));
        }

        Triple beta = 1 / TwoPi * Triple.Read(bloch, 0, cell.Dimension);
        DoubleDouble Along(int axis) => cell.Repeats(axis) ? beta.Dot(cell.Vectors[axis]).Remainder() : 0;
        var turns = new Triple(Along(0), Along(1), Along(2));

        // A reciprocal lattice vector can only be typed to rounding.
        bool isLatticeVector = cell.ToWave(turns).Length <= Splitting.FewUlp * beta.Length;
        return isLatticeVector ? default : new(turns);
    }

    /// <summary>exp(i beta.x), for x in fractional coordinates.</summary>
    public Complex At(Triple fractional)
    {
        if (IsPeriodic)
        {
            return Complex.One;
        }

        (double sin, double cos) = double.SinCosPi(2 * Turns.Dot(fractional).Remainder().High);
        return new(cos, sin);
    }
}
