namespace PeriodicDmk;

/// <summary>Where an evaluation writes. What is left empty is not computed.</summary>
/// <typeparam name="T"><see cref="double"/> or <see cref="System.Numerics.Complex"/>, as the charges are.</typeparam>
/// <remarks>
/// Vectors are interleaved: x0 y0 z0 x1 and so on. Each span must have exactly the length given here, and none may
/// overlap another, the charges or the dipoles. For several sets, each holds that much for one set after another.
/// </remarks>
public readonly ref struct Outputs<T>
    where T : unmanaged
{
    /// <summary>The potential at each source, without its own term.</summary>
    public Span<T> Potentials { get; init; }

    /// <summary>The gradient of the potential, one vector per source. The field is its negative.</summary>
    public Span<T> Gradients { get; init; }

    /// <summary>The second derivatives of the potential: a symmetric 2 x 2 or 3 x 3 matrix per source.</summary>
    public Span<T> Hessians { get; init; }

    /// <summary>
    /// Minus the charge times the gradient, less the Hessian times any dipole: a vector per source. Real charges only.
    /// </summary>
    public Span<T> Forces { get; init; }

    /// <summary>
    /// Minus the dipole crossed with the gradient: three values per source, or in 2D one. Real dipoles only.
    /// </summary>
    public Span<T> Torques { get; init; }

    /// <summary>
    /// Minus the derivative of the energy by strain: a symmetric 2 x 2 or 3 x 3 matrix. Real charges only.
    /// </summary>
    public Span<T> Virial { get; init; }

    /// <summary>The potential at each target.</summary>
    public Span<T> TargetPotentials { get; init; }

    /// <summary>The gradient of the potential, one vector per target.</summary>
    public Span<T> TargetGradients { get; init; }

    /// <summary>The second derivatives of the potential, one matrix per target.</summary>
    public Span<T> TargetHessians { get; init; }
}
