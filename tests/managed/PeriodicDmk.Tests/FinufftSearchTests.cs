using System.Runtime.InteropServices;
using PeriodicDmk.Finufft;
using PeriodicDmk.TestSupport;

namespace PeriodicDmk.Tests;

/// <summary>Which libfinufft is loaded, over stand-ins that have each release's options but transform nothing.</summary>
public sealed class FinufftSearchTests : IDisposable
{
    private const string MissingFile = "no-such-folder/libfinufft.so";
    private const string ExpectedFile = "PDMK_TEST_EXPECTED_FILE";

    // It stands for release 2.MINOR.
    private const string StandIn = """
        typedef struct {
          int order, second, debug[2], warn, threads, fftw, sort, kernel[2];
          double upsampling;
          int batches[4];
        #if MINOR >= 5
          int formula;
        #endif
        #if MINOR >= 6
          int allow_small;
        #endif
        #if MINOR >= 4
          void* locks[3];
        #endif
        } options;
        int plans_made, plans_destroyed, points_status;
        void finufft_default_opts(options* o) { *o = (options){.warn = 1, .sort = MINOR < 9 ? 2 : 7}; }
        int finufft_makeplan(int t, int d, long* m, int s, int n, double tolerance, void** plan, options* o) {
        #if MINOR >= 4
          if (o->locks[0] || o->locks[1]) return 22;
        #endif
          *plan = plan;
          ++plans_made;
        #if MINOR >= 6
          return tolerance < 2e-16 && !o->allow_small ? 26 : 0;
        #endif
          return tolerance < 2e-16;
        }
        int finufft_setpts(void) { return points_status; }
        void finufft_execute(void) {}
        int finufft_destroy(void) { return ++plans_destroyed, 0; }
        """;

    private readonly Scratch scratch = new();

