using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace PeriodicDmk.Reference.Summation;

/// <summary>Eight real vectors, one for each of eight points.</summary>
internal readonly record struct VectorLanes(Vector512<double> X, Vector512<double> Y, Vector512<double> Z)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static VectorLanes Of(ReadOnlySpan<Vector3<double>> v) => new(
        Vector512.Create(v[0].X, v[1].X, v[2].X, v[3].X, v[4].X, v[5].X, v[6].X, v[7].X),
        Vector512.Create(v[0].Y, v[1].Y, v[2].Y, v[3].Y, v[4].Y, v[5].Y, v[6].Y, v[7].Y),
        Vector512.Create(v[0].Z, v[1].Z, v[2].Z, v[3].Z, v[4].Z, v[5].Z, v[6].Z, v[7].Z));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector512<double> Dot(VectorLanes b) => (X * b.X) + (Y * b.Y) + (Z * b.Z);

    [MethodImpl(MethodImplOptions.NoInlining)]
    public ComplexLanes Dot(Vector3<Complex> b) =>
        (X * ComplexLanes.Broadcast(b.X)) + (Y * ComplexLanes.Broadcast(b.Y)) + (Z * ComplexLanes.Broadcast(b.Z));

    public VectorLanes With(int lane, Vector3<double> v) =>
        new(X.WithElement(lane, v.X), Y.WithElement(lane, v.Y), Z.WithElement(lane, v.Z));
}

/// <summary>Eight sums of complex numbers, each term weighted by a real vector.</summary>
internal struct WeightedLanes
{
    private ComplexLanes _x, _y, _z;

    public readonly Vector3<Complex> this[int lane]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(_x[lane], _y[lane], _z[lane]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(Vector3<double> weight, in ComplexLanes term)
    {
        _x += weight.X * term;
        _y += weight.Y * term;
        _z += weight.Z * term;
    }
}
