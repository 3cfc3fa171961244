using PeriodicDmk.Ranks;
using static PeriodicDmk.Interop.NativeMethods;

namespace PeriodicDmk;

/// <summary>What a solver chose, and how long its stages took. Lengths are in the cell's unit.</summary>
/// <remarks>
/// A snapshot. The grid and the accuracy parameters are those of the last evaluation, or before one those of
/// <see cref="SolverOptions.ExpectedOutput"/>. On ranks, the memory is the largest rank's, and the levels, threads,
/// images, boxes, root cubes and times are this rank's own.
/// </remarks>
public sealed class SolverPlan
{
    private readonly double[] seconds;

    internal unsafe SolverPlan(pdmk_plan plan, int dimension)
    {
        Cutoff = plan.cutoff;
        LeafSize = plan.leaf_size;
        Levels = plan.levels;
        Threads = plan.threads;
        Grid = Copy(plan.grid, dimension);
        ImageCount = plan.images;
        BoxCount = plan.boxes;
        EstimatedMemory = plan.memory;
        Bandwidth = plan.bandwidth;
        WindowWidth = plan.window_width;
        ProxyOrder = plan.proxy_order;
        RootCubes = Copy(plan.root_cubes, dimension);
        RootOrigin = Copy(plan.root_origin, dimension);
        RootAxes = [.. Copy(plan.root_axes, dimension * dimension).Chunk(dimension)];
        seconds = Copy(plan.seconds, (int)pdmk_stage.PDMK_STAGE_COUNT);
    }

    /// <summary>The side r_c of a root cube.</summary>
    public double Cutoff { get; }

    /// <summary>The leaf capacity n_s.</summary>
    public long LeafSize { get; }

    /// <summary>The levels of the tree: 1 when no root cube is split.</summary>
    public int Levels { get; private set; }

    /// <summary>The threads that large loops use.</summary>
    public int Threads { get; }

    /// <summary>The size of the Fourier grid along each reduced lattice vector.</summary>
    public IReadOnlyList<long> Grid { get; }

    /// <summary>The image sources in the halo.</summary>
    public long ImageCount { get; private set; }

    /// <summary>The boxes that hold a point or an image, on all levels.</summary>
    public long BoxCount { get; }

    /// <summary>The estimated peak memory, in bytes.</summary>
    public long EstimatedMemory { get; }

    /// <summary>The bandwidth c of the prolate function.</summary>
    public double Bandwidth { get; }

    /// <summary>The grid points that the spreading window covers along an axis.</summary>
    public int WindowWidth { get; }

    /// <summary>The order p of a split box's proxy.</summary>
    public int ProxyOrder { get; }

    /// <summary>The root cubes along each of <see cref="RootAxes"/>, halo included.</summary>
    public IReadOnlyList<long> RootCubes { get; }

    /// <summary>The corner of the root grid from which <see cref="RootAxes"/> lead into it.</summary>
    public IReadOnlyList<double> RootOrigin { get; }

    /// <summary>The unit vectors along the edges of every box.</summary>
    public IReadOnlyList<IReadOnlyList<double>> RootAxes { get; }

    /// <summary>The time of a stage, in the last set-up or the last evaluation.</summary>
    /// <param name="stage">The stage.</param>
    /// <exception cref="ArgumentOutOfRangeException">There is no such stage.</exception>
    public TimeSpan GetTime(SolverStage stage) => Enum.IsDefined(stage)
        ? TimeSpan.FromSeconds(seconds[(int)stage])
        : throw new ArgumentOutOfRangeException(nameof(stage), $"There is no stage {stage}.");

    /// <summary>The plan with the levels of the deepest rank, and the images of all.</summary>
    internal SolverPlan OfAll(RankGroup ranks)
    {
        var all = (SolverPlan)MemberwiseClone();
        (all.Levels, all.ImageCount) = (ranks.Collect(Levels).Max(), ranks.Collect(ImageCount).Sum());
        return all;
    }

    private static unsafe T[] Copy<T>(T* values, int count)
        where T : unmanaged => new ReadOnlySpan<T>(values, count).ToArray();
}
