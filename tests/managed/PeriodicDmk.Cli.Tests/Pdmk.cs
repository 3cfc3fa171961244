using System.Diagnostics;
using System.Globalization;
using System.IO.Compression;
using System.Text.Json.Nodes;
using PeriodicDmk.IO.Readers;

namespace PeriodicDmk.Cli.Tests;

/// <summary>How a command ended.</summary>
internal sealed record Outcome(int Code, string Output, string Error)
{
    public JsonNode[] Frames => [.. Succeeded().Output.Split('\n', StringSplitOptions.RemoveEmptyEntries)
        .Select(line => JsonNode.Parse(line)!)];

    public JsonNode Json => Assert.Single(Frames);

    public double Energy => (double)Json["energy"]!;

    public Outcome Succeeded()
    {
        Assert.True(Code == 0, $"Exit {Code}: {Error}");
        return this;
    }

    public void AssertWarned(string warning) => Assert.Contains(warning, Succeeded().Error, StringComparison.Ordinal);

    public void AssertRefused(string cause)
    {
        Assert.Contains(cause, Assert.Single(Error.TrimEnd().Split('\n')), StringComparison.Ordinal);
        Assert.Equal(2, Code);
        Assert.Empty(Output);
    }
}

/// <summary>Runs the command line, within this process or as a child.</summary>
internal static class Pdmk
{
    public static string Executable =>
        Path.Join(AppContext.BaseDirectory, OperatingSystem.IsWindows() ? "pdmk.exe" : "pdmk");

    public static string Sample(string name) => Path.Join(AppContext.BaseDirectory, "samples", name);

    public static Outcome Run(params string[] arguments)
    {
        using var output = new StringWriter();
        using var error = new StringWriter();
        int code = Application.Run(arguments, output, error, TestContext.Current.CancellationToken);
        return new(code, output.ToString(), error.ToString());
    }

    /// <summary>Evaluates to twelve digits, and reports in JSON.</summary>
    public static Outcome Evaluate(string input, params string[] flags) =>
        Run(["eval", input, "--tol", "1e-12", "--json", .. flags]);

    public static Process Start(string program, params string[] arguments) =>
        Process.Start(new ProcessStartInfo(program, arguments)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;

    public static Outcome Finish(Process started)
    {
        using Process process = started;
        Task<string> error = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return new(process.ExitCode, output, error.Result);
    }

    /// <summary>The values of some columns of a table, row after row.</summary>
    public static double[] Columns(string path, params string[] names)
    {
        string[][] rows = [.. File.ReadLines(path).Select(line => line.Split(','))];
        return [.. rows.Skip(1).SelectMany(row =>
            names.Select(name => double.Parse(row[Array.IndexOf(rows[0], name)], CultureInfo.InvariantCulture)))];
    }

    /// <summary>Every array of an archive, by its name.</summary>
    public static Dictionary<string, (int[] Shape, double[] Values)> Arrays(string path)
    {
        using ZipArchive archive = ZipFile.OpenRead(path);
        return archive.Entries.ToDictionary(entry => Path.GetFileNameWithoutExtension(entry.Name), entry =>
        {
            var array = new NpyArray(entry.Open(), entry.Length, entry.Crc32, path, entry.Name);
            var values = new double[array.ScalarCount];
            array.ReadInto(values, CancellationToken.None);
            return (Array.ConvertAll(array.Shape, extent => (int)extent), values);
        });
    }

    public static double[] Matrix(JsonNode? rows) =>
        [.. rows!.AsArray().SelectMany(row => row!.AsArray().GetValues<double>())];

    public static string List(IEnumerable<double> values) =>
        string.Join(',', values.Select(value => value.ToString(CultureInfo.InvariantCulture)));

    public static void AssertClose(IEnumerable<double> expected, IEnumerable<double> actual, double tolerance) =>
        Assert.Equal(expected, actual, (a, b) => Math.Abs(a - b) <= tolerance);
}
