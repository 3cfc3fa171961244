namespace PeriodicDmk.Package.Tests;

/// <summary>Every program in the manual compiles without a warning and runs, beside a copy of the sample data.</summary>
public sealed class ManualTests(ManualTests.Reader reader) : IClassFixture<ManualTests.Reader>
{
    public static TheoryData<string> CSharpBlocks => [.. Blocks("csharp").Select(block => block.Name)];

    public static TheoryData<string> CBlocks => [.. Blocks("c").Select(block => block.Name)];

    private Scratch Scratch => reader.Scratch;

    [Theory]
    [MemberData(nameof(CSharpBlocks))]
    public void TheCSharpProgramRuns(string name)
    {
        string program = Scratch.PathOf($"{name}/bin/Debug/net10.0/{name}");

        Assert.True(File.Exists(program), reader.BuildLog);
        Assert.DoesNotContain("NaN", Scratch.Run(program), StringComparison.Ordinal);
    }

    [Theory]
    [MemberData(nameof(CBlocks))]
    public void TheCProgramRuns(string name)
    {
        Host.SkipUnlessLinuxX64();
        string prefix = CSample.Install(Scratch);
        Scratch.Write($"{name}.c", Blocks("c").Single(block => block.Name == name).Source);

        string program = CSample.Compile(Scratch, $"{name}.c", [$"-I{prefix}/include", .. CSample.Linking(CSample.LibraryFolder(prefix))]);

        Assert.DoesNotMatch(@"\bnan\b", Scratch.Run(program));
    }

    // The program that needs a launcher is left to MpiTests.
    private static IEnumerable<CodeBlock> Blocks(string language) =>
        CodeBlock.All.Where(block => block.Language == language && Path.GetFileName(block.Page) != MpiUser.Page);

    /// <summary>Builds all the C# programs as one solution, which is far quicker than one by one.</summary>
    public sealed class Reader : IDisposable
    {
        public Reader()
        {
            Directory.CreateDirectory(Scratch.PathOf("samples"));
            foreach (string file in Directory.GetFiles(Checkout.PathOf("samples")))
            {
                File.Copy(file, Scratch.PathOf($"samples/{Path.GetFileName(file)}"));
            }

            string projects = "";
            foreach (CodeBlock block in Blocks("csharp"))
            {
                string project = $"{block.Name}/{block.Name}.csproj";
                Scratch.Write(project, Madelung.Project($"""<PackageReference Include="PeriodicDmk.IO" Version="{Feed.Version}" />"""));
                Scratch.Write($"{block.Name}/Program.cs", block.Source);
                projects += $"""<Project Path="{project}" />""";
            }

            Scratch.Write("manual.slnx", $"<Solution>{projects}</Solution>");
            BuildLog = Scratch.Attempt("dotnet", "build", "manual.slnx", "-p:TreatWarningsAsErrors=true").Output;
        }

        public string BuildLog { get; }

        internal Scratch Scratch { get; } = Feed.NewUser();

        public void Dispose() => Scratch.Dispose();
    }
}
