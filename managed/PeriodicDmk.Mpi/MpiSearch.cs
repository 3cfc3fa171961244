using System.Runtime.InteropServices;

[assembly: System.Runtime.CompilerServices.DisableRuntimeMarshalling]

namespace PeriodicDmk.Mpi;

/// <summary>Chooses the process's one MPI.</summary>
internal static partial class MpiSearch
{
    public const string Variable = "PDMK_MPI";

    private const string Advice =
        "Install Open MPI or MPICH (apt install openmpi-bin, conda install -c conda-forge mpich, or your cluster's " +
        $"module load), or set {Variable} to the path of its libmpi.so.";

    private static readonly string[] OpenMpiFiles = ["libmpi.so.40"];
    private static readonly string[] MpichFiles = ["libmpi.so.12", "libmpich.so.12", "libmpi_cray.so.12"];
    private static readonly string[] AnyFiles = [.. OpenMpiFiles, .. MpichFiles, "libmpi.so"];

    private static readonly Lock Searching = new();
    private static MpiLibrary? found;

    /// <summary>Loads the library, but does not initialise it.</summary>
    /// <exception cref="DllNotFoundException">There is none that can be used.</exception>
    public static MpiLibrary Find()
    {
        lock (Searching)
        {
            return found ??= OperatingSystem.IsLinux()
                ? Loaded() ?? LoadNew()
                : throw new DllNotFoundException("Ranks need Linux, with Open MPI or MPICH.");
        }
    }

    // A second MPI in one process would know nothing of the caller's communicators.
    private static MpiLibrary? Loaded()
    {
        foreach (string path in MappedFiles())
        {
            if (NativeLibrary.TryLoad(path, out nint library) && NativeLibrary.TryGetExport(library, "MPI_Init", out _))
            {
                return new(library, path);
            }
        }

        return null;
    }

    // The shortest name is that of MPI itself, rather than of its bindings for another language.
    private static IEnumerable<string> MappedFiles() => File.ReadLines("/proc/self/maps")
        .Select(line => line[Math.Max(line.IndexOf('/'), 0)..])
        .Where(path => Path.GetFileName(path).StartsWith("libmpi", StringComparison.Ordinal))
        .Distinct()
        .OrderBy(path => Path.GetFileName(path).Split('.')[0].Length);

    private static MpiLibrary LoadNew()
    {
        // UCX, under either MPI, would take over the signals that the runtime turns into exceptions.
        _ = SetVariable("UCX_ERROR_SIGNALS", "", overwrite: 0);
        if (Environment.GetEnvironmentVariable(Variable) is { Length: > 0 } named)
        {
            return TryLoad(named, out string cause) ??
                throw new DllNotFoundException($"{Variable} names {named}, which cannot be used: {cause} {Advice}");
        }

        string faults = "";
        foreach (string file in Candidates().Distinct())
        {
            if (TryLoad(file, out string cause) is MpiLibrary library)
            {
                return library;
            }

            faults += Path.IsPathRooted(file) ? $" {cause}" : "";
        }

        throw new DllNotFoundException($"No MPI was found.{faults} {Advice}");
    }

    private static MpiLibrary? TryLoad(string file, out string cause)
    {
        try
        {
            cause = "";
            nint library = NativeLibrary.Load(file);
            return new(library, Path.IsPathRooted(file) ? file : MappedFiles().FirstOrDefault(file));
        }
        catch (Exception error) when (error is DllNotFoundException or BadImageFormatException)
        {
            // The runtime's advice comes first, and the system loader's answer last.
            cause = $"{error.Message.Trim().Split('\n')[^1].TrimEnd('.')}.";
            return null;
        }
    }

    private static IEnumerable<string> Candidates()
    {
        IEnumerable<string> onPath = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(':')
            .Select(folder => Path.Join(folder, "mpiexec")).Where(File.Exists).Take(1);
        if (Launcher.Current?.Kind is MpiKind kind)
        {
            string[] files = kind == MpiKind.OpenMpi ? OpenMpiFiles : MpichFiles;
            IEnumerable<string> own = Launcher.FindProgram() is string program ? Beside(program, files) : [];
            return [.. own, .. files, .. onPath.SelectMany(mpiexec => Beside(mpiexec, files)), .. AnyFiles];
        }

        return [.. onPath.Select(FollowLinks).SelectMany(program => Beside(program, FilesOf(program))), .. AnyFiles];
    }

    // Debian keeps both kinds in one folder, and its mpiexec is a link to one's launcher.
    private static string[] FilesOf(string program) =>
        Path.GetFileName(program) is "mpiexec.hydra" or "mpiexec.gforker" ? MpichFiles : AnyFiles;

    private static string FollowLinks(string path) =>
        File.ResolveLinkTarget(path, returnFinalTarget: true)?.FullName ?? path;

    private static IEnumerable<string> Beside(string program, string[] files) =>
        from folder in (string[])["lib", "lib64", "lib/release", "lib/x86_64-linux-gnu", "lib/aarch64-linux-gnu"]
        from file in files
        let path = Path.GetFullPath(Path.Join(Path.GetDirectoryName(program), "..", folder, file))
        where File.Exists(path)
        select path;

    [LibraryImport("libc", EntryPoint = "setenv", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SetVariable(string name, string value, int overwrite);
}
