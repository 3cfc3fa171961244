using System.Numerics;
using System.Runtime.CompilerServices;

namespace PeriodicDmk.Reference.Summation;

/// <summary>A full lattice's long-range sum. An unscreened zero mode is the background.</summary>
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
        if (problem.Screening > 0 && problem.Bloch.IsPeriodic)
        {
            _coefficients[_lines.Single(line => (line.M0, line.M1) == (0, 0)).Middle] = problem.NetCharge().Rounded;
        }

        double spread = 1 / (4 * splitting.Alpha * splitting.Alpha);
        Virial = RealTensor.Sum(0, _lines.Length, i => ScaleLine(_lines[i], spread));
    }

    public RealTensor Virial { get; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void At(
        ReadOnlySpan<WrappedPoint> targets, ReadOnlySpan<Multipole> receivers, PhaseTable table, Span<Response> results)
    {
        table.Fill(0, targets);
        Span<Tally> moments = stackalloc Tally[ComplexLanes.Width];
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
                moments[lane].Field.Add(new(value, k0 * value, k1 * value, moment[lane]));
            }

            if (_problem.IsHigherOrder)
            {
                AddSecondMoments(line, table, phase, sum, moment, moments[..targets.Length]);
            }
        }

        for (int lane = 0; lane < targets.Length; lane++)
        {
            Response result = ToCartesian(moments[lane].Total).Turned(_problem.Bloch.At(targets[lane].Fractional));

            // The modes' virial holds S(k) fixed, which would strain the dipoles too. This undoes that.
            results[lane] = result with
            {
                Virial = RealTensor.Product(receivers[lane].Dipole, result.Field.Gradient.Real()),
            };
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddSecondMoments(
        ModeLine line, PhaseTable table, ComplexLanes phase, ComplexLanes sum, ComplexLanes moment, Span<Tally> moments)
    {
        (double k0, double k1, double turn) = (new Triple(line.M0, line.M1, 0) + _problem.Bloch.Turns).Rounded;
        ComplexLanes second = default;
        for (int m = -line.Reach; m <= line.Reach; m++)
        {
            Complex weight = (m + turn) * (m + turn) * _coefficients[line.Middle + m];
            second += ComplexLanes.Broadcast(weight) * table.At(2, m, 0);
        }

        second = phase * second;
        for (int lane = 0; lane < moments.Length; lane++)
        {
            (Complex value, Complex first) = (sum[lane], moment[lane]);
            moments[lane].Hessian.Add(
                new(k0 * k0 * value, k1 * k1 * value, second[lane], k0 * k1 * value, k0 * first, k1 * first));
        }
    }

    // Turns the structure factors of a line into Fourier coefficients, and returns their virial.
    private RealTensor ScaleLine(ModeLine line, double spread)
    {
        bool hasMirror = !_problem.IsComplex && (line.M0, line.M1) != (0, 0);
        double weight = (hasMirror ? 2 : 1) / _problem.Cell.Volume;
        return RealTensor.Sum(-line.Reach, (2 * line.Reach) + 1, m =>
        {
            Triple k = Math.Tau * _problem.Cell.ToWave(new Triple(line.M0, line.M1, m) + _problem.Bloch.Turns);
            double squared = k.Dot(k).High + (_problem.Screening * _problem.Screening);
            double multiplier = weight * (squared > 0 ? Math.Exp(-spread * squared) / squared : -spread);
            ref Complex coefficient = ref _coefficients[line.Middle + m];
            double energy = 0.5 * multiplier * (coefficient * Complex.Conjugate(coefficient)).Real;
            coefficient *= multiplier;

            double stretch = squared > 0 ? -2 * ((1 / squared) + spread) : 0;
            return energy * (RealTensor.Diagonal(1) + (stretch * RealTensor.Outer(k.Rounded)));
        });
    }

    // From sums weighted by the modes' indices to derivatives, each of which brings down 2 pi i times a dual vector.
    private Response ToCartesian(Response moments)
    {
        Vector3<Complex>[] b = Array.ConvertAll(_problem.Cell.Duals, dual => dual.Rounded.Times(new(0, Math.Tau)));
        Vector3<Complex> Combine(Complex m0, Complex m1, Complex m2) => (m0 * b[0]) + (m1 * b[1]) + (m2 * b[2]);
        (FieldValue f, ComplexTensor h, _) = moments;
        ComplexTensor hessian = _problem.IsHigherOrder
            ? ComplexTensor.Product(b[0], Combine(h.Xx, h.Xy, h.Xz))
                + ComplexTensor.Product(b[1], Combine(h.Xy, h.Yy, h.Yz))
                + ComplexTensor.Product(b[2], Combine(h.Xz, h.Yz, h.Zz))
            : default;
        return new(new(f.Potential, Combine(f.X, f.Y, f.Z)), hessian, default);
    }
}
