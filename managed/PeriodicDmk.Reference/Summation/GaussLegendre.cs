namespace PeriodicDmk.Reference.Summation;

/// <summary>Gauss's rule on [0, 1].</summary>
internal static class GaussLegendre
{
    public static (double Node, double Weight)[] Rule(int order) => [.. Enumerable.Range(0, order).Select(i =>
    {
        double x = -double.CosPi((i + 0.75) / (order + 0.5));
        for (int step = 0; step < 6; step++)
        {
            (double value, double derivative) = Legendre(order, x);
            x -= value / derivative;
        }

        double slope = Legendre(order, x).Slope;
        return ((1 + x) / 2, 1 / ((1 - x) * (1 + x) * slope * slope));
    })];

    private static (double Value, double Slope) Legendre(int order, double x)
    {
        (DoubleDouble value, DoubleDouble previous) = (x, 1);
        for (int n = 2; n <= order; n++)
        {
            (value, previous) = (((((2 * n) - 1) * value * x) - ((n - 1) * previous)) / n, value);
        }

        return (value.High, order * (previous - (value * x)).High / ((1 - x) * (1 + x)));
    }
}
