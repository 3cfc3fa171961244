using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace PeriodicDmk.Reference.Summation;

/// <summary>One source's <see cref="OpenModes"/>, summed at eight targets.</summary>
/// <remarks>
/// Let f_j be a mode's j-th derivative by rho^2 / 2, and B_j its product with the phase exp(i k.(x - y)). A source
/// (q, m) gives A_j = (q - i k.m) B_j - (m.rho) B_(j+1). Its field is made of these, weighted by powers of k.
/// </remarks>
internal sealed class ModeSums
{
    private readonly OpenMode[] _modes;
    private readonly double[] _times;
    private readonly double[] _rates;
    private readonly bool _isHigherOrder;
    private readonly Lanes[] _gaussians;
    private readonly ComplexLanes[] _targetPhases;
    private readonly ComplexLanes[] _sourcePhases;
    private readonly ComplexLanes[] _receivers;
    private readonly Lanes[] _stretches;
    private readonly VectorLanes _receiverDipoles;
    private Moments _sums;
    private Terms _terms;

    public ModeSums(OpenModes kernel, bool isHigherOrder, ReadOnlySpan<Multipole> receivers, RealTensor across)
    {
        (_modes, _times, _isHigherOrder) = (kernel.Modes, kernel.Times, isHigherOrder);
        _rates = Array.ConvertAll(_times, t => -1 / (2 * t));
        _gaussians = new Lanes[_times.Length];
        _targetPhases = new ComplexLanes[_modes.Length];
        _sourcePhases = new ComplexLanes[_modes.Length];
        _receivers = new ComplexLanes[_modes.Length];
        _stretches = new Lanes[_modes.Length];
        for (int lane = 0; lane < receivers.Length; lane++)
        {
            (double charge, Vector3<double> dipole) = receivers[lane];
            _receiverDipoles = _receiverDipoles.With(lane, across * dipole);
            for (int i = 0; i < _modes.Length; i++)
            {
                _receivers[i] = _receivers[i].With(lane, new(charge, _modes[i].Wave.Dot(dipole)));
            }
        }
    }

    /// <summary>What the last call of <see cref="Sum"/> found.</summary>
    public ref readonly Moments Sums => ref _sums;

    public void LoadTargets(ReadOnlySpan<WrappedPoint> points, PhaseTable table) => Load(points, table, _targetPhases);

    public void LoadSources(ReadOnlySpan<WrappedPoint> points, PhaseTable table) => Load(points, table, _sourcePhases);

    /// <summary>Sums the modes of one of the loaded sources, whose offsets across the periods are given.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sum(int slot, in OpenSource source, ReadOnlySpan<Vector3<double>> offsets)
    {
        var rho = VectorLanes.Of(offsets);
        Lanes halfSquares = 0.5 * rho.Dot(rho);
        for (int node = 0; node < _rates.Length; node++)
        {
            _gaussians[node] = Vector512.Exp(_rates[node] * halfSquares);
        }

        if (_isHigherOrder)
        {
            SumMultipole(slot, source, rho);
        }
        else
        {
            SumCharge(slot, source.Charge);
        }
    }

    /// <summary>What the change of the wave vectors under strain adds to the virial, over all sources so far.</summary>
    public RealTensor StretchOfWaves(int lane) =>
        RealTensor.Sum(0, _modes.Length, i => -_stretches[i][lane] * RealTensor.Outer(_modes[i].Wave));

    private void Load(ReadOnlySpan<WrappedPoint> points, PhaseTable table, ComplexLanes[] phases)
    {
        table.Fill(0, points);
        for (int i = 0; i < phases.Length; i++)
        {
            phases[i] = table.At(1, _modes[i].M1, 0) * table.At(2, _modes[i].M2, 0);
        }
    }

