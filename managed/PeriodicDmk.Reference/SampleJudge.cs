namespace PeriodicDmk.Reference;

/// <summary>Judges a system too large for a <see cref="Judge"/>, at a few targets and sources.</summary>
public sealed class SampleJudge
{
    private const int SampleSize = 32;

    private readonly ErrorMeasure _measure;
    private readonly Sample _sample;
    private readonly Field<double> _atSample;
    private readonly Field<double> _atTargets;

    /// <summary>Computes the exact fields.</summary>
    public SampleJudge(ChargeSystem system, double[] targets, bool withHessians = false)
    {
        (System, Targets) = (system, targets);
        _measure = new(system);
        _sample = new(system.Count, SampleSize);
        _atSample = Ewald.AtSample(system, _sample, withHessians);
        _atTargets = Ewald.AtTargets(system, targets, withHessians);
    }

    /// <summary>The system.</summary>
    public ChargeSystem System { get; }

    /// <summary>The targets, d coordinates each.</summary>
    public double[] Targets { get; }

    /// <summary>
    /// For the potentials, and the gradients unless they are empty, the larger of the errors at the sources and at the
    /// targets. Each has its own norm, so that the huge field inside a clump hides no error outside it.
    /// </summary>
    public IEnumerable<(Quantity Quantity, double Error)> Errors(Field<double> sources, Field<double> targets)
    {
        yield return (Quantity.Potential, Math.Max(
            _measure.Potential(_sample.Pick(sources.Potentials), _atSample.Potentials),
            _measure.Potential(targets.Potentials, _atTargets.Potentials)));
        if (sources.Gradients.Length > 0)
        {
            yield return (Quantity.Gradient, Math.Max(
                _measure.Gradient(_sample.Pick(sources.Gradients, System.Dimension), _atSample.Gradients),
                _measure.Gradient(targets.Gradients, _atTargets.Gradients)));
        }
    }

    /// <summary>The larger of the Hessians' errors at the sources and at the targets.</summary>
    public double HessianError(Field<double> sources, Field<double> targets)
    {
        int width = System.Dimension * System.Dimension;
        return _atSample.Hessians.Length == width * _sample.Indices.Count
            ? Math.Max(
                _measure.Hessian(_sample.Pick(sources.Hessians, width), _atSample.Hessians),
                _measure.Hessian(targets.Hessians, _atTargets.Hessians))
            : throw new InvalidOperationException("This judge was made without Hessians.");
    }
}
