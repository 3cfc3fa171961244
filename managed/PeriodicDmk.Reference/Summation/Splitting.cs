namespace PeriodicDmk.Reference.Summation;

/// <summary>Ewald's parameter alpha, and the truncations and bins that go with it.</summary>
internal sealed record Splitting(ReducedCell Cell, int SourceCount, double Alpha)
{
    /// <summary>Both sums stop where their Gaussian has fallen to exp(-Decay).</summary>
    public const int Decay = 39;

    /// <summary>The relative distance within which two vectors count as one.</summary>
    public const double FewUlp = 9e-16;

    // Rough costs in nanoseconds. They decide the speed only.
    private const double PairCost = 8;
    private const double BinCost = 60;
    private const double ModeCost = 30;
    private const double ModeCostPerPoint = 0.1;
    private const double PhaseCost = 3;
    private const int PointsPerBin = 24;
    private const double OpenSharpness = 2.5;

    public double Cutoff => Math.Sqrt(Decay) / Alpha;

    /// <summary>The largest wave number, over 2 pi.</summary>
    public double WaveCutoff => Math.Sqrt(Decay) * Alpha / Math.PI;

    public static Splitting Cheapest(Problem problem)
    {
        (ReducedCell cell, int sources, int targets) = (problem.Cell, problem.SourceCount, problem.TargetCount);
        if (cell.IsOpen)
        {
            // Both sums go over all pairs, so the best split does not depend on their number.
            double length = cell.Periods > 0
                ? Math.Pow(cell.Volume, 1.0 / cell.Periods)
                : cell.Extents(problem.Sources)[0];
            return new(cell, sources, OpenSharpness / (length > 0 ? length : 1));
        }

        double inverseSize = Math.Pow(cell.Volume, -1.0 / cell.Dimension);
        return Enumerable.Range(-40, 100)
            .Select(step => new Splitting(cell, sources, inverseSize * Math.Pow(1.1, step)))
            .MinBy(splitting => splitting.Cost(targets))!;
    }

    /// <summary>The largest mode index along an axis, for any reduced Bloch vector.</summary>
    public int HighestMode(int axis) =>
        Cell.Repeats(axis) ? (int)Math.Min((WaveCutoff * Cell.Vectors[axis].Length) + 0.5, 1e9) : 0;

    /// <summary>How many bins of the real-space sum lie along an axis.</summary>
    public int Bins(int axis)
    {
        double filled = Math.Pow(PointsPerBin * Cell.Volume / Math.Max(SourceCount, 1), 1.0 / Cell.Periods);
        return Cell.Repeats(axis) ? (int)Math.Clamp(Cell.Height(axis) / Math.Max(filled, Cutoff / 8), 1, 1024) : 1;
    }

    private double Cost(int targets)
    {
        double bins = 1;
        double modes = 0.3;
        double phases = 0;
        for (int axis = 3 - Cell.Dimension; axis < 3; axis++)
        {
            bins *= (2 * Cutoff * Bins(axis) / Cell.Height(axis)) + 1;
            modes *= (2.0 * HighestMode(axis)) + 1;
            phases += HighestMode(axis);
        }

        double pairs = SourceCount * (Cell.Dimension == 2 ? 3.1 : 4.2) * Math.Pow(Cutoff, Cell.Dimension) / Cell.Volume;
        double realSpace = targets * ((PairCost * pairs) + (BinCost * bins));
        double perPoint = (ModeCostPerPoint * modes) + (PhaseCost * phases);
        return realSpace + (ModeCost * modes) + (perPoint * (SourceCount + (4.0 * targets) + PhaseTable.Capacity));
    }
}
