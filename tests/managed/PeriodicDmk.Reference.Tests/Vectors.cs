namespace PeriodicDmk.Reference.Tests;

/// <summary>Arithmetic on the plain arrays that the sums take.</summary>
internal static class Vectors
{
    public static double[] Point(ChargeSystem system, int j) =>
        system.Positions[(j * system.Dimension)..((j + 1) * system.Dimension)];

    public static double Dot(double[] a, double[] b) => a.Zip(b, (x, y) => x * y).Sum();

    public static double[] Minus(double[] a, double[] b) => [.. a.Zip(b, (x, y) => x - y)];
}
