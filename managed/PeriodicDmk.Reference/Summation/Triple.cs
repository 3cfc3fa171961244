namespace PeriodicDmk.Reference.Summation;

/// <summary>A 3-vector in extended precision. A 2D vector has Z = 0.</summary>
internal readonly record struct Triple(DoubleDouble X, DoubleDouble Y, DoubleDouble Z)
{
    public double Length => Math.Sqrt(Dot(this).High);

    public Vector3<double> Rounded => new(X.High, Y.High, Z.High);

    public static Triple operator +(Triple a, Triple b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    public static Triple operator -(Triple a, Triple b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    public static Triple operator *(DoubleDouble s, Triple a) => new(s * a.X, s * a.Y, s * a.Z);

    /// <summary>Reads one vector of an interleaved array.</summary>
    public static Triple Read(ReadOnlySpan<double> vectors, int index, int dimension)
    {
        ReadOnlySpan<double> v = vectors.Slice(index * dimension, dimension);
        return new(v[0], v[1], dimension == 3 ? v[2] : 0);
    }

    public DoubleDouble Dot(Triple b) => (X * b.X) + (Y * b.Y) + (Z * b.Z);

    public Triple Cross(Triple b) => new((Y * b.Z) - (Z * b.Y), (Z * b.X) - (X * b.Z), (X * b.Y) - (Y * b.X));

    /// <summary>The components, rounded to double precision.</summary>
    public double[] ToArray() => [X.High, Y.High, Z.High];
}
