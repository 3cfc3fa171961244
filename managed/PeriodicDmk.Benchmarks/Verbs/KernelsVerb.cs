using System.Diagnostics;

namespace PeriodicDmk.Benchmarks.Verbs;

/// <summary>Runs the native benchmark, which prints its own table.</summary>
internal static class KernelsVerb
{
    public static Command Create()
    {
        var arguments = new Argument<string[]>("arguments") { Description = "Passed to the native program." };
        var command = new Command("kernels", "The hot kernels against the FMA peak, and the FFT against FFTW.")
        {
            arguments,
        };
        command.SetAction(parsed => Run(parsed.GetValue(arguments) ?? []));
        return command;
    }

    public static int Run(string[] arguments)
    {
        using Process process = Process.Start(Programs.Beside(Programs.KernelBench, arguments))!;
        process.WaitForExit();
        return process.ExitCode;
    }
}
