using System.Numerics;
using System.Runtime.CompilerServices;

namespace PeriodicDmk.Reference.Summation;

/// <summary>Ewald's short-range sum, less the smooth part of each source that lies at the target itself.</summary>
/// <remarks>
/// A scaled pair's nearest image is left out of the sum and gets a term of its own. Adding its bare interaction and
/// taking it away again would leave no digit of a close excluded pair.
/// </remarks>
internal sealed class RealSpaceSum
{
    // Short runs are summed plainly, and their sums with compensation.
    private const int RunLength = 64;

    private readonly Problem _problem;
    private readonly SourceBins _bins;
    private readonly ScreenedKernel _kernel;
    private readonly bool _withVirial;
    private readonly bool _isHigherOrder;
    private readonly double _decay;
    private readonly double _cutoff;
    private readonly double _alphaSquared;
    private readonly Radial _atZero;
    private readonly double _coincidenceSquared;
    private readonly double[][] _binEdges;
    private readonly double _binRadius;

    public RealSpaceSum(Problem problem, Splitting splitting)
    {
        ReducedCell cell = problem.Cell;
        _problem = problem;
        _bins = new(problem, splitting);
        _kernel = new(cell.Dimension, problem, splitting);
        (_withVirial, _isHigherOrder) = (problem.WithVirial, problem.IsHigherOrder);
        (_decay, _cutoff) = (splitting.Decay, splitting.Cutoff);
        _alphaSquared = splitting.Alpha * splitting.Alpha;
        _atZero = _kernel.Scaled(0, 0);

        double largest = problem.Sources.Concat(problem.Targets).Select(Math.Abs).Append(cell.Size).Max();
        _coincidenceSquared = Math.Pow(Splitting.FewUlp * largest, 2);

        Triple[] edges = [.. Enumerable.Range(0, 3)
            .Select(i => (cell.Repeats(i) ? 1.0 / _bins.Counts[i] : 0) * cell.Vectors[i])];
        Triple[] faceDiagonals = [edges[0] + edges[1], edges[0] - edges[1]];
        _binEdges = [.. edges.Select(edge => edge.ToArray())];
        _binRadius = faceDiagonals.Max(d => Math.Max((d + edges[2]).Length, (d - edges[2]).Length)) / 2;
    }

    /// <summary>The response at a target's image in the cell.</summary>
    public Response At(WrappedPoint target, Multipole receiver, Partner[] partners)
    {
        int[] counts = _bins.Counts;
        double[] place = [.. target.Fractional.ToArray().Select((f, axis) => f * counts[axis])];
        (int first0, int last0) = BinRange(0, place[0]);
        (int first1, int last1) = BinRange(1, place[1]);
        (int first2, int last2) = BinRange(2, place[2]);

        var sum = new TargetSum { Receiver = receiver };
        foreach (Partner partner in partners)
        {
            AddPartner(partner, ref sum);
        }

        for (int i = first0; i <= last0; i++)
        {
            for (int j = first1; j <= last1; j++)
            {
                for (int k = first2; k <= last2; k++)
                {
                    if (IsInReach(i + 0.5 - place[0], j + 0.5 - place[1], k + 0.5 - place[2]))
                    {
                        AddBin(target, partners, i, j, k, ref sum);
                    }
                }
            }
        }

        return _kernel.Prefactor * sum.Tally.Total;
    }

    private static int FloorDivide(int a, int b) => (a >= 0 ? a : a - b + 1) / b;

    private (int First, int Last) BinRange(int axis, double place)
    {
        double reach = _cutoff * _bins.Counts[axis] / _problem.Cell.Height(axis);
        return _problem.Cell.Repeats(axis) ? ((int)Math.Floor(place - reach), (int)Math.Floor(place + reach)) : (0, 0);
    }

    private bool IsInReach(double i, double j, double k)
    {
        double squared = 0;
        for (int c = 0; c < 3; c++)
        {
            double component = (i * _binEdges[0][c]) + (j * _binEdges[1][c]) + (k * _binEdges[2][c]);
            squared += component * component;
        }

        return squared <= (_cutoff + _binRadius) * (_cutoff + _binRadius);
    }

    private static int[] SourcesAt(Triple steps, Partner[] partners) =>
        [.. partners.Where(partner => partner.Steps == steps).Select(partner => partner.Source)];

    private void AddPartner(Partner partner, ref TargetSum sum)
    {
        Vector3<double> x = partner.Separation.Rounded;
        double squared = x.Dot(x);
        Radial kernel = _kernel.Scaled(_alphaSquared * squared, squared > _coincidenceSquared ? partner.Scale : 0);
        foreach (bool imaginary in (ReadOnlySpan<bool>)[false, true])
        {
            AddPair(kernel, x, Multipole.Part(partner.Charge, partner.Dipole, imaginary), ref sum);
            sum.EndRun(imaginary ? Complex.ImaginaryOne : 1);
        }
    }

