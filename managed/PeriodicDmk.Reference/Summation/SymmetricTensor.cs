namespace PeriodicDmk.Reference.Summation;

/// <summary>A symmetric 3 x 3 tensor.</summary>
internal readonly record struct SymmetricTensor(double Xx, double Yy, double Zz, double Xy, double Xz, double Yz)
{
    public static SymmetricTensor operator +(SymmetricTensor a, SymmetricTensor b) =>
        new(a.Xx + b.Xx, a.Yy + b.Yy, a.Zz + b.Zz, a.Xy + b.Xy, a.Xz + b.Xz, a.Yz + b.Yz);

    public static SymmetricTensor operator *(double s, SymmetricTensor a) =>
        new(s * a.Xx, s * a.Yy, s * a.Zz, s * a.Xy, s * a.Xz, s * a.Yz);

    public static SymmetricTensor Diagonal(double value) => new(value, value, value, 0, 0, 0);

    public static SymmetricTensor Outer(double x, double y, double z) => new(x * x, y * y, z * z, x * y, x * z, y * z);

    /// <summary>The symmetric part of the outer product of two vectors.</summary>
    public static SymmetricTensor Product(Triple a, Triple b)
    {
        (double x, double y, double z) = (a.X.High, a.Y.High, a.Z.High);
        (double u, double v, double w) = (b.X.High, b.Y.High, b.Z.High);
        return new(x * u, y * v, z * w, ((x * v) + (y * u)) / 2, ((x * w) + (z * u)) / 2, ((y * w) + (z * v)) / 2);
    }

    /// <summary>Sums by halves, so that rounding grows only with the logarithm of the count.</summary>
    public static SymmetricTensor Sum(int start, int count, Func<int, SymmetricTensor> term) => count switch
    {
        0 => default,
        1 => term(start),
        _ => Sum(start, count / 2, term) + Sum(start + (count / 2), count - (count / 2), term),
    };

    public double[] ToArray(int dimension) => dimension == 2 ? [Xx, Xy, Xy, Yy] : [Xx, Xy, Xz, Xy, Yy, Yz, Xz, Yz, Zz];
}
