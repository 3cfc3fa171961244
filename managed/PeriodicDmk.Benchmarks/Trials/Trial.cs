namespace PeriodicDmk.Benchmarks.Trials;

/// <summary>
/// What one process times, so many times over: set-up plus evaluation from a new solver, or for the melt a step with
/// forces on a kept solver. A trial that adapts does so to its charges, on the builds that can.
/// </summary>
internal sealed record Trial(BenchInput Input, double Tolerance, int Repeats, int Threads = 1, bool Adapts = false)
{
    public const double MeltTolerance = 1e-4;
    public const int MeltSteps = 15;

    public bool IsMelt => Input.Name == Inputs.Melt;

    /// <summary>The standard step of the melt, which has a tenth of the other workloads' points.</summary>
    public static Trial MeltStep(int count, double tolerance = MeltTolerance) =>
        new(new(Inputs.Melt, Math.Max(count / 10, 1)), tolerance, MeltSteps);

    /// <summary>A small cell at 1e-9, so often that the managed layer is fully compiled for most of the time.</summary>
    public static Trial SmallCell => new(new(Inputs.SmallCell, 64), 1e-9, Repeats: 8000);

    /// <summary>The time of one repeat. Steps give their mean, so that work done now and then is paid for.</summary>
    public double SecondsOf(TrialResult result) =>
        IsMelt ? result.Seconds.Average() : result.Seconds.Order().ElementAt(result.Seconds.Length / 2);

    /// <summary>The error of a result: of the melt's forces, and otherwise of the potentials.</summary>
    public double ErrorOf(TrialResult result)
    {
        SampleErrors errors = result.Field.ErrorsAgainst(References.Exact(Input), Inputs.Create(Input));
        return errors.Gradient ?? errors.Potential;
    }
}

/// <summary>The seconds of each repeat, the process's peak memory, and the last field on a sample.</summary>
internal sealed record TrialResult(int Count, double[] Seconds, long PeakMemory, SampledField Field, string CpuLevel);
