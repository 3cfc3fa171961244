namespace PeriodicDmk.Geometry;

/// <summary>
/// The <see cref="Periods"/> vectors that span a lattice, and after them unit vectors across it or zeros. In two
/// dimensions <see cref="C"/> is the unit normal of the plane.
/// </summary>
internal readonly record struct Basis(int Dimension, Vector3D A, Vector3D B, Vector3D C)
{
    public int Periods { get; init; } = Dimension;

    public double Determinant => A.Dot(B.Cross(C));

    /// <summary>The same directions at lengths near one, without rounding, so that no product underflows.</summary>
    public Basis Shape => this with { A = NearUnit(A), B = NearUnit(B), C = NearUnit(C) };

    public Vector3D this[int index] => index switch { 0 => A, 1 => B, _ => C };

    /// <summary>The same periods, with a frame's axes along the open directions.</summary>
    public Basis Completed(ReadOnlySpan<Vector3D> axes) => Periods == Dimension ? this : this with
    {
        A = Periods > 0 ? A : axes[0],
        B = Periods > 1 ? B : axes[1],
        C = Dimension == 3 ? axes[2] : C,
    };

    /// <summary>A lattice vector, good to its own last digits however much its terms cancel.</summary>
    public Vector3D Combine(Vector3D integers) => new(
        integers.CompensatedDot(new(A.X, B.X, C.X)),
        integers.CompensatedDot(new(A.Y, B.Y, C.Y)),
        integers.CompensatedDot(new(A.Z, B.Z, C.Z)));

    private static Vector3D NearUnit(Vector3D vector) =>
        vector == default ? vector : Math.ScaleB(1, -Math.ILogB(vector.LargestMagnitude)) * vector;
}
