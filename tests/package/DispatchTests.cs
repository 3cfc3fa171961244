namespace PeriodicDmk.Package.Tests;

/// <summary>The right CPU level where the system loader does not choose it.</summary>
public sealed class DispatchTests : IDisposable
{
    private const string Opener = """
        #include <dlfcn.h>
        #include <stdio.h>
        int main(int count, char** words) {
          void* library = dlopen(words[count - 1], RTLD_NOW);
          const char* error = dlerror();
          if (error != NULL) return fputs(error, stderr), 1;
          fputs(((const char* (*)(void))dlsym(library, "pdmk_cpu_level"))(), stdout);
        }
        """;

    private readonly Scratch scratch = new();
    private readonly string prefix;
    private readonly string libraries;
    private readonly string opener;

    public DispatchTests()
    {
        Host.SkipUnlessLinuxX64();
        prefix = CSample.Install(scratch);
        libraries = CSample.LibraryFolder(prefix);
        scratch.Write("opener.c", Opener);
        opener = CSample.Compile(scratch, "opener.c", ["-ldl"]);
    }

    private string Library => $"{libraries}/libpdmk.so";

    [Fact]
    public void APathOrALinkToItGivesTheBestLevel()
    {
        File.CreateSymbolicLink(scratch.PathOf("link.so"), Library);

        Assert.Equal(Host.BestLevel(), scratch.Run(opener, Library));
        Assert.Equal(Host.BestLevel(), scratch.Run(opener, "./link.so"));
    }

    [Theory]
    [InlineData("Nehalem", "x86-64-v2")]
    [InlineData("Haswell", "x86-64-v3")]
    public void AnOlderProcessorGetsItsOwnLevelWhateverTheCap(string model, string level)
    {
        Scratch.SkipUnlessInstalled("qemu-x86_64");

        Assert.Equal(level, scratch.Run("qemu-x86_64", "-cpu", model, "-E", "PDMK_CPU_LEVEL=x86-64-v4", opener, Library));
    }

    [Theory]
    [InlineData("x86-64-v2")]
    [InlineData("x86-64-v3")]
    public void TheEnvironmentCapsAnOpenedAndALinkedLibrary(string level)
    {
        Host.SkipUnlessItRuns(level);
        scratch.Variables["PDMK_CPU_LEVEL"] = level;

        Assert.Equal(level, scratch.Run(opener, Library));
        Madelung.AssertPrinted(scratch.Run(CompileSample("cc")), level);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void TheLowestLevelServesWhereTheOthersAreMissingOrIncomplete(bool incomplete)
    {
        scratch.Write("stale.c", """const char* pdmk_cpu_level(void) { return "stale"; }""");
        string stale = CSample.Compile(scratch, "stale.c", ["-shared", "-fPIC"]);
        foreach (string file in Directory.GetFiles($"{libraries}/glibc-hwcaps", "*", SearchOption.AllDirectories))
        {
            File.Delete(file);
            if (incomplete)
            {
                File.Copy(stale, file);
            }
        }

        Assert.Equal("x86-64-v2", scratch.Run(opener, Library));
    }

    [Fact]
    public void AProgramGetsTheBestLevelUnderGlibc228()
    {
        string tools = OldGlibc.SkipUnlessInstalled();
        string system = $"{tools}/x86_64-conda-linux-gnu/sysroot/lib64";
        string program = CompileSample($"{tools}/bin/x86_64-conda-linux-gnu-gcc");

        Madelung.AssertPrinted(scratch.Run($"{system}/ld-2.28.so", "--library-path", system, program), Host.BestLevel());
    }

    public void Dispose() => scratch.Dispose();

    private string CompileSample(string compiler) => CSample.Compile(
        scratch, Checkout.PathOf("samples/c/madelung.c"), [$"-I{prefix}/include", .. CSample.Linking(libraries)], compiler);
}
