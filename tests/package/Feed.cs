namespace PeriodicDmk.Package.Tests;

/// <summary>The packages under test: those in PDMK_PACKAGES, or else those that "build.sh test" packed.</summary>
internal static class Feed
{
    public static string Folder { get; } =
        Path.GetFullPath(Environment.GetEnvironmentVariable("PDMK_PACKAGES") ?? "artifacts/test-feed", Checkout.Root);

    public static string Version { get; } = typeof(Feed).Assembly.GetName().Version!.ToString(3);

    public static string PathOf(string id) => Path.Combine(Folder, $"{id}.{Version}.nupkg");

    /// <summary>A folder whose projects see the feed, and have an empty package cache.</summary>
    public static Scratch NewUser(string? feed = null)
    {
        Assert.True(File.Exists(PathOf("PeriodicDmk")), $"{Folder} has no packages. Run ./build.sh test --packages.");
        var scratch = new Scratch();

        // NativeAOT cannot link from a cache whose path has a space.
        scratch.Variables["NUGET_PACKAGES"] = Path.Combine(scratch.Home, "cache");
        scratch.Write("nuget.config", $"""
            <configuration><packageSources><add key="packed" value="{feed ?? Folder}" /></packageSources></configuration>
            """);
        return scratch;
    }
}
