using PeriodicDmk.Finufft;
using PeriodicDmk.TestSupport;

namespace PeriodicDmk.Tests.Support;

/// <summary>
/// The real libfinufft files to test: each in the path list <c>PDMK_TEST_FINUFFT</c>, or else whichever the solver
/// finds.
/// </summary>
internal static class FinufftReleases
{
    private const string Variable = "PDMK_TEST_FINUFFT";
    private const string Found = "found by search";

    public static string[] Names => Environment.GetEnvironmentVariable(Variable) is { Length: > 0 } paths
        ? paths.Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries)
        : [Found];

    /// <summary>The path of a release, or null for the search. Where that finds none, skips; CI fails.</summary>
    public static string? PathOf(string release)
    {
        if (release != Found)
        {
            return release;
        }

        Host.SkipOutsideCiUnless(
            Record.Exception(() => FinufftSearch.Find(null)) is not DllNotFoundException,
            $"No libfinufft was found; list one or more in {Variable}.");
        return null;
    }

    public static SolverOptions WithFinufft(this SolverOptions options, string release) =>
        options with { FarField = FarField.Finufft, FinufftPath = PathOf(release) };
}
