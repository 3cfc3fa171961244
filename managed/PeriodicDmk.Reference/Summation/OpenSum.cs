using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace PeriodicDmk.Reference.Summation;

/// <summary>
/// The long-range sum of a cell with open directions, pair by pair. It has no padded cell and no grid, so neither the
/// shape of the system nor the distance of a target matters to it.
/// </summary>
internal sealed class OpenSum : ILongRangeSum
{
    private const int Width = ComplexLanes.Width;

    private readonly Problem _problem;
    private readonly OpenModes _kernel;
    private readonly bool _withVirial;
    private readonly WrappedPoint[] _sources;
    private readonly Triple[] _across;
    private readonly Complex[] _charges;
    private readonly double[] _decays;
    private readonly SymmetricTensor _alongPeriods;

    public OpenSum(Problem problem, Splitting splitting, bool withVirial)
    {
        ReducedCell cell = problem.Cell;
        (_problem, _kernel, _withVirial) = (problem, new(problem, splitting), withVirial);
        _sources = [.. Enumerable.Range(0, problem.SourceCount).Select(j => WrappedPoint.Of(cell, problem.Sources, j))];
        _across = Array.ConvertAll(_sources, source => cell.Across(source.Fractional));
        _charges = [.. _sources.Select((source, j) =>
            problem.WrappedCharge(j, source) * Complex.Conjugate(problem.Bloch.At(source.Fractional)))];
        _decays = Array.ConvertAll(_kernel.Times, t => -1 / (4 * t));
        _alongPeriods = SymmetricTensor.Sum(
            3 - cell.Periods, cell.Periods, i => SymmetricTensor.Product(cell.Vectors[i], cell.Duals[i]));
    }

    public SymmetricTensor Virial => default;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void At(
        ReadOnlySpan<WrappedPoint> targets, PhaseTable table, Span<FieldValue> fields, Span<SymmetricTensor> virials)
    {
        OpenMode[] modes = _kernel.Modes;
        var work = new Work(modes.Length, _decays.Length);
        LoadPhases(targets, table, work.TargetPhases);
        Triple[] across = [.. targets.ToArray().Select(target => _problem.Cell.Across(target.Fractional))];
        Span<FieldSum> sums = stackalloc FieldSum[Width];
        Span<Triple> offsets = stackalloc Triple[Width];
        Span<double> squares = stackalloc double[Width];
        for (int j = 0; j < _sources.Length; j++)
        {
            if (j % Width == 0)
            {
                LoadPhases(_sources.AsSpan(j, Math.Min(Width, _sources.Length - j)), table, work.SourcePhases);
            }

            for (int lane = 0; lane < targets.Length; lane++)
            {
                Triple rho = offsets[lane] = across[lane] - _across[j];
                squares[lane] = (rho.X.High * rho.X.High) + (rho.Y.High * rho.Y.High) + (rho.Z.High * rho.Z.High);
            }

            Waves waves = SumModes(j, Vector512.Create<double>(squares), work);
            for (int lane = 0; lane < targets.Length; lane++)
            {
                AddPair(waves, lane, offsets[lane], _charges[j], squares[lane], ref sums[lane], ref virials[lane]);
            }
        }

        for (int lane = 0; lane < targets.Length; lane++)
        {
            fields[lane] = _problem.Bloch.At(targets[lane].Fractional) * sums[lane].Total;
            virials[lane] += _withVirial ? StretchOfWaves(work, lane) : default;
        }
    }

    private void LoadPhases(ReadOnlySpan<WrappedPoint> points, PhaseTable table, ComplexLanes[] phases)
    {
        table.Fill(0, points);
        for (int i = 0; i < phases.Length; i++)
        {
            phases[i] = table.At(1, _kernel.Modes[i].M1, 0) * table.At(2, _kernel.Modes[i].M2, 0);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Waves SumModes(int source, Vector512<double> squares, Work work)
    {
        for (int node = 0; node < _decays.Length; node++)
        {
            work.Gaussians[node] = Vector512.Exp(_decays[node] * squares);
        }

        Waves sum = default;
        for (int i = 0; i < _kernel.Modes.Length; i++)
        {
            (_, _, double[] k, double[] weights) = _kernel.Modes[i];
            Vector512<double> value = default, slope = default, stretch = default;
            for (int first = 0; first < weights.Length; first += OpenModes.PanelNodes)
            {
                // A long wave has hundreds of like terms, whose rounding would add up in a single sum.
                Vector512<double> panel = default;
                for (int node = first; node < Math.Min(first + OpenModes.PanelNodes, weights.Length); node++)
                {
                    Vector512<double> term = weights[node] * work.Gaussians[node];
                    panel += term;
                    slope += _decays[node] * term;
                    stretch += _kernel.Times[node] * term;
                }

                value += panel;
            }

            Complex weight = _charges[source] * Complex.Conjugate(work.SourcePhases[i][source % Width]);
            ComplexLanes phase = ComplexLanes.Broadcast(weight) * work.TargetPhases[i];
            ComplexLanes wave = value * phase;
            sum.Value += wave;
            sum.Slope += slope * phase;
            sum.X += k[0] * wave;
            sum.Y += k[1] * wave;
            sum.Z += k[2] * wave;
            work.Stretches[i] += stretch * phase.Real;
        }

        return sum;
    }

    // The virial is symmetric, so its mixed part can come from the shear that leaves the lattice as it is.
    private void AddPair(
        in Waves waves, int lane, Triple rho, Complex charge, double squared, ref FieldSum sum,
        ref SymmetricTensor virial)
    {
        (double zeroValue, double zeroSlope) = _kernel.ZeroMode(squared);
        Complex value = waves.Value[lane] + (zeroValue * charge);
        Complex radial = 2 * (waves.Slope[lane] + (zeroSlope * charge));
        (double x, double y, double z) = (rho.X.High, rho.Y.High, rho.Z.High);
        FieldValue along = Complex.ImaginaryOne * new FieldValue(0, waves.X[lane], waves.Y[lane], waves.Z[lane]);
        sum.Add(along + new FieldValue(value, radial * x, radial * y, radial * z));
        if (_withVirial)
        {
            virial += (0.5 * value.Real * _alongPeriods) + (-0.5 * radial.Real * SymmetricTensor.Outer(x, y, z))
                + (-1 * SymmetricTensor.Product(new(along.X.Real, along.Y.Real, along.Z.Real), rho));
        }
    }

    // What the change of the wave vectors under strain adds to the virial.
    private SymmetricTensor StretchOfWaves(Work work, int lane) => SymmetricTensor.Sum(0, _kernel.Modes.Length, i =>
    {
        double[] k = _kernel.Modes[i].Wave;
        return -work.Stretches[i][lane] * SymmetricTensor.Outer(k[0], k[1], k[2]);
    });

    // One source's modes at eight targets: their sum, its derivative by rho^2, and their sums weighted by k.
    private struct Waves
    {
        public ComplexLanes Value, Slope, X, Y, Z;
    }

    private sealed class Work(int modes, int nodes)
    {
        public ComplexLanes[] TargetPhases { get; } = new ComplexLanes[modes];

        public ComplexLanes[] SourcePhases { get; } = new ComplexLanes[modes];

        public Vector512<double>[] Stretches { get; } = new Vector512<double>[modes];

        public Vector512<double>[] Gaussians { get; } = new Vector512<double>[nodes];
    }
}
