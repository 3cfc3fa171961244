using PeriodicDmk.Geometry;
using PeriodicDmk.IO;
using ScottPlot;
using ScottPlot.Plottables;

namespace PeriodicDmk.Cli.Plotting;

/// <summary>The potential on a lattice plane, with the cell's outline and the charges near the plane.</summary>
internal sealed class PotentialPicture
{
    private const int Bands = 21;
    private const int MaxSamples = 1_000_000;

    // The potential is infinite at a charge, so the colour bar leaves out the few largest values.
    private const double Coverage = 0.97;

    private static readonly Color[] Ramp = Color.FromHex(["#1c4587", "#5b9bd0", "#f7f5f0", "#e8825f", "#961c24"]);

    private readonly Canvas _canvas;
    private readonly Problem _problem;
    private readonly int[] _order;
    private readonly CellAxis[] _axes;
    private readonly double _offset;
    private readonly Section _section;

    public PotentialPicture(Canvas canvas, Problem problem, LatticePlane plane, double? offset)
    {
        (_canvas, _problem) = (canvas, problem);
        Lattice cell = problem.Structure.Cell;
        _order = plane switch { LatticePlane.Bc => [1, 2, 0], LatticePlane.Ac => [0, 2, 1], _ => [0, 1, 2] };
        CellAxis[] axes = CellAxis.Of(problem.Structure);
        _axes = Array.ConvertAll(_order, i => axes[i]);
        double first = problem.Structure.Count > 0 ? problem.Site(0).Dot(_axes[2].Dual) : 0;
        _offset = offset ?? (_axes[2].IsOpen ? first : Math.Round(first, 12));
        _section = cell.Dimension == 2
            ? Section.Flat
            : Section.Spanning(_offset * _axes[2].Vector, _axes[0].Vector, _axes[1].Vector);
    }

    /// <summary>Draws, and returns the warnings.</summary>
    public List<string> Draw(SolverOptions options, double[]? range, CancellationToken cancellation)
    {
        char[] names = [.. _order.Select(i => (char)('a' + i))];
        string place = _axes[2].IsOpen
            ? $"a height of {Figure.Of(_offset, 4)} {_problem.Units.Length}".TrimEnd()
            : $"{Figure.Of(_offset, 4)} {names[2]}";
        _canvas.Frame(
            Outline(beyond: 0),
            room: 125,
            _problem.Dimension == 2 ? "potential" : $"potential on the {names[0]}{names[1]} plane at {place}",
            _problem.Dimension == 2 ? ("x", "y") : ($"along {names[0]}", $"across {names[0]}"));

        double thinning = Math.Min(1, Math.Sqrt((double)MaxSamples / _canvas.Pixels.Columns / _canvas.Pixels.Rows));
        var values = new double[(int)(thinning * _canvas.Pixels.Rows), (int)(thinning * _canvas.Pixels.Columns)];
        var evaluation =
            new Evaluation(_problem with { Targets = Samples(values) }, options, default, rounds: 1, cancellation);
        DrawColours(evaluation, values, range);

        // What lies outside is faded by a polygon that has the cell for a hole, by running round it the other way.
        CoordinateRect view = _canvas.View;
        Coordinates[] outline = Outline(beyond: view.Width + view.Height);
        (Coordinates u, Coordinates v) = (At(1, 0), At(0, 1));
        Coordinates[] hole = u.X * v.Y > u.Y * v.X ? [.. outline.Reverse()] : outline;
        Coordinates[] around = [view.BottomLeft, view.BottomRight, view.TopRight, view.TopLeft, view.BottomLeft];
        _canvas.Fill([.. around, .. hole, hole[0]], Colors.White.WithAlpha(0.62));
        _canvas.Outline(outline, Colors.Black, 1.6f);
        DrawCharges();

        // A pixel's centre on a charge is nothing that the user did.
        return _problem.Warnings(evaluation.Fastest.Totals[0] with { CoincidentPairs = 0 });
    }

    private Coordinates At(double first, double second, double height = 0) =>
        _section.Project(first * _axes[0].Vector + second * _axes[1].Vector + (_offset + height) * _axes[2].Vector);

