using System.Diagnostics;
using System.Reflection;
using System.Runtime.Loader;
using System.Text.Json;

namespace PeriodicDmk.Benchmarks.Trials;

/// <summary>Runs a trial in a new process, on the library of any build. So all meet the same timer.</summary>
internal static class TrialWorker
{
    public const string LibraryFile = "PeriodicDmk.dll";

    private const string Verb = "trial";

    /// <summary>The hidden command that serves one request.</summary>
    public static Command Create()
    {
        var folder = new Argument<string>("folder");
        var request = new Argument<string>("trial");
        var command = new Command(Verb) { folder, request };
        command.Hidden = true;
        command.SetAction(parsed =>
            Console.Write(new BuildContext(parsed.GetRequiredValue(folder)).Run(parsed.GetRequiredValue(request))));
        return command;
    }

    /// <summary>Runs a trial on the library in a folder, or else on this tree's, and may log its tasks.</summary>
    public static TrialResult Measure(Trial trial, string? folder = null, string? taskLog = null)
    {
        ProcessStartInfo start = Programs.Beside(
            typeof(TrialWorker).Assembly.GetName().Name!,
            [Verb, folder ?? AppContext.BaseDirectory, JsonSerializer.Serialize(trial)]);
        start.Environment.Remove("PDMK_TASK_LOG");
        if (taskLog is not null)
        {
            start.Environment["PDMK_TASK_LOG"] = taskLog;
        }

        return JsonSerializer.Deserialize<TrialResult>(Programs.Output(start))!;
    }

    private static string Serve(string request, string folder)
    {
        // A build that lacks a native library must not be timed on ours.
        if (!Path.GetFullPath(NativeRuntime.LibraryPath).StartsWith(folder, StringComparison.Ordinal))
        {
            throw new InvalidOperationException($"{NativeRuntime.LibraryPath} was loaded, which is not in {folder}.");
        }

        return JsonSerializer.Serialize(TrialRun.Measure(JsonSerializer.Deserialize<Trial>(request)!));
    }

    // Holds a second copy of this program, bound to the library in a folder.
    private sealed class BuildContext(string folder) : AssemblyLoadContext
    {
        public string Run(string request) => LoadFromAssemblyPath(typeof(TrialWorker).Assembly.Location)
            .GetType(typeof(TrialWorker).FullName!)!
            .GetMethod(nameof(Serve), BindingFlags.NonPublic | BindingFlags.Static)!
            .CreateDelegate<Func<string, string, string>>()(request, folder);

        protected override Assembly? Load(AssemblyName assemblyName) =>
            assemblyName.Name + ".dll" == LibraryFile ? LoadFromAssemblyPath(Path.Combine(folder, LibraryFile)) : null;

        protected override nint LoadUnmanagedDll(string unmanagedDllName)
        {
            string path = Path.Combine(folder, unmanagedDllName);
            return File.Exists(path) ? LoadUnmanagedDllFromPath(path) : 0;
        }
    }
}
