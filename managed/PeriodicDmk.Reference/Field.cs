namespace PeriodicDmk.Reference;

/// <summary>The potential and its gradient at some points.</summary>
/// <typeparam name="T"><see cref="double"/> or <see cref="System.Numerics.Complex"/>.</typeparam>
/// <param name="Potentials">One value per point.</param>
/// <param name="Gradients">d values per point.</param>
public record Field<T>(T[] Potentials, T[] Gradients)
{
    /// <summary>d x d second derivatives per point, or none.</summary>
    public T[] Hessians { get; init; } = [];
}

/// <summary>The field of real sources at the sources themselves, with their energy and virial.</summary>
/// <param name="Potentials">One value per source.</param>
/// <param name="Gradients">d values per source.</param>
/// <param name="Energy">Half the sum of q Phi + m.grad Phi.</param>
/// <param name="Virial">
/// d x d values. Entry (i, k) is minus the derivative of the energy by a strain that adds a multiple of x_i to x_k,
/// and leaves the dipoles as they are. It is symmetric only if the torques add up to zero.
/// </param>
public sealed record SourceField(double[] Potentials, double[] Gradients, double Energy, double[] Virial)
    : Field<double>(Potentials, Gradients);
