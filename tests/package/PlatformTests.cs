namespace PeriodicDmk.Package.Tests;

/// <summary>A program for a platform that the packages have no native code for.</summary>
public sealed class PlatformTests : IDisposable
{
    // Without an application host, no platform's own packages are needed.
    private static readonly string[] Publish = ["publish", "app", "--no-self-contained", "-p:UseAppHost=false", "--output", "out"];

    private readonly Scratch scratch = Feed.NewUser();

    public PlatformTests()
    {
        Madelung.WriteApp(scratch);
        scratch.Write("app/app.csproj", Madelung.Project($"""<PackageReference Include="PeriodicDmk.IO" Version="{Feed.Version}" />"""));
    }

    [Theory]
    [InlineData("RuntimeIdentifier", "osx-arm64")]
    [InlineData("RuntimeIdentifier", "linux-musl-x64")]
    [InlineData("NETCoreSdkPortableRuntimeIdentifier", "osx-arm64")]
    public void TheBuildSaysSoAndHowToBuildTheCore(string property, string rid)
    {
        string log = scratch.Run("dotnet", [.. Publish, $"-p:{property}={rid}"]);

        Assert.Matches($"warning PDMK001: .*{rid}.*cmake.*PeriodicDmkNativeFolder", log);
    }

    [Theory]
    [InlineData("")]
    [InlineData("linux-musl-x64")]
    public void TheUsersOwnBuildReplacesThePackedOne(string rid)
    {
        scratch.Write("app/own/libpdmk-probe.so", "the user's own");

        scratch.Run("dotnet", [.. Publish, "-warnaserror", $"-p:RuntimeIdentifier={rid}", "-p:PeriodicDmkNativeFolder=own"]);

        string library = Assert.Single(Directory.GetFiles(scratch.PathOf("out"), "*pdmk-*", SearchOption.AllDirectories));
        Assert.Equal("the user's own", File.ReadAllText(library));
    }

    [Fact]
    public void AFolderWithoutLibrariesIsRefused() => Assert.Matches(
        "error PDMK002: .*nowhere", scratch.Attempt("dotnet", [.. Publish, "-p:PeriodicDmkNativeFolder=nowhere"]).Output);

    public void Dispose() => scratch.Dispose();
}
