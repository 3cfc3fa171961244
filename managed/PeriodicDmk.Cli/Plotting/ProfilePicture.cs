using PeriodicDmk.IO;
using ScottPlot;
using ScottPlot.Plottables;

namespace PeriodicDmk.Cli.Plotting;

/// <summary>The plane-averaged potential along a slab's normal, with its two vacuum levels and their step.</summary>
internal sealed class ProfilePicture(Canvas canvas, Problem problem)
{
    private const int MaxMarkedPlanes = 200;

    private static readonly Color Ink = Color.FromHex("#222222");
    private static readonly Color Faint = Color.FromHex("#777777");

    /// <summary>Draws, and returns the warnings.</summary>
    public IReadOnlyList<string> Draw(double[]? range)
    {
        SlabProfile slab = SlabProfile.Of(problem) ?? throw new ArgumentException(problem.IsComplex
            ? "--profile needs real charges and no Bloch vector, but this problem is complex."
            : "--profile needs a slab or a strip, with one open direction, such as --pbc TTF gives; this cell has " +
                $"pbc {Cells.Letters(Cells.Periodic(problem.Structure.Cell))}.");
        double margin = 0.3 * (slab.Top > slab.Bottom ? slab.Top - slab.Bottom : SiteSpacing.Of(problem.Structure));
        var corners = slab.Corners(margin);
        range ??= Range(corners.Min(corner => corner.Potential), corners.Max(corner => corner.Potential), margin);
        (double across, double up) = (Canvas.ScaleOf(4 * margin), Canvas.ScaleOf(range[1] - range[0]));
        Coordinates[] curve = [.. corners.Select(c => new Coordinates(c.Height / across, c.Potential / up))];

        ReportUnits units = problem.Units;
        canvas.Graph(
            new(curve[0].X, curve[^1].X, range[0] / up, range[1] / up),
            room: 190,
            problem.Dimension == 3 ? "plane-averaged potential" : "line-averaged potential",
            (Canvas.Label("height along the normal", across, units.Length),
                Canvas.Label("potential", up, units.Potential is "" ? $"{units.Name} units" : units.Potential)));
        (double left, double right, CoordinateRect view) = (slab.Bottom / across, slab.Top / across, canvas.View);
        canvas.Fill([new(left, view.Bottom), new(right, view.Bottom), new(right, view.Top), new(left, view.Top)],
            Color.FromHex("#eef1f5")).LegendText = problem.BoundaryName;
        if (curve.Length > 3)
        {
            DrawStep(curve, $"step {Figure.Of(Rounded(slab.Step, range), 4)} {units.Potential}".TrimEnd());
        }

        canvas.Lines(curve, Ink, 2).LegendText = "potential";
        double least = 1e-6 * problem.Structure.Charges.ToArray().Select(Math.Abs).DefaultIfEmpty().Max();
        MarkPlanes("positive plane", "#961c24", curve, i => corners[i].Charge > least);
        MarkPlanes("negative plane", "#1c4587", curve, i => corners[i].Charge < -least);
        MarkPlanes("neutral plane", "#777777", curve, i => Math.Abs(corners[i].Charge) <= least);
        canvas.ShowLegend();
        return problem.Warnings(new EvaluationResult { NetCharge = corners.Sum(corner => corner.Charge) });
    }

    private static double Rounded(double step, double[] range) =>
        Math.Abs(step) < 1e-9 * (range[1] - range[0]) ? 0 : step;

    // Where every plane is neutral there is nothing but rounding, which must not fill the picture.
    private double[] Range(double lowest, double highest, double margin)
    {
        double charge = problem.Structure.Charges.ToArray().Sum(Math.Abs);
        double size = Math.Abs(problem.Units.System.GetCoulombConstant(problem.Dimension)) * charge * margin /
            problem.Structure.Cell.Volume;
        double room = highest - lowest > 1e-9 * size ? 0.12 * (highest - lowest) : size > 0 ? size : 1;
        return [lowest - room, highest + room];
    }

    /// <summary>Carries the level below the slab across to the vacuum above, and measures from it.</summary>
    private void DrawStep(Coordinates[] curve, string label)
    {
        (Coordinates below, Coordinates above) = (curve[1], curve[^2]);
        foreach (Coordinates face in (Coordinates[])[below, above])
        {
            canvas.Lines([face, new(curve[^1].X, face.Y)], Faint, 1).LinePattern = LinePattern.Dashed;
        }

        double x = above.X + 0.12 * (curve[^1].X - above.X);
        Scatter bar = canvas.Lines([new(x, below.Y), new(x, above.Y)], Faint, 1.5f);
        (bar.MarkerShape, bar.MarkerSize) = (MarkerShape.FilledCircle, 5);
        Text text = canvas.Plot.Add.Text(label, x, (below.Y + above.Y) / 2);
        (text.LabelFontColor, text.LabelFontSize, text.OffsetX, text.OffsetY) = (Ink, 13, 6, -3);
        text.Alignment = Alignment.LowerLeft;
    }

    private void MarkPlanes(string name, string colour, Coordinates[] curve, Func<int, bool> isOfKind)
    {
        List<Coordinates> planes = [.. Enumerable.Range(1, curve.Length - 2).Where(isOfKind).Select(i => curve[i])];
        if (planes.Count > 0 && curve.Length <= MaxMarkedPlanes)
        {
            canvas.Dots(planes, Color.FromHex(colour), total: 80).LegendText = name;
        }
    }
}
