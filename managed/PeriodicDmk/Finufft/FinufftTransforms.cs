namespace PeriodicDmk.Finufft;

/// <summary>
/// The far field's pair of non-uniform FFTs. Their plans last as long as the modes and the tolerance do.
/// </summary>
internal sealed unsafe class FinufftTransforms(FinufftLibrary library, int dimension, int threads) : IDisposable
{
    // In smaller transforms OpenMP's threads cost more than they save, and far more on a busy machine.
    private const long LeastThreadedWork = 50_000;

    private static bool hasWarnedOfUnusedPath;

    private readonly long[] plannedModes = new long[dimension];
    private double plannedTolerance;
    private FinufftPlan? type1;
    private FinufftPlan? type2;

    /// <summary>The transforms that the options ask for, or null for the built-in far field.</summary>
    public static FinufftTransforms? For(SolverOptions options, int dimension)
    {
        if (options.FarField == FarField.Finufft)
        {
            return new(
                FinufftSearch.Find(options.FinufftPath), dimension, options.Threads ?? Environment.ProcessorCount);
        }

        // The results are right all the same, and programs that set only the path must keep running.
        if (!string.IsNullOrEmpty(options.FinufftPath) && !Interlocked.Exchange(ref hasWarnedOfUnusedPath, true))
        {
            Console.Error.WriteLine(
                $"PeriodicDmk: warning: FinufftPath is '{options.FinufftPath}', but the built-in far field is in use. "
                + "Set FarField = FarField.Finufft to use that library, or leave FinufftPath null.");
        }

        return null;
    }

    public void Prepare(ReadOnlySpan<long> modes, long count, double* angles, double tolerance)
    {
        if (tolerance != plannedTolerance || !modes.SequenceEqual(plannedModes))
        {
            Dispose();
            modes.CopyTo(plannedModes);
            plannedTolerance = tolerance;
        }

        // FINUFFT's threads add to the grid in the order in which they finish, so the bits would vary from run to run.
        type1 ??= new FinufftPlan(library, 1, modes, tolerance, threads: 1);
        type2 ??= new FinufftPlan(library, 2, modes, tolerance, IsLarge(modes, count) ? threads : 1);
        type1.SetPoints(count, angles);
        type2.SetPoints(count, angles);
    }

    public void Execute(int type, double* values, double* coefficients)
    {
        FinufftPlan plan = (type == 1 ? type1 : type2) ?? throw new InvalidOperationException("FINUFFT has no plan.");
        plan.Execute(values, coefficients);
    }

    public void Dispose()
    {
        type1?.Dispose();
        type2?.Dispose();
        type1 = type2 = null;
    }

    private static bool IsLarge(ReadOnlySpan<long> modes, long count) =>
        count + (modes[0] * modes[1] * (modes.Length == 3 ? modes[2] : 1)) >= LeastThreadedWork;
}
