using static System.FormattableString;
using static PeriodicDmk.Interop.NativeMethods;

namespace PeriodicDmk.Native;

/// <summary>
/// Translates <see cref="SolverOptions"/>. The core checks the ranges, but would take a zero for a default.
/// </summary>
internal static class NativeOptions
{
    public static unsafe pdmk_options From(SolverOptions options, int dimension)
    {
        ArgumentNullException.ThrowIfNull(options.Units);
        RequirePositive(options.Tolerance, "tolerance");
        RequirePositive(options.Threads, "thread count");
        RequirePositive(options.MemoryLimit, "memory limit");
        RequirePositive(options.Cutoff, "cutoff");
        RequirePositive(options.LeafSize, "leaf size");
        RequirePositive(options.ExpectedSets, "expected number of sets");
        RequireDefined(options.ExpectedOutput, "expected output");
        RequireDefined(options.FarField, "far field");
        return new pdmk_options
        {
            struct_size = sizeof(pdmk_options),
            dimension = dimension,
            threads = options.Threads ?? 0,
            tolerance = options.Tolerance,
            cutoff = options.Cutoff ?? 0,
            leaf_size = options.LeafSize ?? 0,
            memory_limit = options.MemoryLimit ?? 0,
            kernel_factor = options.Units.KernelFactor(dimension),
            background = options.NeutralizingBackground ? 1 : 0,
            expected_output = (int)options.ExpectedOutput,
            expected_sets = options.ExpectedSets,
            targets_only = options.TargetsOnly ? 1 : 0,
            screening = options.Screening,
            expected_dipoles = options.ExpectsDipoles ? 1 : 0,
            expected_hessians = options.ExpectsHessians ? 1 : 0,
            forces_only = options.ForcesOnly ? 1 : 0,
            adapt_to_charges = options.AdaptToCharges ? 1 : 0,
        };
    }

    private static void RequirePositive(double? value, string name)
    {
        if (value is not (null or (> 0 and < double.PositiveInfinity)))
        {
            throw new ArgumentException(Invariant($"The {name} must be positive and finite, but is {value}."));
        }
    }

    private static void RequireDefined<T>(T value, string name)
        where T : struct, Enum
    {
        if (!Enum.IsDefined(value))
        {
            throw new ArgumentException($"The {name} is {value}, which is no {typeof(T).Name}.");
        }
    }
}
