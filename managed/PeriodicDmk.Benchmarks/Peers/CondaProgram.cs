using System.Diagnostics;

namespace PeriodicDmk.Benchmarks.Peers;

/// <summary>A peer's program from conda-forge, installed when it is first needed and run on one thread.</summary>
internal sealed class CondaProgram(string package, string program)
{
    private readonly Lazy<string> _prefix = new(() => Install(package));

    public bool IsAvailable => _prefix.Value.Length > 0;

    public string Prefix => IsAvailable
        ? _prefix.Value
        : throw new FileNotFoundException($"This needs conda-forge's {package}, which could not be installed.");

    /// <summary>The name, version and build of the installed package.</summary>
    public string Build => Path.GetFileNameWithoutExtension(
        Directory.GetFiles(Path.Combine(Prefix, "conda-meta"), $"{package}-2*.json").Single());

    public static T InNewFolder<T>(Func<string, T> work)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("pdmk-peer-");
        try
        {
            return work(folder.FullName);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    /// <summary>Runs the program, which must succeed, and returns all that it printed.</summary>
    public string Run(string folder, IEnumerable<string> arguments, params string[] switches)
    {
        var start = new ProcessStartInfo(Path.Combine(Prefix, "bin", program), arguments)
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["OMP_NUM_THREADS"] = "1" },
        };
        Array.ForEach(switches, name => start.Environment[name] = "1");
        using Process process = Process.Start(start)!;
        Task<string> complaints = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd() + complaints.Result;
        process.WaitForExit();
        return process.ExitCode == 0 ? output : throw new InvalidOperationException(
            $"{string.Join('\n', output.Split('\n').TakeLast(25))}\n{program} ended with code {process.ExitCode}.");
    }

    private static string Install(string package) => InNewFolder(folder =>
    {
        string answer = Path.Combine(folder, "prefix.txt");
        Console.Error.Write(Programs.Output(new("cmake", [$"-DPEER={package}", $"-DANSWER={answer}", "-P", Script()])));
        return File.ReadAllText(answer);
    });

    private static string Script()
    {
        for (var folder = new DirectoryInfo(AppContext.BaseDirectory); folder is not null; folder = folder.Parent)
        {
            string script = Path.Combine(folder.FullName, "cmake", "tasks", "peer.cmake");
            if (File.Exists(script))
            {
                return script;
            }
        }

        throw new FileNotFoundException("Peers are installed only from within a checkout; use `./build.sh bench`.");
    }
}
