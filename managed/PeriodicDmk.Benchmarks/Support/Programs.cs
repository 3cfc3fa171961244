using System.ComponentModel;
using System.Diagnostics;

namespace PeriodicDmk.Benchmarks.Support;

/// <summary>Child processes.</summary>
internal static class Programs
{
    public const string KernelBench = "pdmk_kernel_bench";

    /// <summary>A program that is built into this one's folder.</summary>
    public static ProcessStartInfo Beside(string name, IEnumerable<string> arguments)
    {
        string program = Path.Combine(AppContext.BaseDirectory, name + (OperatingSystem.IsWindows() ? ".exe" : ""));
        return File.Exists(program)
            ? new(program, arguments)
            : throw new FileNotFoundException($"{program} is missing; `./build.sh bench` builds it.");
    }

    /// <summary>Runs a program that must succeed, and returns what it printed. Its complaints pass through.</summary>
    public static string Output(ProcessStartInfo start)
    {
        start.RedirectStandardOutput = true;
        try
        {
            using Process process = Process.Start(start)!;
            string output = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            return process.ExitCode == 0 ? output : throw new InvalidOperationException(
                $"{output}{start.FileName} {string.Join(' ', start.ArgumentList)} ended with code {process.ExitCode}.");
        }
        catch (Win32Exception error)
        {
            throw new FileNotFoundException($"The program {start.FileName} could not be started.", error);
        }
    }
}
