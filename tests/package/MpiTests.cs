using System.Diagnostics;
using System.Globalization;
using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace PeriodicDmk.Package.Tests;

/// <summary>Real launches, under both MPIs. Each costs a second, so each checks much.</summary>
public sealed class MpiTests : IClassFixture<MpiUser>
{
    private const string MixedLauncher = "the launcher belongs to another MPI";

    private readonly MpiUser user;

    public MpiTests(MpiUser user)
    {
        this.user = user;
        user.Prepare();
    }

    public static TheoryData<string> Mpis => ["openmpi", "mpich"];

    private string Pdmk => user.Program("pdmk");

    [Theory]
    [MemberData(nameof(Mpis))]
    public void TheLibraryMatchesOneProcessAndFailsOnAllRanksAlike(string mpi)
    {
        Assert.Equal(3, Regex.Count(user.Run(mpi, 3, "PDMK_MPI_PIECE_BYTES=5001", user.Program("checks")), "Passed"));
        AssertMadelung(user.Run(mpi, 2, user.Program("manual")));
    }

    [Theory]
    [MemberData(nameof(Mpis))]
    public void TheCallersOwnMpiAndCommunicatorAreUsed(string mpi) => Assert.Equal(3, Regex.Count(
        user.Run(mpi, 3, $"PDMK_MPI={Library(Other(mpi))}", user.Program("checks"), Library(mpi)), "Passed"));

    [Theory]
    [MemberData(nameof(Mpis))]
    public void TheCSampleRunsAsCAndInSmallPiecesAsCpp(string mpi)
    {
        string[] strict = ["-Wall", "-Wextra", "-pedantic", "-Werror"];
        user.Scratch.Run(
            "cmake", "-S", Checkout.PathOf("samples/c-mpi"), "-B", mpi, $"-DCMAKE_PREFIX_PATH={user.Prefix}",
            $"-DMPI_HOME={MpiUser.PathOf(mpi, "")}", $"-DCMAKE_C_FLAGS=-std=c99 {string.Join(' ', strict)}");
        user.Scratch.Run("cmake", "--build", mpi);
        user.Scratch.Run("c++", [
            .. strict, "-DPDMK_MPI_PIECE_BYTES=5001", "-DMPICH_SKIP_MPICXX", "-DOMPI_SKIP_MPICXX",
            "-x", "c++", Checkout.PathOf("samples/c-mpi/madelung_mpi.c"),
            "-o", $"{mpi}/pieces", $"-I{user.Prefix}/include", "-isystem", MpiUser.PathOf(mpi, "include"),
            .. CSample.Linking(CSample.LibraryFolder(user.Prefix)), .. CSample.Linking(MpiUser.PathOf(mpi, "lib")), "-lmpi"]);

        AssertMadelung(user.Run(mpi, 3, $"{mpi}/madelung_mpi"));
        AssertMadelung(user.Run(mpi, 2, $"{mpi}/pieces"));
        AssertFailed(user.Launch(Other(mpi), 2, $"{mpi}/madelung_mpi"), MixedLauncher);
    }

    [Theory]
    [MemberData(nameof(Mpis))]
    public void TheToolWritesOneFileAndOneReport(string mpi)
    {
        string[] eval = ["eval", "in.npz", "--tol", "1e-9", "--gradients", "--json", "-o"];
        JsonNode one = JsonNode.Parse(user.Scratch.Run(Pdmk, [.. eval, "one.npz"]))!;

        JsonNode many = JsonNode.Parse(user.Run(mpi, 3, [Pdmk, .. eval, $"{mpi}.npz", "--mpi"]))!;

        Assert.Equal((20000, 3), ((int)many["count"]!, (int)many["plan"]!["ranks"]!));
        Assert.Equal(1, (double)many["energy"]! / (double)one["energy"]!, 1e-7);
        foreach ((string name, int length) in new[] { ("potential", 20000), ("gradient", 60000) })
        {
            (double[] expected, double[] actual) = (Read("one.npz", name, length), Read($"{mpi}.npz", name, length));
            double error = Math.Sqrt(expected.Zip(actual, (a, b) => (a - b) * (a - b)).Sum() / expected.Sum(a => a * a));
            Assert.InRange(error, 0, 2e-9);
        }
    }

