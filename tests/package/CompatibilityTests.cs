namespace PeriodicDmk.Package.Tests;

/// <summary>Programs written against the last release keep working, compiled again or not.</summary>
public sealed class CompatibilityTests(Release release) : IClassFixture<Release>
{
    private static readonly string[] Libraries = ["PeriodicDmk", "PeriodicDmk.IO"];

    private static string Expected => $"Madelung constant: 1.74756459\nCPU level: {Host.BestLevel()}\n";

    [Fact]
    public void TheCProgramRunsWithItsOwnHeader()
    {
        Host.SkipUnlessLinuxX64();
        using var scratch = new Scratch();
        string libraries = CSample.LibraryFolder(CSample.Install(scratch));

        Assert.Equal(Expected, scratch.Run(CSample.Compile(scratch, Release.PathOf("program.c"), CSample.Linking(libraries))));
    }

    [Fact]
    public void TheCProgramCompilesWithTodaysHeader()
    {
        Host.SkipUnlessLinuxX64();
        using var scratch = new Scratch();
        string prefix = CSample.Install(scratch);
        File.Copy(Release.PathOf("program.c"), scratch.PathOf("program.c"));

        string program = CSample.Compile(scratch, "program.c", [$"-I{prefix}/include", .. CSample.Linking(CSample.LibraryFolder(prefix))]);

        Assert.Equal(Expected, scratch.Run(program));
    }

    [Fact]
    public void TheCSharpProgramRunsCompiledAgainOrNot()
    {
        using Scratch today = Feed.NewUser();
        string rebuilt = BuildProgram(today, Feed.Version);
        Assert.Equal(Expected, today.Run(rebuilt));

        using Scratch then = Feed.NewUser(release.Feed);
        File.Copy($"{BuildProgram(then, Release.Version)}.dll", $"{rebuilt}.dll", overwrite: true);
        Assert.Equal(Expected, today.Run(rebuilt));
    }

    [Fact]
    public void TheSdkFindsNoBreakInThePackages()
    {
        using var scratch = new Scratch();
        IEnumerable<string> checks = Libraries.Select(id => $"""
            <Microsoft.DotNet.ApiCompat.Task.ValidatePackageTask PackageTargetPath="{Feed.PathOf(id)}"
              BaselinePackageTargetPath="{release.Feed}/{id}.{Release.Version}.nupkg"
              RunApiCompat="true" EnableRuleCannotChangeParameterName="true" RoslynAssembliesPath="$(RoslynAssembliesPath)" />
            """);
        scratch.Write("validation.csproj", $"""
            <Project Sdk="Microsoft.NET.Sdk">
              <PropertyGroup><TargetFramework>net10.0</TargetFramework></PropertyGroup>
              <Target Name="Validate" DependsOnTargets="CollectApiCompatInputs">{string.Concat(checks)}</Target>
            </Project>
            """);

        scratch.Run("dotnet", "msbuild", "-target:Validate");
    }

    private static string BuildProgram(Scratch scratch, string version)
    {
        scratch.Write("app/app.csproj", Madelung.Project($"""<PackageReference Include="PeriodicDmk.IO" Version="{version}" />"""));
        File.Copy(Release.PathOf("Program.cs"), scratch.PathOf("app/Program.cs"));
        scratch.Run("dotnet", "build", "app", "-warnaserror", "--output", "built");
        return scratch.PathOf("built/app");
    }
}
