using System.Runtime.InteropServices;

namespace PeriodicDmk.Finufft;

/// <summary>Finds the user's libfinufft.</summary>
internal static class FinufftSearch
{
    public const string PathVariable = "PDMK_FINUFFT";

    // The runtime adds the platform's suffix. Windows builds go by both names.
    private static readonly string[] Names = OperatingSystem.IsWindows() ? ["libfinufft", "finufft"] : ["libfinufft"];
    private static readonly string[] Suffixes = OperatingSystem.IsWindows() ? [".dll"] : [".so", ".dylib"];

    /// <param name="path">The only file to try, or null to search.</param>
    /// <exception cref="DllNotFoundException">
    /// No usable library was found. The message lists what was tried.
    /// </exception>
    public static FinufftLibrary Find(string? path)
    {
        List<string> failures = [];
        string? variable = Environment.GetEnvironmentVariable(PathVariable);
        foreach ((string description, Func<nint> load) in Candidates(path, variable))
        {
            try
            {
                return new FinufftLibrary(load());
            }
            catch (Exception error)
                when (error is TypeLoadException or BadImageFormatException or NotSupportedException)
            {
                failures.Add($"Tried {description}: {error.Message.Trim()}");
            }
        }

        throw new DllNotFoundException(string.Join(
            Environment.NewLine,
            [
                "The FINUFFT far field was asked for, but no usable libfinufft was found. Run 'pip install finufft' or "
                + "'conda install -c conda-forge finufft' and keep that environment active, or set "
                + $"{PathVariable} to the library file's path.",
                .. failures,
            ]));
    }

    public static IEnumerable<(string Description, Func<nint> Load)> Candidates(string? path, string? variable)
    {
        if (path is not null)
        {
            yield return (path, () => NativeLibrary.Load(path));
            yield break;
        }

        if (!string.IsNullOrEmpty(variable))
        {
            yield return ($"{PathVariable}={variable}", () => NativeLibrary.Load(variable));
        }

        foreach (string name in Names)
        {
            yield return ($"the loader's search for {name}",
                () => NativeLibrary.Load(name, typeof(FinufftSearch).Assembly, null));
        }

        foreach ((string source, IEnumerable<string> folders) in InstallFolders.BySource())
        {
            string[] files = [.. folders.SelectMany(FilesIn).Distinct()];
            if (files.Length == 0)
            {
                yield return (source, () => throw new DllNotFoundException("It has no libfinufft."));
            }

            foreach (string file in files)
            {
                yield return (file, () => NativeLibrary.Load(file));
            }
        }
    }

    private static IEnumerable<string> FilesIn(string folder) =>
        Names.SelectMany(name => Suffixes.Select(suffix => Path.Combine(folder, name + suffix))).Where(File.Exists);
}
