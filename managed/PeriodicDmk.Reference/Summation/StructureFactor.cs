using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace PeriodicDmk.Reference.Summation;

/// <summary>S(k) = sum_j (q_j - i k.m_j) exp(-i k.x_j), summed term by term over a share of the sources.</summary>
internal sealed class StructureFactor
{
    // A fixed number of shares keeps the bits the same on any number of threads.
    private const int MostShares = 16;
    private const int BlocksPerShare = 8;

    private readonly Problem _problem;
    private readonly ModeLine[] _lines;
    private readonly PhaseTable _table;
    private readonly ComplexLanes[] _charges = new ComplexLanes[PhaseTable.Groups];
    private readonly ComplexLanes[] _weights = new ComplexLanes[PhaseTable.Groups];

    // For each axis, what the dipoles add to the charges per unit of the mode's index.
    private readonly ComplexLanes[][] _dipoles;
    private readonly Complex[] _sums;
    private readonly Complex[] _lost;

    private StructureFactor(Problem problem, Splitting splitting, ModeLine[] lines, int modes)
    {
        _problem = problem;
        _lines = lines;
        _table = new(splitting);
        _dipoles = [.. Enumerable.Range(0, problem.HasDipoles ? 3 : 0)
            .Select(_ => new ComplexLanes[PhaseTable.Groups])];
        _sums = new Complex[modes];
        _lost = new Complex[modes];
    }

    public static Complex[] Compute(Problem problem, Splitting splitting, ModeLine[] lines, ParallelOptions parallel)
    {
        int modes = lines.Sum(line => (2 * line.Reach) + 1);
        int shares = Math.Clamp(problem.SourceCount / (BlocksPerShare * PhaseTable.Capacity), 1, MostShares);
        var sums = new Complex[shares][];
        Parallel.For(0, shares, parallel, share =>
        {
            var part = new StructureFactor(problem, splitting, lines, modes);
            int stride = shares * PhaseTable.Capacity;
            for (int start = share * PhaseTable.Capacity; start < problem.SourceCount; start += stride)
            {
                part.AddBlock(start);
            }

            sums[share] = part._sums;
        });
        return sums.Aggregate((a, b) => [.. a.Zip(b, Complex.Add)]);
    }

    private int LoadBlock(int start)
    {
        Span<WrappedPoint> points = stackalloc WrappedPoint[ComplexLanes.Width];
        int groups = 0;
        for (int first = start; first < _problem.SourceCount && groups < PhaseTable.Groups; first += ComplexLanes.Width)
        {
            int count = Math.Min(ComplexLanes.Width, _problem.SourceCount - first);
            ComplexLanes charges = default;
            for (int lane = 0; lane < count; lane++)
            {
                WrappedPoint point = points[lane] = WrappedPoint.Of(_problem.Cell, _problem.Sources, first + lane);
                var phase = Complex.Conjugate(_problem.Bloch.At(point.Fractional));
                charges = charges.With(lane, phase * _problem.WrappedCharge(first + lane, point));
            }

            _charges[groups] = charges;
            LoadDipoles(groups, first, points[..count]);
            _table.Fill(groups++, points[..count]);
        }

        return groups;
    }

    private void LoadDipoles(int group, int first, ReadOnlySpan<WrappedPoint> points)
    {
        for (int axis = 0; axis < _dipoles.Length; axis++)
        {
            Vector3<Complex> wave = _problem.Cell.Duals[axis].Rounded.Times(new(0, -Math.Tau));
            ComplexLanes lanes = default;
            for (int lane = 0; lane < points.Length; lane++)
            {
                var phase = Complex.Conjugate(_problem.Bloch.At(points[lane].Fractional));
                lanes = lanes.With(lane, phase * wave.Dot(_problem.WrappedDipole(first + lane, points[lane])));
            }

            _dipoles[axis][group] = lanes;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddBlock(int start)
    {
        Span<ComplexLanes> weights = _weights.AsSpan(0, LoadBlock(start));
        foreach (ModeLine line in _lines)
        {
            Weigh(line, _charges, weights);
            AddLine(line, weights, timesIndex: false);
            if (_dipoles.Length > 0)
            {
                AddDipoles(line, weights);
            }
        }
    }

    // Along a line, k.m is a constant plus a multiple of the last index.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddDipoles(ModeLine line, Span<ComplexLanes> weights)
    {
        (double k0, double k1, double k2) = (new Triple(line.M0, line.M1, 0) + _problem.Bloch.Turns).Rounded;
        for (int group = 0; group < weights.Length; group++)
        {
            weights[group] = (k0 * _dipoles[0][group]) + (k1 * _dipoles[1][group]) + (k2 * _dipoles[2][group]);
        }

        Weigh(line, weights, weights);
        AddLine(line, weights, timesIndex: false);
        Weigh(line, _dipoles[2], weights);
        AddLine(line, weights, timesIndex: true);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Weigh(ModeLine line, ReadOnlySpan<ComplexLanes> strengths, Span<ComplexLanes> weights)
    {
        for (int group = 0; group < weights.Length; group++)
        {
            weights[group] = strengths[group] * _table.At(0, -line.M0, group) * _table.At(1, -line.M1, group);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddLine(ModeLine line, ReadOnlySpan<ComplexLanes> weights, bool timesIndex)
    {
        for (int m = 0; m <= line.Reach; m++)
        {
            (Complex cosine, Complex sine) = Project(weights, _table.Row(2, m));
            var rotated = new Complex(-sine.Imaginary, sine.Real);
            Add(line.Middle + m, timesIndex ? m * (cosine - rotated) : cosine - rotated);
            if (m > 0)
            {
                Add(line.Middle - m, timesIndex ? -m * (cosine + rotated) : cosine + rotated);
            }
        }
    }

    // The sums against the cosines and against the sines give the modes m and -m at once.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (Complex Cosine, Complex Sine) Project(
        ReadOnlySpan<ComplexLanes> weights, ReadOnlySpan<ComplexLanes> phases)
    {
        Vector512<double> realCosine = default, imaginaryCosine = default, realSine = default, imaginarySine = default;
        for (int group = 0; group < weights.Length; group++)
        {
            (ComplexLanes weight, ComplexLanes phase) = (weights[group], phases[group]);
            realCosine = Vector512.MultiplyAddEstimate(weight.Real, phase.Real, realCosine);
            imaginaryCosine = Vector512.MultiplyAddEstimate(weight.Imaginary, phase.Real, imaginaryCosine);
            realSine = Vector512.MultiplyAddEstimate(weight.Real, phase.Imaginary, realSine);
            imaginarySine = Vector512.MultiplyAddEstimate(weight.Imaginary, phase.Imaginary, imaginarySine);
        }

        return (
            new(Vector512.Sum(realCosine), Vector512.Sum(imaginaryCosine)),
            new(Vector512.Sum(realSine), Vector512.Sum(imaginarySine)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(int mode, Complex term)
    {
        Complex corrected = term - _lost[mode];
        Complex total = _sums[mode] + corrected;
        _lost[mode] = total - _sums[mode] - corrected;
        _sums[mode] = total;
    }
}
