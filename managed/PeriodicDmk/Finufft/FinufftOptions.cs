using System.Runtime.InteropServices;

namespace PeriodicDmk.Finufft;

/// <summary>
/// Room for <c>finufft_opts</c>, which has no size field and grows between releases. The public fields have the same
/// offsets and defaults in the headers of 2.2.0, 2.3.0, 2.3.1, 2.4.0, 2.4.1, 2.5.0, 2.5.1 and 2.6.0-dev.
/// </summary>
[StructLayout(LayoutKind.Explicit, Size = 1024)]
internal struct FinufftOptions
{
    private const long Unwritten = -1;

    /// <summary><c>modeord</c>: 0 runs from the most negative mode upward.</summary>
    [FieldOffset(0)]
    public int ModeOrder;

    /// <summary><c>showwarn</c>.</summary>
    [FieldOffset(16)]
    public int ShowWarnings;

    /// <summary><c>nthreads</c>.</summary>
    [FieldOffset(20)]
    public int Threads;

    /// <summary><c>spread_sort</c>.</summary>
    [FieldOffset(28)]
    public int SpreadSort;

    /// <summary><c>upsampfac</c>.</summary>
    [FieldOffset(40)]
    public double UpsamplingFactor;

    // allow_eps_too_small from 2.6, padding in 2.5, and half of a function pointer in 2.4.
    [FieldOffset(68)]
    private int allowSmallTolerance;

    // fftw_lock_data from 2.5, and past the end before that.
    [FieldOffset(88)]
    private long lastField;

    /// <summary>
    /// FINUFFT cannot be asked for its version, but a release that moved these fields would fail this.
    /// </summary>
    public readonly bool HasKnownDefaults =>
        this is { ModeOrder: 0, ShowWarnings: 1, Threads: 0, SpreadSort: 2, UpsamplingFactor: 0 };

    /// <summary>
    /// A library's defaults, except that it does its best for a tolerance beyond its reach. The core asks for far less
    /// error than the user did, and from 2.6 FINUFFT would refuse that with error 26.
    /// </summary>
    public static unsafe FinufftOptions From(delegate* unmanaged[Cdecl]<FinufftOptions*, void> writeDefaults)
    {
        var options = new FinufftOptions { lastField = Unwritten };
        writeDefaults(&options);
        if (options.lastField != Unwritten)
        {
            options.allowSmallTolerance = 1;
        }

        return options;
    }
}
