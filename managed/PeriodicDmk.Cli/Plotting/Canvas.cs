using System.Text;
using ScottPlot;
using ScottPlot.Plottables;
using SkiaSharp;

namespace PeriodicDmk.Cli.Plotting;

/// <summary>A picture, which needs no display. Except in a graph, its two axes have one scale.</summary>
internal sealed class Canvas(int width, string name, string lengthUnit) : IDisposable
{
    private const int MaxMarkers = 20_000;

    // Text, lines and padding are laid out for this width, and scaled with the picture.
    private const float DesignWidth = 1000;
    private const double Margin = 0.04;

    // Without fontconfig, the default would be whichever font comes first.
    private static readonly string? SansFont =
        ((string[])["Segoe UI", "Helvetica", "Noto Sans", "DejaVu Sans", "Liberation Sans"])
        .Intersect(SKFontManager.Default.FontFamilies).FirstOrDefault();

    private int _height;
    private double _scale = 1;

    public static bool HasFont => SKFontManager.Default.FontFamilyCount > 0;

    public Plot Plot { get; } = CreatePlot(width);

    /// <summary>The region shown, in the caller's length unit.</summary>
    public CoordinateRect View { get; private set; }

    /// <summary>The pixels that <see cref="View"/> covers.</summary>
    public (int Columns, int Rows) Pixels { get; private set; }

    /// <summary>
    /// A power of ten to divide by, so that tick labels stay short whether in metres or in light years.
    /// </summary>
    public static double ScaleOf(double size) =>
        size is 0 or (> 1e-2 and < 1e5) ? 1 : Math.Pow(10, Math.Floor(Math.Log10(size)));

    public static string Label(string quantity, double scale, string unit) =>
        $"{(scale == 1 ? "" : Figure.Of(scale, 1))} {unit}".Trim() is { Length: > 0 } factor
            ? $"{quantity} ({factor})"
            : quantity;

    /// <summary>Sizes the picture to show these points, with room on the right for a colour bar or a legend.</summary>
    public void Frame(IReadOnlyCollection<Coordinates> points, float room, string subject, (string X, string Y) axes)
    {
        var padding = new PixelPadding(left: 80, right: room, bottom: 62, top: 48);
        (double left, double right) = (points.Min(p => p.X), points.Max(p => p.X));
        (double bottom, double top) = (points.Min(p => p.Y), points.Max(p => p.Y));
        double across = DesignWidth - padding.Horizontal;
        double down = Math.Round(across * Math.Clamp((top - bottom) / (right - left), 0.3, 1.2));
        double perPixel = (1 + 2 * Margin) * Math.Max((right - left) / across, (top - bottom) / down);
        (double x, double y) = ((left + right) / 2, (bottom + top) / 2);
        View =
            new(x - perPixel * across / 2, x + perPixel * across / 2, y - perPixel * down / 2, y + perPixel * down / 2);
        _scale = ScaleOf(View.Width);
        Lay(padding, down, subject, (Label(axes.X, _scale, lengthUnit), Label(axes.Y, _scale, lengthUnit)));
        Plot.Axes.SetLimits(ToAxes(View));
    }

    /// <summary>Sizes the picture for a graph, whose axes have scales of their own and are labelled as given.</summary>
    public void Graph(CoordinateRect view, float room, string subject, (string X, string Y) labels)
    {
        View = view;
        Lay(new PixelPadding(left: 80, right: room, bottom: 62, top: 48), down: 470, subject, labels);
        Plot.Axes.SetLimits(view);
    }

    public void ShowLegend()
    {
        Plot.ShowLegend(Edge.Right);
        Plot.Legend.OutlineWidth = 0;
        Plot.Legend.ShadowColor = Colors.Transparent;
    }

    public CoordinateRect ToAxes(CoordinateRect rect) =>
        new(rect.Left / _scale, rect.Right / _scale, rect.Bottom / _scale, rect.Top / _scale);

    public Polygon Fill(IEnumerable<Coordinates> corners, Color color)
    {
        Polygon polygon = Plot.Add.Polygon(ToAxes(corners));
        polygon.FillColor = color;
        polygon.LineWidth = 0;
        return polygon;
    }

    public Scatter Outline(Coordinates[] corners, Color color, float thickness) =>
        Lines([.. corners, .. corners.Take(1)], color, thickness);

    /// <summary>Joins points in turn; <see cref="Coordinates.NaN"/> lifts the pen.</summary>
    public Scatter Lines(IEnumerable<Coordinates> points, Color color, float thickness)
    {
        Scatter lines = Plot.Add.ScatterLine(ToAxes(points), color);
        lines.LineWidth = thickness;
        return lines;
    }

    /// <summary>
    /// Draws points, or an even share of very many, the smaller the more there are in the whole picture.
    /// </summary>
    public Scatter Dots(List<Coordinates> points, Color color, int total)
    {
        int stride = 1 + total / MaxMarkers;
        Scatter dots = Plot.Add.ScatterPoints(ToAxes(points.Where((_, i) => i % stride == 0)), color);
        dots.MarkerSize = (float)Math.Clamp(90 / Math.Sqrt(total + 1), 1.5, 13);
        dots.MarkerStyle.OutlineColor = Colors.White;
        dots.MarkerStyle.OutlineWidth = dots.MarkerSize > 5 ? 1.2f : 0;
        return dots;
    }

    public byte[] ToPng() => Plot.GetImageBytes(width, _height, ImageFormat.Png);

    public byte[] ToSvg() => Encoding.UTF8.GetBytes(Plot.GetSvgXml(width, _height));

    public void Dispose() => Plot.Dispose();

    private static Plot CreatePlot(int width)
    {
        Fonts.Default = SansFont ?? Fonts.Default;
        return new() { ScaleFactor = width / DesignWidth };
    }

    private void Lay(PixelPadding padding, double down, string subject, (string X, string Y) labels)
    {
        Pixels = ((int)((DesignWidth - padding.Horizontal) * Plot.ScaleFactor), (int)(down * Plot.ScaleFactor));
        _height = (int)((down + padding.Vertical) * Plot.ScaleFactor);
        Plot.Layout.Fixed(padding);
        Plot.HideGrid();
        Plot.Axes.AntiAlias(true);
        foreach (IAxis axis in (IAxis[])[Plot.Axes.Left, Plot.Axes.Bottom])
        {
            axis.TickGenerator = new ScottPlot.TickGenerators.NumericAutomatic { MinimumTickSpacing = 45 };
        }

        Plot.Title($"{name}: {subject}");
        Plot.XLabel(labels.X);
        Plot.YLabel(labels.Y);
        Plot.Axes.Title.Label.Bold = Plot.Axes.Bottom.Label.Bold = Plot.Axes.Left.Label.Bold = false;
    }

    private Coordinates[] ToAxes(IEnumerable<Coordinates> points) =>
        [.. points.Select(point => new Coordinates(point.X / _scale, point.Y / _scale))];
}
