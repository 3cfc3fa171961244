using System.Numerics;
using System.Runtime.CompilerServices;

namespace PeriodicDmk.Reference.Summation;

/// <summary>A real or complex 3-vector in plain double precision. A 2D vector has Z = 0.</summary>
internal readonly record struct Vector3<T>(T X, T Y, T Z)
    where T : INumberBase<T>
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector3<T> operator +(Vector3<T> a, Vector3<T> b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector3<T> operator -(Vector3<T> a, Vector3<T> b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector3<T> operator *(T s, Vector3<T> a) => new(s * a.X, s * a.Y, s * a.Z);

    /// <summary>The sum of the products, with no conjugate.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Dot(Vector3<T> b) => (X * b.X) + (Y * b.Y) + (Z * b.Z);

    public T[] ToArray(int dimension) => dimension == 2 ? [X, Y] : [X, Y, Z];
}

/// <summary>Conversions between real and complex vectors and tensors.</summary>
internal static class ComplexParts
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector3<double> Real(this Vector3<Complex> v) => new(v.X.Real, v.Y.Real, v.Z.Real);

    public static Vector3<double> Imaginary(this Vector3<Complex> v) =>
        new(v.X.Imaginary, v.Y.Imaginary, v.Z.Imaginary);

    public static Vector3<Complex> Times(this Vector3<double> v, Complex s) => new(s * v.X, s * v.Y, s * v.Z);

    public static SymmetricTensor<double> Real(this SymmetricTensor<Complex> t) =>
        new(t.Xx.Real, t.Yy.Real, t.Zz.Real, t.Xy.Real, t.Xz.Real, t.Yz.Real);

    public static SymmetricTensor<Complex> Times(this SymmetricTensor<double> t, Complex s) =>
        new(s * t.Xx, s * t.Yy, s * t.Zz, s * t.Xy, s * t.Xz, s * t.Yz);
}
