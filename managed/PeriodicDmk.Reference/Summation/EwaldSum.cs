using System.Numerics;

namespace PeriodicDmk.Reference.Summation;

/// <summary>Both halves of the sum, at every target of a problem.</summary>
internal sealed class EwaldSum
{
    private readonly Problem _problem;
    private readonly RealSpaceSum _near;
    private readonly ILongRangeSum? _far;
    private readonly Response[] _results;

    public EwaldSum(Problem problem)
        : this(problem, Splitting.Cheapest(problem))
    {
    }

    public EwaldSum(Problem problem, Splitting splitting)
    {
        var parallel = new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount };
        _problem = problem;
        _near = new(problem, splitting);
        _far = splitting.IsBare ? null
            : problem.Cell.IsOpen ? new OpenSum(problem, splitting)
            : new FourierSum(problem, splitting, parallel);
        _results = new Response[problem.TargetCount];
        int groups = (_results.Length + ComplexLanes.Width - 1) / ComplexLanes.Width;
        Parallel.For(0, groups, parallel, () => new PhaseTable(splitting), SumGroup, _ => { });
    }

    private int Dimension => _problem.Cell.Dimension;

    public Field<double> RealField() => Unpack(value => value.Real);

    public Field<Complex> ComplexField() => Unpack(value => value);

    /// <summary>The field, energy and virial of a problem <see cref="Problem.WithVirial"/>.</summary>
    public SourceField SourceField()
    {
        Field<double> field = RealField();
        DoubleDouble twiceEnergy = Total(j => _problem.Receiver(j).Energy(_results[j].Field));
        RealTensor symmetric = (_far?.Virial ?? default) + RealTensor.Sum(0, _results.Length, j => _results[j].Virial);
        double[] virial = symmetric.ToArray(Dimension);

        // Turning the points and the moments together changes nothing, so the torques give the antisymmetric part.
        for (int entry = 0; _problem.HasDipoles && entry < virial.Length; entry++)
        {
            (int i, int k) = Math.DivRem(entry, Dimension);
            double Product(int j, int a, int b) =>
                _problem.Dipoles[(j * Dimension) + a] * field.Gradients[(j * Dimension) + b];
            virial[entry] += Total(j => Product(j, i, k) - Product(j, k, i)).High / 2;
        }

        return new(field.Potentials, field.Gradients, twiceEnergy.High / 2, virial) { Hessians = field.Hessians };
    }

    private DoubleDouble Total(Func<int, double> term) =>
        Enumerable.Range(0, _results.Length).Aggregate(default(DoubleDouble), (sum, j) => sum + term(j));

    private PhaseTable SumGroup(int group, ParallelLoopState state, PhaseTable table)
    {
        int first = group * ComplexLanes.Width;
        IEnumerable<int> indices = Enumerable.Range(first, Math.Min(ComplexLanes.Width, _results.Length - first));
        WrappedPoint[] points = [.. indices.Select(i => WrappedPoint.Of(_problem.Cell, _problem.Targets, i))];
        Multipole[] receivers = [.. indices.Select(_problem.Receiver)];
        _far?.At(points, receivers, table, _results.AsSpan(first));
        foreach ((int lane, WrappedPoint point) in points.Index())
        {
            Partner[] partners = [.. (_problem.Partners?[first + lane] ?? [])
                .Select(pair => Partner.Find(_problem, point, pair.Source, pair.Scale))];
            ref Response result = ref _results[first + lane];
            result = (result + _near.At(point, receivers[lane], partners)).Turned(_problem.Bloch.At(point.Steps));
        }

        return table;
    }

    private Field<T> Unpack<T>(Func<Complex, T> convert) => new(
        [.. _results.Select(result => convert(result.Field.Potential))],
        [.. _results.SelectMany(result => result.Field.Gradient.ToArray(Dimension)).Select(convert)])
    {
        Hessians = _problem.IsHigherOrder
            ? [.. _results.SelectMany(result => result.Hessian.ToArray(Dimension)).Select(convert)]
            : [],
    };
}