    // f_0, f_1, and minus the derivative of f_0 by k^2.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (Lanes F0, Lanes F1, Lanes Stretch) Profile(double[] weights)
    {
        Lanes value = default, slope = default, stretch = default;
        for (int first = 0; first < weights.Length; first += OpenModes.PanelNodes)
        {
            // A long wave has hundreds of like terms, whose rounding would add up in a single sum.
            Lanes panel = default;
            for (int node = first; node < Math.Min(first + OpenModes.PanelNodes, weights.Length); node++)
            {
                Lanes term = weights[node] * _gaussians[node];
                panel += term;
                slope += _rates[node] * term;
                stretch += _times[node] * term;
            }

            value += panel;
        }

        return (value, slope, stretch);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SumCharge(int slot, Complex charge)
    {
        (_sums.A0, _sums.A1, _sums.WaveA0) = (default, default, default);
        for (int i = 0; i < _modes.Length; i++)
        {
            (Lanes f0, Lanes f1, Lanes stretch) = Profile(_modes[i].Weights);
            ComplexLanes charged = Phase(i, slot, charge);
            ComplexLanes a0 = f0 * charged;
            _sums.A0 += a0;
            _sums.A1 += f1 * charged;
            _sums.WaveA0.Add(_modes[i].Wave, a0);
            _stretches[i] += stretch * charged.Real * _receivers[i].Real;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SumMultipole(int slot, in OpenSource source, in VectorLanes rho)
    {
        _sums = default;
        var dipoles = new DipoleLanes(
            rho.Dot(source.DipoleAcross), rho.Dot(_receiverDipoles), _receiverDipoles.Dot(source.DipoleAcross));
        for (int i = 0; i < _modes.Length; i++)
        {
            Vector3<double> k = _modes[i].Wave;
            Complex along = (k.X * source.Dipole.X) + (k.Y * source.Dipole.Y) + (k.Z * source.Dipole.Z);
            var strength = ComplexLanes.Broadcast(source.Charge - (Complex.ImaginaryOne * along));
            LoadTerms(i, slot);
            AddTerms(strength, dipoles);
            AddWeighted(k);
            AddStretch(i, strength, dipoles);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ComplexLanes Phase(int mode, int slot, Complex factor) =>
        ComplexLanes.Broadcast(factor * Complex.Conjugate(_sourcePhases[mode][slot])) * _targetPhases[mode];

    // These steps are apart because the compiler inlines only so much vector arithmetic into one method.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void LoadTerms(int mode, int slot)
    {
        double[] weights = _modes[mode].Weights;
        Lanes f2 = default, f3 = default;
        for (int node = 0; node < weights.Length; node++)
        {
            Lanes term = weights[node] * _rates[node] * _rates[node] * _gaussians[node];
            f2 += term;
            f3 += _rates[node] * term;
        }

        (Lanes f0, Lanes f1, Lanes stretch) = Profile(weights);
        ComplexLanes phase = Phase(mode, slot, Complex.One);
        (_terms.B0, _terms.B1, _terms.B2, _terms.B3) = (f0 * phase, f1 * phase, f2 * phase, f3 * phase);
        _terms.Stretch = stretch * phase;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void AddTerms(in ComplexLanes strength, in DipoleLanes dipoles)
    {
        _sums.A0 += _terms.A0 = (strength * _terms.B0) - (dipoles.SourceAlongRho * _terms.B1);
        _sums.A1 += _terms.A1 = (strength * _terms.B1) - (dipoles.SourceAlongRho * _terms.B2);
        _sums.A2 += (strength * _terms.B2) - (dipoles.SourceAlongRho * _terms.B3);
        _sums.B1 += _terms.B1;
        _sums.B2 += _terms.B2;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void AddWeighted(Vector3<double> k)
    {
        _sums.WaveA0.Add(k, _terms.A0);
        _sums.WaveA1.Add(k, _terms.A1);
        _sums.WaveB1.Add(k, _terms.B1);
        _sums.SquareA0.Add(new(k.X * k.X, k.Y * k.Y, k.Z * k.Z), _terms.A0);
        _sums.CrossA0.Add(new(k.X * k.Y, k.X * k.Z, k.Y * k.Z), _terms.A0);
    }

    // Both points' dipoles differentiate the stretch, whose derivative by rho^2 / 2 is -f_0 / 2.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void AddStretch(int mode, in ComplexLanes strength, in DipoleLanes dipoles)
    {
        ComplexLanes emitted = (strength * _terms.Stretch) + (0.5 * (dipoles.SourceAlongRho * _terms.B0));
        _stretches[mode] += (_receivers[mode] * emitted).Real
            - (0.5 * ((dipoles.ReceiverAlongRho * _terms.A0.Real) - (dipoles.Overlap * _terms.B0).Real));
    }

    // One mode's terms.
    private struct Terms
    {
        public ComplexLanes A0, A1, B0, B1, B2, B3, Stretch;
    }

    // The products among rho and the two dipoles' parts across the periods.
    private readonly record struct DipoleLanes(
        ComplexLanes SourceAlongRho, Lanes ReceiverAlongRho, ComplexLanes Overlap);

    /// <summary>Sums over the modes. A plain problem has only A0, A1 and WaveA0.</summary>
    internal struct Moments
    {
        public ComplexLanes A0, A1, A2, B1, B2;

        /// <summary>Weighted by k.</summary>
        public WeightedLanes WaveA0, WaveA1, WaveB1;

        /// <summary>Weighted by the entries of k k on the diagonal, and by those above it.</summary>
        public WeightedLanes SquareA0, CrossA0;
    }
}
