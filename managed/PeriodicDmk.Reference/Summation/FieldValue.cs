using System.Numerics;
using System.Runtime.CompilerServices;

namespace PeriodicDmk.Reference.Summation;

/// <summary>The potential at one point, and its gradient.</summary>
internal readonly record struct FieldValue(Complex Potential, Complex X, Complex Y, Complex Z) : ISummand<FieldValue>
{
    public FieldValue(Complex potential, Vector3<Complex> gradient)
        : this(potential, gradient.X, gradient.Y, gradient.Z)
    {
    }

    public Vector3<Complex> Gradient => new(X, Y, Z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static FieldValue operator +(FieldValue a, FieldValue b) =>
        new(a.Potential + b.Potential, a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static FieldValue operator -(FieldValue a, FieldValue b) =>
        new(a.Potential - b.Potential, a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static FieldValue operator *(Complex s, FieldValue a) => new(s * a.Potential, s * a.X, s * a.Y, s * a.Z);
}
