using System.Numerics;
using System.Runtime.CompilerServices;

namespace PeriodicDmk.Reference.Summation;

/// <summary>A source less its Bloch phase, with the parts of its place and dipole across the periods.</summary>
internal readonly record struct OpenSource(
    Triple Across, Complex Charge, Vector3<Complex> Dipole, Vector3<Complex> DipoleAcross);

/// <summary>
/// The long-range sum of a cell with open directions, pair by pair. It has no padded cell and no grid, so neither the
/// shape of the system nor the distance of a target matters to it.
/// </summary>
internal sealed class OpenSum : ILongRangeSum
{
    private const int Width = ComplexLanes.Width;

    private readonly Problem _problem;
    private readonly OpenModes _kernel;
    private readonly WrappedPoint[] _points;
    private readonly OpenSource[] _sources;
    private readonly ChargeSum _netCharge;
    private readonly RealTensor _along;
    private readonly RealTensor _across;

    public OpenSum(Problem problem, Splitting splitting)
    {
        ReducedCell cell = problem.Cell;
        (_problem, _kernel, _netCharge) = (problem, new(problem, splitting), problem.NetCharge());
        _along = RealTensor.Sum(
            3 - cell.Periods, cell.Periods, i => RealTensor.Product(cell.Vectors[i].Rounded, cell.Duals[i].Rounded));
        _across = RealTensor.Diagonal(1) - _along;
        _points = [.. Enumerable.Range(0, problem.SourceCount).Select(j => WrappedPoint.Of(cell, problem.Sources, j))];
        _sources = [.. _points.Select((point, j) =>
        {
            var phase = Complex.Conjugate(problem.Bloch.At(point.Fractional));
            Vector3<Complex> dipole = problem.HasDipoles ? phase * problem.WrappedDipole(j, point) : default;
            Complex charge = phase * problem.WrappedCharge(j, point);
            return new OpenSource(cell.Across(point.Fractional), charge, dipole, _across.Times(1) * dipole);
        })];
    }

