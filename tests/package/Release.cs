namespace PeriodicDmk.Package.Tests;

/// <summary>The managed packages of release 0.1.0, built from the history.</summary>
public sealed class Release : IDisposable
{
    public const string Version = "0.1.0";

    private const string Commit = "67e44cb79df2eb7df400212cb1006578b0210be5";

    private readonly Scratch scratch = new();
    private readonly Lazy<string> feed;

    public Release() => feed = new(Pack);

    public string Feed => feed.Value;

    public static string PathOf(string file) => Checkout.PathOf($"tests/compatibility/{Version}/{file}");

    public void Dispose() => scratch.Dispose();

    private string Pack()
    {
        Assert.SkipUnless(
            scratch.Attempt("git", "-C", Checkout.Root, "archive", "--output", scratch.PathOf("release.tar"), Commit).ExitCode == 0,
            $"This checkout's history lacks the release, {Commit}.");
        scratch.Run("tar", "-xf", "release.tar");

        // Nothing here runs the release's core, so it is not compiled.
        scratch.Write("cmake/tasks/native.cmake", "");
        scratch.Write("libraries.slnx", """
            <Solution>
              <Project Path="managed/PeriodicDmk/PeriodicDmk.csproj" />
              <Project Path="managed/PeriodicDmk.IO/PeriodicDmk.IO.csproj" />
            </Solution>
            """);
        scratch.Run("dotnet", "pack", "libraries.slnx", "-p:RunAnalyzers=false");
        return scratch.PathOf("artifacts/packages");
    }
}