    [Theory]
    [MemberData(nameof(Mpis))]
    public void OneRanksFailureIsToldOnceAndEndsAll(string mpi)
    {
        // The second rank runs where there is no input.
        Directory.CreateDirectory(user.Scratch.PathOf("empty"));
        const string Script = """[ "$OMPI_COMM_WORLD_RANK$PMI_RANK" = 1 ] && cd empty; "$0" eval in.npz --mpi; echo "exit $?" """;

        (_, string output, string error) = user.Launch(mpi, 2, "sh", "-c", Script, Pdmk);

        Assert.Equal("exit 2\nexit 2\n", output);
        Assert.Matches(@"^pdmk: error: .*ank 1.*in\.npz: there is no such file\.\n$", error);
    }

    [Theory]
    [MemberData(nameof(Mpis))]
    public void TheToolRefusesAnotherMpisLauncher(string mpi) => AssertFailed(
        user.Launch(mpi, 2, $"PDMK_MPI={Library(Other(mpi))}", Pdmk, "eval", "in.npz", "--mpi"), MixedLauncher);

    [Theory]
    [MemberData(nameof(Mpis))]
    public async Task AKilledRankLeavesTheEarlierOutput(string mpi)
    {
        string folder = $"killed-{mpi}";
        user.Scratch.Write($"{folder}/out.npz", "earlier");
        const string Script = """echo $$ >"pid$OMPI_COMM_WORLD_RANK$PMI_RANK"; exec "$0" eval frames.npz --mpi --repeat 20 -o "$1" """;
        var job = Task.Run(() => user.Launch(mpi, 2, "sh", "-c", Script, Pdmk, $"{folder}/out.npz"));
        while (!job.IsCompleted && !new DirectoryInfo(user.Scratch.PathOf(folder)).GetFiles(".pdmk-*").Any(draft => draft.Length > 0))
        {
            await Task.Delay(10);
        }

        Assert.False(job.IsCompleted, job.IsCompleted ? (await job).Error : null);
        using (var rank = Process.GetProcessById(int.Parse(File.ReadAllText(user.Scratch.PathOf("pid1")), CultureInfo.InvariantCulture)))
        {
            rank.Kill();
        }

        Assert.NotEqual(0, (await job).ExitCode);
        Assert.Equal("earlier", File.ReadAllText(user.Scratch.PathOf($"{folder}/out.npz")));
    }

    [Theory]
    [InlineData("openmpi", "Open MPI v")]
    [InlineData("mpich", "MPICH ")]
    public void InfoNamesTheMpiOnThePath(string mpi, string name)
    {
        string path = $"PATH={MpiUser.PathOf(mpi, "bin")}:{Environment.GetEnvironmentVariable("PATH")}";

        Assert.Matches($@"\nMPI +{name}\d.*tools/{mpi}/lib/libmpi", user.Scratch.Run("env", path, Pdmk, "info"));
    }

    // As a launcher that serves any MPI would, if it were not told which.
    [Fact]
    public void RanksThatBelieveTheyAreAloneAreRefused() => AssertFailed(
        user.Scratch.Attempt("env", "SLURM_STEP_NUM_TASKS=2", $"PDMK_MPI={Library("mpich")}", Pdmk, "eval", "in.npz", "--mpi"),
        MixedLauncher);

    [Fact]
    public void WithoutAnMpiTheErrorSaysWhatToInstall() => AssertFailed(
        user.Scratch.Attempt("env", "PDMK_MPI=libm.so.6", Pdmk, "eval", "in.npz", "--mpi"), "Install Open MPI or MPICH");

    private static string Other(string mpi) => mpi == "mpich" ? "openmpi" : "mpich";

    private static string Library(string mpi) => MpiUser.PathOf(mpi, "lib/libmpi.so");

    private static void AssertMadelung(string output) => Assert.Equal(
        Madelung.RockSalt,
        double.Parse(Assert.Single(Regex.Matches(output, @"1\.7\d+")).Value, CultureInfo.InvariantCulture),
        Madelung.RockSalt * 2e-10);

    private static void AssertFailed((int ExitCode, string Output, string Error) outcome, string cause)
    {
        Assert.Contains(cause, outcome.Error, StringComparison.Ordinal);
        Assert.NotEqual(0, outcome.ExitCode);
    }

    private double[] Read(string archive, string name, int length)
    {
        using ZipArchive zip = ZipFile.OpenRead(user.Scratch.PathOf(archive));
        using var bytes = new MemoryStream();
        zip.GetEntry($"{name}.npy")!.Open().CopyTo(bytes);
        return MemoryMarshal.Cast<byte, double>(bytes.ToArray().AsSpan(^(sizeof(double) * length))).ToArray();
    }
}