    public RealTensor Virial => default;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void At(
        ReadOnlySpan<WrappedPoint> targets, ReadOnlySpan<Multipole> receivers, PhaseTable table, Span<Response> results)
    {
        var modes = new ModeSums(_kernel, _problem.IsHigherOrder, receivers, _across);
        modes.LoadTargets(targets, table);
        Triple[] across = [.. targets.ToArray().Select(target => _problem.Cell.Across(target.Fractional))];
        Span<Tally> tallies = stackalloc Tally[Width];
        Span<Vector3<double>> offsets = stackalloc Vector3<double>[Width];
        Span<ChargeSum> onPlateau = stackalloc ChargeSum[Width];
        onPlateau.Fill(_netCharge);
        ref readonly ModeSums.Moments sums = ref modes.Sums;
        for (int j = 0; j < _sources.Length; j++)
        {
            if (j % Width == 0)
            {
                modes.LoadSources(_points.AsSpan(j, Math.Min(Width, _points.Length - j)), table);
            }

            ref readonly OpenSource source = ref _sources[j];
            for (int lane = 0; lane < targets.Length; lane++)
            {
                offsets[lane] = (across[lane] - source.Across).Rounded;
            }

            if (_kernel.Modes.Length > 0)
            {
                modes.Sum(j % Width, source, offsets);
            }

            for (int lane = 0; lane < targets.Length; lane++)
            {
                AddPair(sums, lane, offsets[lane], source, receivers[lane], ref tallies[lane], ref onPlateau[lane]);
            }
        }

        for (int lane = 0; lane < targets.Length; lane++)
        {
            ref Tally tally = ref tallies[lane];
            tally.Field.Add(new(_kernel.Plateau * onPlateau[lane].Rounded, default));
            if (_problem.WithVirial)
            {
                tally.Virial += modes.StretchOfWaves(lane) + VirialInField(receivers[lane], tally.Field.Total);
            }

            results[lane] = tally.Total.Turned(_problem.Bloch.At(targets[lane].Fractional));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddPair(
        in ModeSums.Moments sums, int lane, Vector3<double> rho, in OpenSource source, in Multipole receiver,
        ref Tally tally, ref ChargeSum onPlateau)
    {
        double squared = rho.Dot(rho);
        Radial zero = _kernel.ZeroMode(squared);
        if (!_kernel.IsOnPlateau(squared))
        {
            onPlateau += -source.Charge;
        }

        Complex a1 = zero.D1 * source.Charge;
        var field = new FieldValue(zero.D0 * source.Charge, a1 * rho.X, a1 * rho.Y, a1 * rho.Z);
        if (_kernel.Modes.Length > 0)
        {
            field += WaveField(sums, lane, rho);
        }

        Vector3<double> pull = default;
        if (_problem.IsHigherOrder)
        {
            pull = AddHigher(sums, lane, rho, source, zero, ref field, ref tally) * receiver.Dipole;
        }

        tally.Field.Add(field);
        if (_problem.WithVirial)
        {
            // A shear along the periods leaves the lattice as it is. It counts twice, for the mixed entries.
            Vector3<double> force = (-receiver.Charge * field.Gradient.Real()) - pull;
            tally.Virial += RealTensor.Product(0.5 * rho, force + (_along * force));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static FieldValue WaveField(in ModeSums.Moments sums, int lane, Vector3<double> rho)
    {
        (Complex a1, Complex i, Vector3<Complex> wave) = (sums.A1[lane], Complex.ImaginaryOne, sums.WaveA0[lane]);
        return new(
            sums.A0[lane], (a1 * rho.X) + (i * wave.X), (a1 * rho.Y) + (i * wave.Y), (a1 * rho.Z) + (i * wave.Z));
    }

    // Adds the pair's Hessian to the tally, and to the field what a dipole across the periods still lacks.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private RealTensor AddHigher(
        in ModeSums.Moments sums, int lane, Vector3<double> rho, in OpenSource source, Radial zero,
        ref FieldValue field, ref Tally tally)
    {
        (Complex i, Vector3<Complex> m, Vector3<Complex> x) = (Complex.ImaginaryOne, source.DipoleAcross, rho.Times(1));
        Complex along = m.Dot(x);
        Complex a1 = sums.A1[lane] + (zero.D1 * source.Charge) - (zero.D2 * along);
        Complex a2 = sums.A2[lane] + (zero.D2 * source.Charge) - (zero.D3 * along);
        (Complex b1, Complex b2) = (sums.B1[lane] + zero.D1, sums.B2[lane] + zero.D2);
        field -= new FieldValue(zero.D1 * along, rho.Times(zero.D2 * along) + (b1 * m));

        (Vector3<Complex> square, Vector3<Complex> cross) = (sums.SquareA0[lane], sums.CrossA0[lane]);
        ComplexTensor hessian = _across.Times(a1)
            + ComplexTensor.Product((2 * i * sums.WaveA1[lane]) + rho.Times(a2) - (2 * b2 * m), x)
            - ComplexTensor.Product(2 * i * sums.WaveB1[lane], m)
            - new ComplexTensor(square.X, square.Y, square.Z, cross.X, cross.Y, cross.Z);
        tally.Hessian.Add(hessian);
        return hessian.Real();
    }

    // The cell's measure changes with strain. The dipole's terms undo a strain of the moments, under which k.m would
    // stay as it is, and make the mixed entries symmetric.
    private RealTensor VirialInField(Multipole receiver, FieldValue field)
    {
        Vector3<double> gradient = field.Gradient.Real();
        return (0.5 * receiver.Energy(field) * _along) + RealTensor.Product(_along * receiver.Dipole, gradient)
            - RealTensor.Product(_across * receiver.Dipole, _along * gradient);
    }
}