    /// <summary>The cell's corners. An open direction has no edge, so its ends may be put out of sight.</summary>
    private Coordinates[] Outline(double beyond)
    {
        (CellAxis a, CellAxis b) = (_axes[0].Widened(beyond), _axes[1].Widened(beyond));
        return [At(a.Low, b.Low), At(a.High, b.Low), At(a.High, b.High), At(a.Low, b.High)];
    }

    /// <summary>The centres of the pixels, from the top row down.</summary>
    private double[] Samples(double[,] values)
    {
        (int rows, int columns, int dimension) = (values.GetLength(0), values.GetLength(1), _problem.Dimension);
        CoordinateRect view = _canvas.View;
        var points = new double[values.Length * dimension];
        for (int i = 0; i < values.Length; i++)
        {
            double x = view.Left + (i % columns + 0.5) / columns * view.Width;
            double y = view.Top - (i / columns + 0.5) / rows * view.Height;
            _section.PointAt(x, y).CopyTo(points.AsSpan(i * dimension, dimension));
        }

        return points;
    }

    private void DrawColours(Evaluation evaluation, double[,] values, double[]? range)
    {
        SiteResults results = evaluation.Results;
        double[] real =
            [.. Enumerable.Range(0, values.Length).Select(i => evaluation.Value(results.TargetPotentials, i).Real)];
        double limit = real.Select(Math.Abs).Order().ElementAt((int)(Coverage * real.Length));

        // On a plane of antisymmetry there is nothing but the solver's error, which must not fill the colour bar.
        double floor =
            Math.Min(1, evaluation.Options.Tolerance * 10 * Bands) * Enumerable.Range(0, _problem.Structure.Count)
            .Select(site => evaluation.Value(results.Potentials, site).Magnitude).DefaultIfEmpty().Average();
        limit = Math.Max(limit, floor) is > 0 and double size ? size : 1;
        range ??= [-limit, limit];
        double scale = Canvas.ScaleOf(range[1] - range[0]);
        for (int i = 0; i < real.Length; i++)
        {
            values[i / values.GetLength(1), i % values.GetLength(1)] = real[i] / scale;
        }

        Heatmap map = _canvas.Plot.Add.Heatmap(values);
        map.Rectangle = _canvas.ToAxes(_canvas.View);
        map.ManualRange = new(range[0] / scale, range[1] / scale);
        map.Colormap = new Banded();
        map.Smooth = true;
        ScottPlot.Panels.ColorBar bar = _canvas.Plot.Add.ColorBar(map);
        ReportUnits units = _problem.Units;
        bar.Label = Canvas.Label(
            _problem.IsComplex ? "real part of the potential" : "potential",
            scale,
            units.Potential is "" ? $"{units.Name} units" : units.Potential);
        bar.LabelStyle.Bold = false;
    }

    private void DrawCharges()
    {
        // Those within a quarter of the mean spacing of the plane; the heights are fractions of the third vector.
        int count = _problem.Structure.Count;
        double reach = SiteSpacing.Of(_problem.Structure) / 4 * _axes[2].Dual.Length;
        List<Coordinates>[] bySign = [[], [], []];
        for (int site = 0; site < count; site++)
        {
            Vector3D position = _problem.Site(site);
            double height = _axes[2].Gap(_offset, position);
            if (Math.Abs(height) <= reach)
            {
                bySign[1 + Math.Sign(_problem.Charge(site).Real)].AddRange(
                    from first in _axes[0].Places(position)
                    from second in _axes[1].Places(position)
                    select At(first, second, height));
            }
        }

        Color[] colours = [Ramp[0].Darken(0.3), Colors.Gray, Ramp[^1].Darken(0.3)];
        foreach ((List<Coordinates> points, Color colour) in bySign.Zip(colours).Where(sign => sign.First.Count > 0))
        {
            _canvas.Dots(points, colour, bySign.Sum(each => each.Count));
        }
    }

    /// <summary>Blue through white to red in steps, whose edges are equipotentials.</summary>
    private sealed class Banded : IColormap
    {
        public string Name => "Banded";

        public Color GetColor(double position)
        {
            double place = Math.Clamp(Math.Floor(position * Bands), 0, Bands - 1) / (Bands - 1) * (Ramp.Length - 1);
            int stop = Math.Min((int)place, Ramp.Length - 2);
            return Ramp[stop].MixedWith(Ramp[stop + 1], place - stop);
        }
    }
}
