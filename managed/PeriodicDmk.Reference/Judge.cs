namespace PeriodicDmk.Reference;

/// <summary>What the accuracy promise covers.</summary>
public enum Quantity
{
    /// <summary>The potentials.</summary>
    Potential,

    /// <summary>The gradients of the potential.</summary>
    Gradient,

    /// <summary>The energy.</summary>
    Energy,

    /// <summary>The virial tensor.</summary>
    Virial,
}

/// <summary>Holds a system's exact field, to measure any number of results against it.</summary>
/// <param name="system">The system.</param>
/// <param name="withHessians">Whether Hessians will be judged, which is always possible with dipoles.</param>
public sealed class Judge(ChargeSystem system, bool withHessians = false)
{
    private readonly ErrorMeasure _measure = new(system);
    private readonly Lazy<SourceField> _exact = new(() => Ewald.AtSources(system, withHessians));
    private readonly Lazy<SourceField> _blurred = new(() => Ewald.AtSources(system.Blurred(), withHessians));

    /// <summary>The system.</summary>
    public ChargeSystem System => system;

    /// <summary>Its field by the Ewald sum.</summary>
    public SourceField Exact => _exact.Value;

    /// <summary>The error of one quantity of a result, by <see cref="ErrorMeasure"/>.</summary>
    public double Error(Quantity quantity, SourceField actual) => quantity switch
    {
        Quantity.Potential => _measure.Potential(actual.Potentials, Exact.Potentials),
        Quantity.Gradient => _measure.Gradient(actual.Gradients, Exact.Gradients),
        Quantity.Energy => _measure.Energy(actual.Energy, Exact),
        _ => _measure.Virial(actual.Virial, Exact),
    };

    /// <summary>
    /// How far the exact answer moves when the positions are <see cref="ChargeSystem.Blurred"/>. The promise allows
    /// this much beyond the tolerance. It matters only for close pairs at the tightest tolerances.
    /// </summary>
    public double RoundingFloor(Quantity quantity) => Error(quantity, _blurred.Value);

    /// <summary>The error of a result's Hessians.</summary>
    public double HessianError(Field<double> actual) => withHessians || system.Dipoles.Length > 0
        ? _measure.Hessian(actual.Hessians, Exact.Hessians)
        : throw new InvalidOperationException("This judge was made without Hessians.");

    /// <summary>The <see cref="RoundingFloor"/> of the Hessians.</summary>
    public double HessianRoundingFloor() => HessianError(_blurred.Value);
}
