using System.Runtime.InteropServices;

namespace PeriodicDmk.Finufft;

/// <summary>The double-precision plan interface of a loaded libfinufft, which is never unloaded.</summary>
internal sealed unsafe class FinufftLibrary
{
    private const int TransformsPerCall = 1;

    private readonly void* makePlan;
    private readonly void* setPoints;
    private readonly void* execute;
    private readonly void* destroy;

    /// <exception cref="EntryPointNotFoundException">The library is not FINUFFT.</exception>
    /// <exception cref="NotSupportedException">Its options are laid out in an unknown way.</exception>
    public FinufftLibrary(nint library)
    {
        void* Export(string name) => (void*)NativeLibrary.GetExport(library, name);
        makePlan = Export("finufft_makeplan");
        setPoints = Export("finufft_setpts");
        execute = Export("finufft_execute");
        destroy = Export("finufft_destroy");

        var defaults = FinufftOptions.From(
            (delegate* unmanaged[Cdecl]<FinufftOptions*, void>)Export("finufft_default_opts"));
        DefaultOptions = defaults.HasKnownDefaults
            ? defaults
            : throw new NotSupportedException("Its options are not laid out as those of FINUFFT 2.2 to 2.6.");

        // On Unix the look-up of a symbol covers the library's dependencies too.
        HasOpenMp = NativeLibrary.TryGetExport(library, "omp_get_max_threads", out _);
    }

    public FinufftOptions DefaultOptions { get; }

    /// <summary>A build without OpenMP prints a warning when asked for threads, whatever its options say.</summary>
    public bool HasOpenMp { get; }

    public int MakePlan(int type, int dimension, long* modes, int sign, double eps, nint* plan, FinufftOptions* opts) =>
        ((delegate* unmanaged[Cdecl]<int, int, long*, int, int, double, nint*, FinufftOptions*, int>)makePlan)(
            type, dimension, modes, sign, TransformsPerCall, eps, plan, opts);

    // The last four arguments are for type 3.
    public int SetPoints(nint plan, long count, double* x, double* y, double* z) =>
        ((delegate* unmanaged[Cdecl]<nint, long, double*, double*, double*, long, void*, void*, void*, int>)setPoints)(
            plan, count, x, y, z, 0, null, null, null);

    public int Execute(nint plan, double* values, double* coefficients) =>
        ((delegate* unmanaged[Cdecl]<nint, double*, double*, int>)execute)(plan, values, coefficients);

    public int Destroy(nint plan) => ((delegate* unmanaged[Cdecl]<nint, int>)destroy)(plan);
}
