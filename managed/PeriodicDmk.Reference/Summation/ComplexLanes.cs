using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace PeriodicDmk.Reference.Summation;

/// <summary>Eight complex numbers, one for each of eight points.</summary>
internal readonly record struct ComplexLanes(Vector512<double> Real, Vector512<double> Imaginary)
{
    public const int Width = 8;

    public Complex this[int lane] => new(Real[lane], Imaginary[lane]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes operator +(ComplexLanes a, ComplexLanes b) =>
        new(a.Real + b.Real, a.Imaginary + b.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes operator -(ComplexLanes a, ComplexLanes b) =>
        new(a.Real - b.Real, a.Imaginary - b.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes operator *(double s, ComplexLanes a) => new(s * a.Real, s * a.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes operator *(Vector512<double> s, ComplexLanes a) => new(s * a.Real, s * a.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes operator *(ComplexLanes a, ComplexLanes b) =>
        new((a.Real * b.Real) - (a.Imaginary * b.Imaginary), (a.Real * b.Imaginary) + (a.Imaginary * b.Real));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes Broadcast(Complex value) =>
        new(Vector512.Create(value.Real), Vector512.Create(value.Imaginary));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ComplexLanes Conjugate() => new(Real, -Imaginary);

    public ComplexLanes With(int lane, Complex value) =>
        new(Real.WithElement(lane, value.Real), Imaginary.WithElement(lane, value.Imaginary));
}
