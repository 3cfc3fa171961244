using ScottPlot;
using ScottPlot.TickGenerators;

namespace PeriodicDmk.Benchmarks.Support;

/// <summary>The words on a plot of time against error.</summary>
internal sealed record PlotLabels(string Title, string Error, string Time);

/// <summary>The manual's plots.</summary>
internal static class Plots
{
    // Okabe and Ito's colours, which colour-blind readers can tell apart.
    private static readonly Color[] Palette = Color.FromHex(["#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00"]);

    private static readonly MarkerShape[] Markers =
    [
        MarkerShape.FilledCircle, MarkerShape.FilledSquare, MarkerShape.FilledTriangleUp, MarkerShape.FilledDiamond,
        MarkerShape.FilledTriangleDown,
    ];

    public static Option<string?> FileOption(string usual) => new("--plot")
    {
        Description = $"Also write a PNG plot. The manual's is {usual}.",
    };

    /// <summary>The largest error of each quantity against the tolerance, with the line of the promise.</summary>
    public static void Accuracy(double[] tolerances, Func<Quantity, double, double> worstError, string path)
    {
        using var plot = new Plot();
        double[] requested = [.. tolerances.Select(Math.Log10)];
        foreach ((double below, string label) in new[] { (0.0, "the tolerance"), (1.0, "a tenth of it") })
        {
            var guide = plot.Add.ScatterLine(requested, [.. requested.Select(x => x - below)], Colors.Black);
            guide.LinePattern = below == 0 ? LinePattern.Solid : LinePattern.Dotted;
            guide.LegendText = label;
        }

        foreach ((int index, Quantity quantity) in Enum.GetValues<Quantity>().Index())
        {
            double[] achieved = [.. tolerances.Select(tolerance => Math.Log10(worstError(quantity, tolerance)))];
            var series = plot.Add.ScatterPoints(requested, achieved, Palette[index]);
            (series.MarkerShape, series.MarkerSize) = (Markers[index], 7);
            series.LegendText = quantity.ToString().ToLowerInvariant();
        }

        foreach (IAxis axis in new IAxis[] { plot.Axes.Bottom, plot.Axes.Left })
        {
            double[] powers = [.. Enumerable.Range(-16, 16).Select(power => (double)power)];
            axis.TickGenerator = new NumericManual(powers, [.. powers.Select(power => $"1e{power}")]);
        }

        plot.Title("The worst of all calibration inputs: 2D and 3D, flat and deep");
        plot.XLabel("Requested tolerance");
        plot.YLabel("Achieved error");
        plot.ShowLegend(Alignment.UpperLeft);
        Save(plot, path, 800, 600);
    }

    /// <summary>A line of time against measured error for each program, on logarithmic axes.</summary>
    public static void TimeAgainstError(
        (string Program, double Error, double Time)[] points, PlotLabels labels, string path)
    {
        using var plot = new Plot();
        foreach ((int index, var program) in points.GroupBy(point => point.Program).Index())
        {
            var series = plot.Add.Scatter(
                program.OrderBy(point => point.Error)
                    .Select(point => new Coordinates(Math.Log10(point.Error), Math.Log10(point.Time))).ToArray(),
                Palette[index]);
            (series.MarkerShape, series.MarkerSize, series.LineWidth) = (Markers[index], 9, 2);
            series.LegendText = program.Key;
        }

        static NumericManual Ticks(double[] leads, Func<double, string> label)
        {
            double[] values = [.. from n in Enumerable.Range(-16, 20) from x in leads select x * double.Exp10(n)];
            return new([.. values.Select(Math.Log10)], [.. values.Select(label)]);
        }

        bool isWide = points.Max(point => point.Error) > 1e4 * points.Min(point => point.Error);
        plot.Axes.Bottom.TickGenerator = Ticks(isWide ? [1] : [1, 3], Text.Power);
        plot.Axes.Left.TickGenerator = Ticks([1, 1.5, 2, 3, 5, 7], time => $"{time:G2}");
        plot.Axes.SetLimits(
            Math.Log10(points.Min(point => point.Error) / 1.6),
            Math.Log10(points.Max(point => point.Error) * 1.6),
            Math.Log10(points.Min(point => point.Time) / 1.3),
            Math.Log10(points.Max(point => point.Time) * 1.6));
        plot.Title(labels.Title);
        plot.XLabel(labels.Error);
        plot.YLabel(labels.Time);
        plot.ShowLegend(Alignment.UpperRight, Orientation.Horizontal);
        Save(plot, path, 800, 500);
    }

    private static void Save(Plot plot, string path, int width, int height)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
        plot.SavePng(path, width, height);
        Console.Error.WriteLine($"Wrote {path}");
    }
}
