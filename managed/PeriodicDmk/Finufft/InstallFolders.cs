using System.ComponentModel;
using System.Diagnostics;
using System.Text;

namespace PeriodicDmk.Finufft;

/// <summary>The folders in which conda and pip leave libfinufft, and which no system loader searches.</summary>
internal static class InstallFolders
{
    private const string Package = "finufft";
    private const string PrintSearchPath = "import sys; print(*sys.path, sep='\\n')";

    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);
    private static readonly string[] EnvironmentVariables = ["VIRTUAL_ENV", "CONDA_PREFIX"];
    private static readonly string[] Interpreters = OperatingSystem.IsWindows() ? ["python.exe"] : ["python3", "python"];

    // Only Python knows where its packages are, behind version managers' shims and distributions' own folders.
    private static readonly Lazy<string[]> PythonSearchPath = new(AskPython);

    /// <summary>Python is started only if the enumeration gets that far.</summary>
    public static IEnumerable<(string Source, IEnumerable<string> Folders)> BySource()
    {
        foreach (string variable in EnvironmentVariables)
        {
            if (Environment.GetEnvironmentVariable(variable) is { Length: > 0 } prefix)
            {
                yield return ($"{variable}={prefix}", InEnvironment(prefix));
            }
        }

        yield return ("the Python on the PATH", PythonSearchPath.Value.Select(path => Path.Combine(path, Package)));
    }

    private static string[] InEnvironment(string prefix)
    {
        string libraries = Path.Combine(prefix, "lib");
        string[] pythons = Directory.Exists(libraries)
            ? Directory.GetDirectories(libraries, "python*", new EnumerationOptions { IgnoreInaccessible = true })
            : [];

        // On Windows, site-packages lies directly in Lib, and conda's libraries in Library\bin.
        return
        [
            libraries,
            Path.Combine(prefix, "Library", "bin"),
            .. pythons.OrderDescending().Append(libraries).Select(path => Path.Combine(path, "site-packages", Package)),
        ];
    }

    // Relative entries of either path are left out, so that the working folder can never supply code.
    private static string[] AskPython()
    {
        string? python = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            .Where(Path.IsPathFullyQualified)
            .SelectMany(folder => Interpreters.Select(name => Path.Combine(folder, name)))
            .FirstOrDefault(File.Exists);
        try
        {
            return python is null ? [] : [.. SearchPathOf(python).Where(Path.IsPathFullyQualified)];
        }
        catch (Win32Exception)
        {
            return [];
        }
    }

    private static string[] SearchPathOf(string python)
    {
        using Process process = Process.Start(new ProcessStartInfo(python, ["-c", PrintSearchPath])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardOutputEncoding = Encoding.UTF8,
            CreateNoWindow = true,
            Environment = { ["PYTHONIOENCODING"] = "utf-8" },
        })!;
        process.StandardInput.Close();
        process.BeginErrorReadLine();
        Task<string> output = process.StandardOutput.ReadToEndAsync();
        if (!output.Wait(Patience))
        {
            process.Kill(entireProcessTree: true);
            return [];
        }

        return output.Result.Split(['\r', '\n']);
    }
}
