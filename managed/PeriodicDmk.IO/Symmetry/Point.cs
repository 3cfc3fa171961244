namespace PeriodicDmk.IO.Symmetry;

/// <summary>Three coordinates, fractional unless said otherwise.</summary>
internal readonly record struct Point(double X, double Y, double Z)
{
    public double Length => Math.Sqrt(X * X + Y * Y + Z * Z);

    public double this[int axis] => axis == 0 ? X : axis == 1 ? Y : Z;

    public static Point operator +(Point a, Point b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    public static Point operator -(Point a, Point b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    public static Point operator *(double factor, Point a) => new(factor * a.X, factor * a.Y, factor * a.Z);

    public static Point operator /(Point a, double divisor) => new(a.X / divisor, a.Y / divisor, a.Z / divisor);

    public static Point Of(Func<int, double> coordinate) => new(coordinate(0), coordinate(1), coordinate(2));

    public Point Rounded() => new(Math.Round(X), Math.Round(Y), Math.Round(Z));

    /// <summary>The same place of the crystal, within [0, 1).</summary>
    public Point Wrapped() => new(Wrap(X), Wrap(Y), Wrap(Z));

    /// <summary>The step to that lattice image of another point whose coordinates are nearest.</summary>
    public Point OffsetTo(Point other) => other - this - (other - this).Rounded();

    public bool IsWithin(Point bound) => Math.Abs(X) <= bound.X && Math.Abs(Y) <= bound.Y && Math.Abs(Z) <= bound.Z;

    private static double Wrap(double value) => value - Math.Floor(value) is < 1 and double wrapped ? wrapped : 0;
}
