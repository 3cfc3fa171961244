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
    private readonly double _cutoff;
    private readonly double _alphaSquared;
    private readonly double _prefactor;
    private readonly double _bareOffset;
    private readonly double _smoothPartAtZero;
    private readonly double _coincidenceSquared;
    private readonly double[][] _binEdges;
    private readonly double _binRadius;

    public RealSpaceSum(Problem problem, Splitting splitting, bool withVirial)
    {
        ReducedCell cell = problem.Cell;
        _problem = problem;
        _bins = new(problem, splitting);
        _kernel = ScreenedKernel.For(cell.Dimension);
        _withVirial = withVirial;
        _cutoff = splitting.Cutoff;
        _alphaSquared = splitting.Alpha * splitting.Alpha;
        _prefactor = (cell.Dimension == 2 ? 1 : splitting.Alpha / Math.Sqrt(Math.PI)) / (4 * Math.PI);

        // In 2D, the bare interaction is the kernel's singular part plus a constant.
        _bareOffset = cell.Dimension == 2 ? Math.Log(_alphaSquared) : 0;
        _smoothPartAtZero = _bareOffset - _kernel.Regular(0).Value;

        double largest = problem.Sources.Concat(problem.Targets).Select(Math.Abs).Append(cell.Size).Max();
        _coincidenceSquared = Math.Pow(Splitting.FewUlp * largest, 2);

        Triple[] edges = [.. Enumerable.Range(0, 3)
            .Select(i => (cell.Repeats(i) ? 1.0 / _bins.Counts[i] : 0) * cell.Vectors[i])];
        Triple[] faceDiagonals = [edges[0] + edges[1], edges[0] - edges[1]];
        _binEdges = [.. edges.Select(edge => edge.ToArray())];
        _binRadius = faceDiagonals.Max(d => Math.Max((d + edges[2]).Length, (d - edges[2]).Length)) / 2;
    }

    /// <summary>The field at a target's image in the cell, and the virial of a unit charge there.</summary>
    public (FieldValue Field, SymmetricTensor Virial) At(WrappedPoint target, Partner[] partners)
    {
        int[] counts = _bins.Counts;
        double[] place = [.. target.Fractional.ToArray().Select((f, axis) => f * counts[axis])];
        (int first0, int last0) = BinRange(0, place[0]);
        (int first1, int last1) = BinRange(1, place[1]);
        (int first2, int last2) = BinRange(2, place[2]);

        FieldSum field = default;
        SymmetricTensor virial = default;
        foreach (Partner partner in partners)
        {
            virial += AddPartner(partner, ref field);
        }

        for (int i = first0; i <= last0; i++)
        {
            for (int j = first1; j <= last1; j++)
            {
                for (int k = first2; k <= last2; k++)
                {
                    if (IsInReach(i + 0.5 - place[0], j + 0.5 - place[1], k + 0.5 - place[2]))
                    {
                        virial += AddBin(target, partners, i, j, k, ref field);
                    }
                }
            }
        }

        return (_prefactor * field.Total, _prefactor * virial);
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

    private SymmetricTensor AddPartner(Partner partner, ref FieldSum field)
    {
        Triple separation = partner.Separation;
        (double x, double y, double z) = (separation.X.High, separation.Y.High, separation.Z.High);
        double squared = (x * x) + (y * y) + (z * z);
        (double value, double slope) = _kernel.Regular(_alphaSquared * squared);
        value -= _bareOffset;
        if (squared > _coincidenceSquared)
        {
            (double singular, double singularSlope) = _kernel.Singular(_alphaSquared * squared);
            value += partner.Scale * (singular + _bareOffset);
            slope += partner.Scale * singularSlope;
        }

        double radial = 2 * _alphaSquared * slope;
        field.Add(partner.Charge * new FieldValue(value, radial * x, radial * y, radial * z));
        return -0.5 * radial * partner.Charge.Real * SymmetricTensor.Outer(x, y, z);
    }

    private SymmetricTensor AddBin(WrappedPoint target, Partner[] partners, int i, int j, int k, ref FieldSum field)
    {
        int[] counts = _bins.Counts;
        (int n0, int n1, int n2) = (FloorDivide(i, counts[0]), FloorDivide(j, counts[1]), FloorDivide(k, counts[2]));
        ReadOnlySpan<SourceBins.Source> sources =
            _bins.In(i - (n0 * counts[0]), j - (n1 * counts[1]), k - (n2 * counts[2]));
        SymmetricTensor virial = default;
        if (sources.IsEmpty)
        {
            return virial;
        }

        var steps = new Triple(n0, n1, n2);
        Triple shifted = _problem.Cell.ToCartesian(target.Fractional - steps);
        Complex phase = _problem.Bloch.At(steps);
        int[] skipped = partners.Length == 0 ? [] : SourcesAt(steps, partners);
        for (int start = 0; start < sources.Length; start += RunLength)
        {
            ReadOnlySpan<SourceBins.Source> run = sources.Slice(start, Math.Min(RunLength, sources.Length - start));
            field.Add(phase * SumRun(run, shifted, skipped, imaginary: false, ref virial));
            if (_problem.IsComplex)
            {
                field.Add(Complex.ImaginaryOne * phase * SumRun(run, shifted, skipped, imaginary: true, ref virial));
            }
        }

        return virial;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private FieldValue SumRun(
        ReadOnlySpan<SourceBins.Source> run, Triple target, int[] skipped, bool imaginary, ref SymmetricTensor virial)
    {
        double potential = 0, gradientX = 0, gradientY = 0, gradientZ = 0;
        foreach (ref readonly SourceBins.Source source in run)
        {
            double x = (target.X.High - source.Position.X.High) + (target.X.Low - source.Position.X.Low);
            double y = (target.Y.High - source.Position.Y.High) + (target.Y.Low - source.Position.Y.Low);
            double z = (target.Z.High - source.Position.Z.High) + (target.Z.Low - source.Position.Z.Low);
            double squared = (x * x) + (y * y) + (z * z);
            double u = _alphaSquared * squared;
            if (u >= Splitting.Decay || (skipped.Length > 0 && skipped.Contains(source.Index)))
            {
                continue;
            }

            double charge = imaginary ? source.Charge.Imaginary : source.Charge.Real;
            if (squared <= _coincidenceSquared)
            {
                potential -= charge * _smoothPartAtZero;
                continue;
            }

            (double value, double slope) = _kernel.Evaluate(u);
            double radial = 2 * _alphaSquared * charge * slope;
            potential += charge * value;
            gradientX += radial * x;
            gradientY += radial * y;
            gradientZ += radial * z;
            if (_withVirial)
            {
                virial += -0.5 * radial * SymmetricTensor.Outer(x, y, z);
            }
        }

        return new(potential, gradientX, gradientY, gradientZ);
    }
}
