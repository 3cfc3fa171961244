namespace PeriodicDmk.Reference.Summation;

/// <summary>Ewald's parameter alpha, and the truncations and bins that go with it.</summary>
/// <param name="Cell">The lattice.</param>
/// <param name="SourceCount">The number of sources.</param>
/// <param name="Alpha">At least half the screening, so that the kernel's series in their ratio lose no digits.</param>
/// <param name="Decay">The alpha^2 r^2 at which one sum stops, and the k^2 / (4 alpha^2) of the other.</param>
/// <param name="IsBare">Whether screening alone ends the real-space sum, and there is no other.</param>
internal sealed record Splitting(ReducedCell Cell, int SourceCount, double Alpha, double Decay, bool IsBare = false)
{
    /// <summary>The decay for dipoles and Hessians, whose derivatives lift the Gaussians' tails.</summary>
    public const int HigherDecay = 45;

    /// <summary>The relative distance within which two vectors count as one.</summary>
    public const double FewUlp = 9e-16;

    private const int PlainDecay = 39;

    // Rough costs in nanoseconds. They decide the speed only.
    private const double PairCost = 8;
    private const double SlowPairCost = 30;
    private const double BinCost = 60;
    private const double ModeCost = 30;
    private const double ModeCostPerPoint = 0.1;
    private const double PhaseCost = 3;
    private const int PointsPerBin = 24;
    private const double OpenSharpness = 2.5;
    private const double MostOpenSharpness = 5;

    public double Cutoff => Math.Sqrt(Decay) / Alpha;

    /// <summary>The largest wave number, over 2 pi.</summary>
    public double WaveCutoff => IsBare ? 0 : Math.Sqrt(Decay) * Alpha / Math.PI;

    public static Splitting Cheapest(Problem problem)
    {
        ReducedCell cell = problem.Cell;
        double leastAlpha = problem.Screening / 2;
        if (cell.IsOpen)
        {
            // Both sums go over all pairs, so the best split does not depend on their number.
            double length = cell.Periods > 0
                ? Math.Pow(cell.Volume, 1.0 / cell.Periods)
                : cell.Extents(problem.Sources)[0];
            length = length > 0 ? length : 1;
            return leastAlpha * length > MostOpenSharpness
                ? Bare(problem)
                : At(problem, Math.Max(leastAlpha, OpenSharpness / length));
        }

        double inverseSize = Math.Pow(cell.Volume, -1.0 / cell.Dimension);
        return Enumerable.Range(-40, 100)
            .Select(step => At(problem, Math.Max(leastAlpha, inverseSize * Math.Pow(1.1, step))))
            .Concat(problem.Screening > 0 ? [Bare(problem)] : [])
            .MinBy(splitting => splitting.Cost(problem))!;
    }

    public static Splitting At(Problem problem, double alpha) =>
        new(problem.Cell, problem.SourceCount, alpha, problem.IsHigherOrder ? HigherDecay : PlainDecay);

    /// <summary>The direct sum over images of a screened problem.</summary>
    public static Splitting Bare(Problem problem)
    {
        // Errors count against the field at the spacing a. At kappa r, a dipole's Hessian is (kappa a)^4 exp(-kappa r)
        // times that, so the reach in screening lengths must grow with kappa a.
        double reach = HigherDecay + (4 * Math.Log(1 + (problem.Screening * problem.Cell.Spacing(problem.Sources))));
        return new(problem.Cell, problem.SourceCount, problem.Screening / 2, reach * reach / 4, IsBare: true);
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

    private double Cost(Problem problem)
    {
        int targets = problem.TargetCount;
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
        double pairCost = IsBare || problem.IsHigherOrder ? SlowPairCost : PairCost;
        double realSpace = targets * ((pairCost * pairs) + (BinCost * bins));
        double perPoint = ((problem.HasDipoles ? 2 : 1) * ModeCostPerPoint * modes) + (PhaseCost * phases);
        return realSpace + (ModeCost * modes) + (perPoint * (SourceCount + (4.0 * targets) + PhaseTable.Capacity));
    }
}
