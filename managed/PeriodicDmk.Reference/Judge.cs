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

    /// <summary>The second derivatives of the potential.</summary>
    Hessian,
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

    /// <summary>The quantities that a result holds.</summary>
    public static IEnumerable<Quantity> QuantitiesOf(SourceField field) => Enum.GetValues<Quantity>().Where(quantity =>
        quantity switch
        {
            Quantity.Gradient => field.Gradients.Length > 0,
            Quantity.Virial => field.Virial.Length > 0,
            Quantity.Hessian => field.Hessians.Length > 0,
            _ => true,
        });

    /// <summary>The error of one quantity of a result, by <see cref="ErrorMeasure"/>.</summary>
    public double Error(Quantity quantity, SourceField actual) => quantity switch
    {
        Quantity.Potential => _measure.Potential(actual.Potentials, Exact.Potentials),
        Quantity.Gradient => _measure.Gradient(actual.Gradients, Exact.Gradients),
        Quantity.Energy => _measure.Energy(actual.Energy, Exact),
        Quantity.Virial => _measure.Virial(Symmetric(actual.Virial), Exact with { Virial = Symmetric(Exact.Virial) }),
        _ => withHessians || system.Dipoles.Length > 0
            ? _measure.Hessian(actual.Hessians, Exact.Hessians)
            : throw new InvalidOperationException("This judge was made without Hessians."),
    };

    /// <summary>
    /// How far the exact answer moves when the positions are <see cref="ChargeSystem.Blurred"/>. The promise allows
    /// this much beyond the tolerance. It matters only for close pairs at the tightest tolerances.
    /// </summary>
    public double RoundingFloor(Quantity quantity) => Error(quantity, _blurred.Value);

    /// <summary>
    /// The tightest tolerance that the promise covers. Each derivative of the fitted kernel magnifies its rounding, and
    /// Hessians and the virial of dipoles take two or three.
    /// </summary>
    public double TightestTolerance(Quantity quantity) => (quantity, system.Dipoles.Length > 0) switch
    {
        (Quantity.Hessian or Quantity.Virial, true) => system.Dimension == 3 ? 5e-11 : 5e-10,
        (Quantity.Hessian, false) => 1e-11,
        _ => 1e-13,
    };

    // The rest of a virial of dipoles is their total torque, which the solver leaves to the torques.
    private double[] Symmetric(double[] matrix)
    {
        int d = system.Dimension;
        return system.Dipoles.Length == 0
            ? matrix
            : [.. matrix.Select((x, i) => (x + matrix[(i % d * d) + (i / d)]) / 2)];
    }
}
