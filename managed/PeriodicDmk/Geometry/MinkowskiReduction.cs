namespace PeriodicDmk.Geometry;

/// <summary>
/// Finds the shortest basis of a lattice by the greedy algorithm, which is exact in two and three dimensions: each
/// vector in turn loses the nearest lattice point in the span of the shorter ones.
/// </summary>
/// <remarks>
/// Only integer coefficients are updated. Every vector is formed afresh from the given basis, so that no rounding
/// error builds up.
/// </remarks>
internal static class MinkowskiReduction
{
    // A step must gain more than rounding can fake. The exact length then falls, so ties cannot cycle.
    private const double LeastGain = 1e-13;

    // Sums and products of coefficients are exact below this.
    private const double LargestCoefficient = 1L << 50;

    /// <returns>The reduced vectors, longest first. Vectors of equal length keep their order.</returns>
    public static Vector3D[] Reduce(Basis basis)
    {
        Span<LatticePoint> edges =
            [new(Vector3D.UnitX, basis.A), new(Vector3D.UnitY, basis.B), new(Vector3D.UnitZ, basis.C)];
        if (basis.Periods < 2)
        {
            return basis.Periods == 1 ? [basis.A] : [];
        }

        edges = edges[..basis.Periods];
        do
        {
            SortLongestFirst(edges);
        }
        while (TryShorten(basis, edges[^2..]) || (edges.Length == 3 && TryShorten(basis, edges)));

        CellLimits.RequireAspect(edges[0].Vector.Length, edges[^1].Vector.Length);
        return Array.ConvertAll(edges.ToArray(), edge => edge.Vector);
    }

    private static void SortLongestFirst(Span<LatticePoint> edges)
    {
        for (int i = 1; i < edges.Length; i++)
        {
            for (int j = i; j > 0 && edges[j].Vector.SquaredLength > edges[j - 1].Vector.SquaredLength; j--)
            {
                (edges[j], edges[j - 1]) = (edges[j - 1], edges[j]);
            }
        }
    }

    /// <summary>Shortens the first edge by the others, which are already reduced among themselves.</summary>
    private static bool TryShorten(Basis basis, Span<LatticePoint> edges)
    {
        Vector3D edge = edges[0].Vector;
        LatticePoint step =
            edges.Length == 2 ? NearestOnLine(edge, edges[1]) : NearestInPlane(edge, edges[1], edges[2]);
        if (Gain(edge, step.Vector) <= LeastGain * edge.Length * step.Vector.Length)
        {
            return false;
        }

        Vector3D coefficients = edges[0].Coefficients - step.Coefficients;
        if (Math.Max(step.Coefficients.LargestMagnitude, coefficients.LargestMagnitude) > LargestCoefficient)
        {
            throw CellLimits.TooThin();
        }

        edges[0] = new(coefficients, basis.Combine(coefficients));
        return true;
    }

    private static LatticePoint NearestOnLine(Vector3D target, LatticePoint line) =>
        Math.Round(target.Dot(line.Vector) / line.Vector.SquaredLength) * line;

    // In a reduced plane lattice the nearest point lies on one of the two rows that enclose the target.
    private static LatticePoint NearestInPlane(Vector3D target, LatticePoint longer, LatticePoint shorter)
    {
        Vector3D across =
            longer.Vector - (longer.Vector.Dot(shorter.Vector) / shorter.Vector.SquaredLength * shorter.Vector);
        double row = Math.Floor(target.Dot(across) / across.SquaredLength);
        LatticePoint below = NearestOnRow(row * longer);
        LatticePoint above = NearestOnRow((row + 1) * longer);
        return Gain(target, above.Vector) > Gain(target, below.Vector) ? above : below;

        LatticePoint NearestOnRow(LatticePoint start) => start + NearestOnLine(target - start.Vector, shorter);
    }

    /// <summary>|edge|^2 - |edge - step|^2, without the cancellation of that form.</summary>
    private static double Gain(Vector3D edge, Vector3D step) => step.Dot((2 * edge) - step);

    /// <summary>A lattice vector, with its integer coefficients in the given basis.</summary>
    private readonly record struct LatticePoint(Vector3D Coefficients, Vector3D Vector)
    {
        public static LatticePoint operator +(LatticePoint a, LatticePoint b) =>
            new(a.Coefficients + b.Coefficients, a.Vector + b.Vector);

        public static LatticePoint operator *(double count, LatticePoint a) =>
            new(count * a.Coefficients, count * a.Vector);
    }
}
