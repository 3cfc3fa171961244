using System.Globalization;

namespace PeriodicDmk.Benchmarks.Verbs;

/// <summary>Plots the figures of a peer that no verb runs.</summary>
internal static class PlotVerb
{
    public static Command Create()
    {
        var figures = new Argument<string>("figures") { Description = "A file of lines: program,error,seconds." };
        var image = new Argument<string>("image") { Description = "The PNG file to write." };
        var title = new Option<string>("--title") { Description = "What was timed.", Required = true };
        var command = new Command("plot", "Time against measured error, from a file.") { figures, image, title };
        command.SetAction(parsed => Plots.TimeAgainstError(
            Parse(File.ReadLines(parsed.GetRequiredValue(figures))),
            new(parsed.GetRequiredValue(title), "Measured rms error over the rms value", "Seconds"),
            parsed.GetRequiredValue(image)));
        return command;
    }

    /// <summary>A program's name may hold commas, so the numbers are taken from the end.</summary>
    public static (string Program, double Error, double Time)[] Parse(IEnumerable<string> lines)
    {
        static double? Positive(string text) =>
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && double.IsFinite(value) && value > 0 ? value : null;

        static (string, double, double) Point(int index, string line) =>
            line.Split(',') is [_, .., string error, string time] fields
            && (Positive(error), Positive(time)) is (double x, double y)
                ? (string.Join(',', fields[..^2]), x, y)
                : throw new ArgumentException($"Line {index + 1} is not a name and two positive numbers: '{line}'.");

        (string, double, double)[] points =
            [.. lines.Index().Where(line => line.Item.Trim().Length > 0).Select(line => Point(line.Index, line.Item))];
        return points.Length > 0 ? points : throw new ArgumentException("The file has no figures.");
    }
}
