using System.Numerics;

namespace PeriodicDmk.Reference.Summation;

/// <summary>What one target gets from a sum.</summary>
/// <param name="Field">The potential and its gradient.</param>
/// <param name="Hessian">The second derivatives, in a problem of higher order.</param>
/// <param name="Virial">The target's share of the virial's symmetric part, where it is a source.</param>
internal readonly record struct Response(FieldValue Field, ComplexTensor Hessian, RealTensor Virial)
{
    public static Response operator +(Response a, Response b) =>
        new(a.Field + b.Field, a.Hessian + b.Hessian, a.Virial + b.Virial);

    public static Response operator *(double s, Response a) => new(s * a.Field, s * a.Hessian, s * a.Virial);

    /// <summary>Applies a Bloch phase. A problem that has one has no virial.</summary>
    public Response Turned(Complex phase) => new(phase * Field, phase * Hessian, Virial);
}

/// <summary>A response that is being summed. The Hessian is apart, so that a plain sum never pays for it.</summary>
internal struct Tally
{
    public CompensatedSum<FieldValue> Field;
    public CompensatedSum<ComplexTensor> Hessian;
    public RealTensor Virial;

    public readonly Response Total => new(Field.Total, Hessian.Total, Virial);
}
