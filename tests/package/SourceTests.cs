namespace PeriodicDmk.Package.Tests;

/// <summary>Users who build from a git URL. They get the last commit, and here build one level of it.</summary>
public sealed class SourceTests : IDisposable
{
    private readonly Scratch scratch = new() { Variables = { ["PDMK_LEVELS"] = "host" } };

    // The packages hold the optimised core, and optimising it again would add nothing but minutes.
    public SourceTests()
    {
        scratch.Write("unoptimised.sh", """exec "$@" -O0""");
        scratch.Variables["CMAKE_CXX_COMPILER_LAUNCHER"] = $"sh;{scratch.PathOf("unoptimised.sh")}";
    }

    private static string Url
    {
        get
        {
            Assert.SkipUnless(Path.Exists(Checkout.PathOf(".git")), "This is not a git checkout.");
            return new Uri(Checkout.Root).AbsoluteUri;
        }
    }

    [Fact]
    public void ACloneServesAsAProjectReference()
    {
        scratch.Run("git", "clone", Url, "clone");
        Madelung.WriteApp(scratch);
        scratch.Run("dotnet", "add", "app", "reference", "clone/managed/PeriodicDmk/PeriodicDmk.csproj");

        Madelung.AssertPrinted(scratch.Run("dotnet", "run", "--project", "app"), Host.BestLevel());
    }

    [Fact]
    public void TheCSampleBuildsWithFetchContent()
    {
        string url = Url;
        string commit = scratch.Run("git", "-C", Checkout.Root, "rev-parse", "HEAD").Trim();

        string program = CSample.Build(scratch, $"-DPDMK_GIT_URL={url}", $"-DPDMK_GIT_TAG={commit}");

        Madelung.AssertPrinted(scratch.Run(program), Host.BestLevel());

        // The sample installs nothing of its own.
        scratch.Run("cmake", "--install", "build", "--prefix", "prefix");
        Assert.False(Directory.Exists(scratch.PathOf("prefix")));
    }

    public void Dispose() => scratch.Dispose();
}