    private void AddBin(WrappedPoint target, Partner[] partners, int i, int j, int k, ref TargetSum sum)
    {
        int[] counts = _bins.Counts;
        (int n0, int n1, int n2) = (FloorDivide(i, counts[0]), FloorDivide(j, counts[1]), FloorDivide(k, counts[2]));
        ReadOnlySpan<SourceBins.Source> sources =
            _bins.In(i - (n0 * counts[0]), j - (n1 * counts[1]), k - (n2 * counts[2]));
        if (sources.IsEmpty)
        {
            return;
        }

        var steps = new Triple(n0, n1, n2);
        Triple shifted = _problem.Cell.ToCartesian(target.Fractional - steps);
        Complex phase = _problem.Bloch.At(steps);
        int[] skipped = partners.Length == 0 ? [] : SourcesAt(steps, partners);
        for (int start = 0; start < sources.Length; start += RunLength)
        {
            ReadOnlySpan<SourceBins.Source> run = sources.Slice(start, Math.Min(RunLength, sources.Length - start));
            AddRun(run, shifted, skipped, imaginary: false, phase, ref sum);
            if (_problem.IsComplex)
            {
                AddRun(run, shifted, skipped, imaginary: true, Complex.ImaginaryOne * phase, ref sum);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddRun(
        ReadOnlySpan<SourceBins.Source> run, Triple target, int[] skipped, bool imaginary, Complex phase,
        ref TargetSum sum)
    {
        double potential = 0, gradientX = 0, gradientY = 0, gradientZ = 0;
        foreach (ref readonly SourceBins.Source source in run)
        {
            double x = (target.X.High - source.Position.X.High) + (target.X.Low - source.Position.X.Low);
            double y = (target.Y.High - source.Position.Y.High) + (target.Y.Low - source.Position.Y.Low);
            double z = (target.Z.High - source.Position.Z.High) + (target.Z.Low - source.Position.Z.Low);
            double squared = (x * x) + (y * y) + (z * z);
            double u = _alphaSquared * squared;
            if (u >= _decay || (skipped.Length > 0 && skipped.Contains(source.Index)))
            {
                continue;
            }

            if (_isHigherOrder)
            {
                AddMultipole(source, x, y, z, imaginary, ref sum);
                continue;
            }

            // What AddPair does, for a charge and without the Hessian.
            double charge = imaginary ? source.Charge.Imaginary : source.Charge.Real;
            if (squared <= _coincidenceSquared)
            {
                potential += charge * _atZero.D0;
                continue;
            }

            (double value, double slope) = _kernel.Plain(u);
            double radial = 2 * _alphaSquared * charge * slope;
            potential += charge * value;
            gradientX += radial * x;
            gradientY += radial * y;
            gradientZ += radial * z;
            if (_withVirial)
            {
                sum.Tally.Virial += -0.5 * sum.Receiver.Charge * radial * RealTensor.Outer(new(x, y, z));
            }
        }

        if (_isHigherOrder)
        {
            sum.EndRun(phase);
        }
        else
        {
            sum.Tally.Field.Add(new(potential * phase, gradientX * phase, gradientY * phase, gradientZ * phase));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void AddMultipole(
        in SourceBins.Source source, double x, double y, double z, bool imaginary, ref TargetSum sum)
    {
        var offset = new Vector3<double>(x, y, z);
        double squared = offset.Dot(offset);
        var part = Multipole.Part(source.Charge, _bins.Dipoles[source.Index], imaginary);
        bool isApart = squared > _coincidenceSquared;
        Radial kernel = isApart ? _kernel.ShortRange(_alphaSquared * squared) : _atZero;
        AddPair(kernel, isApart ? offset : default, part, ref sum);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddPair(in Radial kernel, in Vector3<double> x, in Multipole source, ref TargetSum sum)
    {
        var jet = Jet.Of(kernel.Chained(2 * _alphaSquared), x, source);
        sum.Run += jet;
        if (_withVirial)
        {
            sum.Tally.Virial += RealTensor.Product(0.5 * x, sum.Receiver.Force(jet.Gradient, jet.Hessian));
        }
    }

    private struct TargetSum
    {
        public Multipole Receiver;
        public Tally Tally;
        public Jet Run;

        [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
        public void EndRun(Complex phase)
        {
            Tally.Field.Add(new(Run.Potential * phase, Run.Gradient.Times(phase)));
            Tally.Hessian.Add(Run.Hessian.Times(phase));
            Run = default;
        }
    }
}
