using System.Numerics;
using System.Runtime.CompilerServices;

namespace PeriodicDmk.Reference.Summation;

/// <summary>A full lattice's long-range sum. Without a Bloch vector its zero mode is the background.</summary>
internal sealed class FourierSum : ILongRangeSum
{
    private readonly Problem _problem;
    private readonly ModeLine[] _lines;
    private readonly Complex[] _coefficients;

    public FourierSum(Problem problem, Splitting splitting, ParallelOptions parallel)
    {
        _problem = problem;
        _lines = ModeLine.Cover(problem, splitting);
        _coefficients = StructureFactor.Compute(problem, splitting, _lines, parallel);
        double spread = 1 / (4 * splitting.Alpha * splitting.Alpha);
        Virial = SymmetricTensor.Sum(0, _lines.Length, i => ScaleLine(_lines[i], spread));
    }

    public SymmetricTensor Virial { get; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void At(
        ReadOnlySpan<WrappedPoint> targets, PhaseTable table, Span<FieldValue> fields, Span<SymmetricTensor> virials)
    {
        table.Fill(0, targets);
        Span<FieldSum> sums = stackalloc FieldSum[ComplexLanes.Width];
        Triple turns = _problem.Bloch.Turns;
        foreach (ModeLine line in _lines)
        {
            // From the outside in, so that the small terms are added first.
            ComplexLanes sum = default, moment = default;
            for (int reach = line.Reach; reach >= 0; reach--)
            {
                for (int m = -reach; m <= reach; m += Math.Max(2 * reach, 1))
                {
                    ComplexLanes term = ComplexLanes.Broadcast(_coefficients[line.Middle + m]) * table.At(2, m, 0);
                    sum += term;
                    moment += (m + turns.Z.High) * term;
                }
            }

            ComplexLanes phase = table.At(0, line.M0, 0) * table.At(1, line.M1, 0);
            (sum, moment) = (phase * sum, phase * moment);
            (double k0, double k1) = (line.M0 + turns.X.High, line.M1 + turns.Y.High);
            for (int lane = 0; lane < targets.Length; lane++)
            {
                Complex value = sum[lane];
                sums[lane].Add(new(value, k0 * value, k1 * value, moment[lane]));
            }
        }

        for (int lane = 0; lane < targets.Length; lane++)
        {
            fields[lane] = _problem.Bloch.At(targets[lane].Fractional) * WithCartesianGradient(sums[lane].Total);
        }
    }

    // Turns the structure factors of a line into Fourier coefficients, and returns their virial.
    private SymmetricTensor ScaleLine(ModeLine line, double spread)
    {
        bool hasMirror = !_problem.IsComplex && (line.M0, line.M1) != (0, 0);
        double weight = (hasMirror ? 2 : 1) / _problem.Cell.Volume;
        return SymmetricTensor.Sum(-line.Reach, (2 * line.Reach) + 1, m =>
        {
            Triple k = Math.Tau * _problem.Cell.ToWave(new Triple(line.M0, line.M1, m) + _problem.Bloch.Turns);
            double squared = k.Dot(k).High;
            double multiplier = weight * (squared > 0 ? Math.Exp(-spread * squared) / squared : -spread);
            ref Complex coefficient = ref _coefficients[line.Middle + m];
            double energy = 0.5 * multiplier * (coefficient * Complex.Conjugate(coefficient)).Real;
            coefficient *= multiplier;

            double stretch = squared > 0 ? -2 * ((1 / squared) + spread) : 0;
            var outer = SymmetricTensor.Outer(k.X.High, k.Y.High, k.Z.High);
            return energy * (SymmetricTensor.Diagonal(1) + (stretch * outer));
        });
    }

    private FieldValue WithCartesianGradient(FieldValue moments)
    {
        Triple[] b = _problem.Cell.Duals;
        Complex Along(DoubleDouble b0, DoubleDouble b1, DoubleDouble b2) =>
            new Complex(0, Math.Tau) * ((b0.High * moments.X) + (b1.High * moments.Y) + (b2.High * moments.Z));
        return new(
            moments.Potential,
            Along(b[0].X, b[1].X, b[2].X),
            Along(b[0].Y, b[1].Y, b[2].Y),
            Along(b[0].Z, b[1].Z, b[2].Z));
    }
}
