namespace PeriodicDmk.Package.Tests;

/// <summary>A user with the tool, the C library and two programs of the MPI package, built once for both MPIs.</summary>
public sealed class MpiUser : IDisposable
{
    public const string Page = "mpi.md";

    // Nothing may leave this machine. Root and more ranks than cores are usual in CI.
    private static readonly Dictionary<string, string> Settings = new()
    {
        ["OMPI_ALLOW_RUN_AS_ROOT"] = "1",
        ["OMPI_ALLOW_RUN_AS_ROOT_CONFIRM"] = "1",
        ["OMPI_MCA_plm"] = "isolated",
        ["OMPI_MCA_oob_tcp_if_include"] = "lo",
        ["OMPI_MCA_pml"] = "ob1",
        ["OMPI_MCA_btl"] = "self,vader",
        ["OMPI_MCA_btl_vader_single_copy_mechanism"] = "none",
        ["OMPI_MCA_mpi_yield_when_idle"] = "1",
        ["OMPI_MCA_rmaps_base_oversubscribe"] = "1",
        ["OMPI_MCA_hwloc_base_binding_policy"] = "none",
        ["HYDRA_LAUNCHER"] = "fork",
        ["HYDRA_IFACE"] = "lo",
        ["MPIR_CVAR_CH4_NETMOD"] = "ucx",
        ["UCX_TLS"] = "self,sysv",
        ["MPIEXEC_TIMEOUT"] = "120",
        ["TERM"] = "xterm",
    };

    private readonly Lazy<string> built;

    public MpiUser()
    {
        built = new(Build);
        foreach ((string name, string value) in Settings)
        {
            Scratch.Variables[name] = value;
        }
    }

    /// <summary>Where the C library is installed.</summary>
    public string Prefix => built.Value;

    internal Scratch Scratch { get; } = Feed.NewUser();

    public static string PathOf(string mpi, string relative) => Checkout.PathOf($"artifacts/tools/{mpi}/{relative}");

    /// <summary>Skips without the two MPIs, and otherwise builds all that is run.</summary>
    public void Prepare() => _ = built.Value;

    public string Program(string name) =>
        Scratch.PathOf(name == "pdmk" ? "tools/pdmk" : $"{name}/bin/Debug/net10.0/{name}");

    /// <summary>Words of the form NAME=VALUE before the program set variables of the ranks.</summary>
    public (int ExitCode, string Output, string Error) Launch(string mpi, int ranks, params string[] command) =>
        Scratch.Attempt(PathOf(mpi, "bin/mpirun"), ["-n", $"{ranks}", "env", .. command]);

    public string Run(string mpi, int ranks, params string[] command) =>
        Scratch.Run(PathOf(mpi, "bin/mpirun"), ["-n", $"{ranks}", "env", .. command]);

    public void Dispose() => Scratch.Dispose();

    private string Build()
    {
        Host.SkipUnlessLinuxX64();
        Host.SkipOutsideCiUnless(
            File.Exists(PathOf("openmpi", "bin/mpirun")) && File.Exists(PathOf("mpich", "bin/mpirun")),
            "conda-forge's Open MPI and MPICH are not installed.");

        string project = Madelung.Project($"""<PackageReference Include="PeriodicDmk.Mpi" Version="{Feed.Version}" />""");
        Scratch.Write("checks/checks.csproj", project);
        Scratch.Write("checks/Program.cs", File.ReadAllText(Checkout.PathOf("tests/ranks/Program.cs")));
        Scratch.Write("manual/manual.csproj", project);
        Scratch.Write("manual/Program.cs", CodeBlock.All.Single(block => Path.GetFileName(block.Page) == Page).Source);
        Scratch.Write("all.slnx", """<Solution><Project Path="checks/checks.csproj" /><Project Path="manual/manual.csproj" /></Solution>""");
        Scratch.Run("dotnet", "build", "all.slnx", "-p:TreatWarningsAsErrors=true");
        Scratch.Run("dotnet", "tool", "install", "pdmk", "--tool-path", "tools", "--source", Feed.Folder);

        Scratch.Run(Program("pdmk"), "bench", "tri-iso", "--count", "20000", "--save", "in.npz");
        Scratch.Write("frames.xyz", string.Concat(Enumerable.Repeat(File.ReadAllText(Checkout.PathOf("samples/nacl.xyz")), 200)));
        Scratch.Run(Program("pdmk"), "eval", "frames.xyz", "-o", "frames.npz");
        return CSample.Install(Scratch);
    }
}
