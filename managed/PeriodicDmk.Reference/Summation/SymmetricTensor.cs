global using ComplexTensor = PeriodicDmk.Reference.Summation.SymmetricTensor<System.Numerics.Complex>;
global using RealTensor = PeriodicDmk.Reference.Summation.SymmetricTensor<double>;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace PeriodicDmk.Reference.Summation;

/// <summary>A real or complex symmetric 3 x 3 tensor.</summary>
internal readonly record struct SymmetricTensor<T>(T Xx, T Yy, T Zz, T Xy, T Xz, T Yz) : ISummand<SymmetricTensor<T>>
    where T : struct, INumberBase<T>
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SymmetricTensor<T> operator +(SymmetricTensor<T> a, SymmetricTensor<T> b) =>
        new(a.Xx + b.Xx, a.Yy + b.Yy, a.Zz + b.Zz, a.Xy + b.Xy, a.Xz + b.Xz, a.Yz + b.Yz);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SymmetricTensor<T> operator -(SymmetricTensor<T> a, SymmetricTensor<T> b) =>
        new(a.Xx - b.Xx, a.Yy - b.Yy, a.Zz - b.Zz, a.Xy - b.Xy, a.Xz - b.Xz, a.Yz - b.Yz);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SymmetricTensor<T> operator *(T s, SymmetricTensor<T> a) =>
        new(s * a.Xx, s * a.Yy, s * a.Zz, s * a.Xy, s * a.Xz, s * a.Yz);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector3<T> operator *(SymmetricTensor<T> a, Vector3<T> v) => new(
        (a.Xx * v.X) + (a.Xy * v.Y) + (a.Xz * v.Z),
        (a.Xy * v.X) + (a.Yy * v.Y) + (a.Yz * v.Z),
        (a.Xz * v.X) + (a.Yz * v.Y) + (a.Zz * v.Z));

    public static SymmetricTensor<T> Diagonal(T value) => new(value, value, value, T.Zero, T.Zero, T.Zero);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SymmetricTensor<T> Outer(Vector3<T> v) =>
        new(v.X * v.X, v.Y * v.Y, v.Z * v.Z, v.X * v.Y, v.X * v.Z, v.Y * v.Z);

    /// <summary>The symmetric part of the outer product of two vectors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SymmetricTensor<T> Product(Vector3<T> a, Vector3<T> b)
    {
        Vector3<T> h = T.CreateChecked(0.5) * a;
        return new(
            a.X * b.X, a.Y * b.Y, a.Z * b.Z,
            (h.X * b.Y) + (h.Y * b.X), (h.X * b.Z) + (h.Z * b.X), (h.Y * b.Z) + (h.Z * b.Y));
    }

    /// <summary>Sums by halves, so that rounding grows only with the logarithm of the count.</summary>
    public static SymmetricTensor<T> Sum(int start, int count, Func<int, SymmetricTensor<T>> term) => count switch
    {
        0 => default,
        1 => term(start),
        _ => Sum(start, count / 2, term) + Sum(start + (count / 2), count - (count / 2), term),
    };

    public T[] ToArray(int dimension) => dimension == 2 ? [Xx, Xy, Xy, Yy] : [Xx, Xy, Xz, Xy, Yy, Yz, Xz, Yz, Zz];
}