    [Theory]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(5)]
    [InlineData(6)]
    public void EveryReleaseAcceptsAToleranceBeyondItsReach(int minor)
    {
        using var plan = new FinufftPlan(FinufftSearch.Find(Compile("lib", minor)), 1, [4, 4], 1e-17, threads: 1);

        Assert.False(plan.IsInvalid);
    }

    [Theory]
    [InlineData(11, typeof(InsufficientMemoryException))]
    [InlineData(20, typeof(InvalidOperationException))]
    public void AnErrorReachesTheCallerAndDisposingFreesThePlans(int code, Type expected)
    {
        string library = Compile("lib", minor: 5);
        Variable(library, "points_status") = code;
        var scene = new Scene(2);
        var solver = new CoulombSolver(scene.Lattice, new() { FarField = FarField.Finufft, FinufftPath = library });

        Exception error = Assert.Throws(expected, () =>
        {
            solver.SetPoints(scene.System.Positions);
            solver.Energy(scene.System.Charges);
        });
        solver.Dispose();

        Assert.Contains($"FINUFFT error {code}", error.Message, StringComparison.Ordinal);
        Assert.Equal((2, 2), (Variable(library, "plans_made"), Variable(library, "plans_destroyed")));
    }

    [Theory]
    [InlineData(4, 1e-3, 2)]
    [InlineData(6, 1e-3, 4)]
    [InlineData(4, 1e-9, 4)]
    public unsafe void OnlyNewModesOrANewToleranceMakeNewPlans(long modes, double tolerance, int plans)
    {
        string library = Compile("lib", minor: 5);
        using var transforms = new FinufftTransforms(FinufftSearch.Find(library), dimension: 2, threads: 1);

        transforms.Prepare([4, 4], 0, null, 1e-3);
        transforms.Prepare([4, modes], 0, null, tolerance);

        Assert.Equal(plans, Variable(library, "plans_made"));
    }

    [Fact]
    public void PythonsWorkingFolderIsNotSearched()
    {
        Scratch.SkipUnlessInstalled("python3");
        string[] folders = [.. InstallFolders.BySource().Last().Folders];

        Assert.NotEmpty(folders);
        Assert.All(folders, folder => Assert.True(Path.IsPathFullyQualified(folder), folder));
    }

    [Fact]
    public void OptionsInAnUnknownLayoutAreRefused() =>
        Assert.Contains("not laid out", Failure(Compile("lib", minor: 9)), StringComparison.Ordinal);

    [Theory]
    [InlineData("CONDA_PREFIX", "env/lib")]
    [InlineData("CONDA_PREFIX", "env/lib/python3.12/site-packages/finufft")]
    [InlineData("VIRTUAL_ENV", "env/lib/python3.13t/site-packages/finufft")]
    [InlineData("PYTHONPATH", "env/finufft")]
    public Task AnInstalledLibraryIsACandidate(string variable, string folder)
    {
        Scratch.SkipUnlessInstalled("python3");
        return ChildProcess.RunTestAsync(
            typeof(FinufftSearchTests),
            nameof(TheExpectedFileIsACandidate),
            (variable, scratch.PathOf("env")),
            (ExpectedFile, Compile(folder, minor: 3)));
    }

    [Fact(Explicit = true)]
    public void TheExpectedFileIsACandidate() => Assert.Contains(
        Environment.GetEnvironmentVariable(ExpectedFile),
        FinufftSearch.Candidates(null, null).Select(candidate => candidate.Description));

    [Fact]
    public void SearchTriesTheVariableAndThenTheLoader() => Assert.Equal(
        [$"PDMK_FINUFFT={MissingFile}", "the loader's search for libfinufft"],
        FinufftSearch.Candidates(null, MissingFile).Take(2).Select(candidate => candidate.Description));

    [Fact]
    public void MissingLibraryIsAnErrorThatSaysWhatWasTried()
    {
        string message = Failure(MissingFile);

        Assert.Contains($"Tried {MissingFile}", message, StringComparison.Ordinal);
        Assert.Contains("conda install -c conda-forge finufft", message, StringComparison.Ordinal);
    }

    [Fact]
    public void AnotherLibraryIsNotTakenForFinufft() =>
        Assert.Contains("finufft_makeplan", Failure(NativeRuntime.LibraryPath), StringComparison.Ordinal);

    // The warning comes once in a process.
    [Fact]
    public Task AnUnusedPathIsWarnedOf() =>
        ChildProcess.RunTestAsync(typeof(FinufftSearchTests), nameof(AnUnusedPathIsWarnedOfOnceAndChangesNothing));

    [Fact(Explicit = true)]
    public void AnUnusedPathIsWarnedOfOnceAndChangesNothing()
    {
        using var errors = new StringWriter();
        Console.SetError(errors);
        var scene = new Scene(2);
        scene.CreateSolver().Dispose();
        Assert.Empty(errors.ToString());

        for (int i = 0; i < 2; i++)
        {
            using CoulombSolver solver = scene.CreateSolver(scene.Options with { FinufftPath = MissingFile });
            scene.AssertMatchesEwald(solver);
        }

        Assert.Matches($"^.*warning: FinufftPath is '{MissingFile}'.*FarField.Finufft.*$", errors.ToString());
    }

    public void Dispose() => scratch.Dispose();

    private static unsafe ref int Variable(string library, string name) =>
        ref *(int*)NativeLibrary.GetExport(NativeLibrary.Load(library), name);

    private static string Failure(string path) => Assert.Throws<DllNotFoundException>(
        () =>
            new CoulombSolver(new Scene(3).Lattice, new() { FarField = FarField.Finufft, FinufftPath = path })).Message;

    private string Compile(string folder, int minor)
    {
        Host.SkipUnlessLinuxX64();
        scratch.Write($"{folder}/finufft.c", StandIn);
        scratch.Run("cc", "-shared", "-fPIC", $"-DMINOR={minor}", $"{folder}/finufft.c", "-o", $"{folder}/libfinufft.so");
        return scratch.PathOf($"{folder}/libfinufft.so");
    }
}
