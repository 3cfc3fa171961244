using System.Diagnostics;

namespace PeriodicDmk.TestSupport;

/// <summary>A temporary folder outside the checkout, and programs run in it.</summary>
internal sealed class Scratch : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(20);

    // Users' paths have spaces, so ours do too.
    public Scratch() => Root = Directory.CreateDirectory(Path.Combine(Home, "my work")).FullName;

    /// <summary>The parent of <see cref="Root"/>.</summary>
    public string Home { get; } = Directory.CreateTempSubdirectory("pdmk-").FullName;

    public string Root { get; }

    /// <summary>Variables for every program; null removes one.</summary>
    public Dictionary<string, string?> Variables { get; } = new()
    {
        ["PDMK_CPU_LEVEL"] = null,
        // A build node that outlived its command would hold the output pipes open.
        ["MSBUILDDISABLENODEREUSE"] = "1",
    };

    public static void SkipUnlessInstalled(string program)
    {
        string[] folders = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator);
        Host.SkipOutsideCiUnless(folders.Any(folder => File.Exists(Path.Combine(folder, program))), $"{program} is not installed.");
    }

    public string PathOf(string relative) => Path.Combine(Root, relative);

    public void Write(string relative, string text)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(PathOf(relative))!);
        File.WriteAllText(PathOf(relative), text);
    }

    /// <summary>Runs a program that must succeed, and returns its standard output.</summary>
    public string Run(string program, params string[] arguments)
    {
        (int exitCode, string output, string error) = Attempt(program, arguments);
        Assert.True(exitCode == 0, $"{program} {string.Join(' ', arguments)} exited with {exitCode}:\n{output}\n{error}");
        return output;
    }

    public (int ExitCode, string Output, string Error) Attempt(string program, params string[] arguments)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            WorkingDirectory = Root,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach ((string name, string? value) in Variables)
        {
            start.Environment[name] = value;
        }

        using Process process = Process.Start(start)!;
        Task<string> output = process.StandardOutput.ReadToEndAsync();
        Task<string> error = process.StandardError.ReadToEndAsync();
        if (!process.WaitForExit(Patience))
        {
            process.Kill(entireProcessTree: true);
            Assert.Fail($"{program} was still running after {Patience}.");
        }

        return (process.ExitCode, output.Result, error.Result);
    }

    public void Dispose() => Directory.Delete(Home, recursive: true);
}
