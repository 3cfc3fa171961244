using PeriodicDmk.Geometry;
using PeriodicDmk.IO;
using ScottPlot;

namespace PeriodicDmk.Cli.Plotting;

/// <summary>
/// The root grid over the brick, its halo of images, and the refinement; in 3D, a cut along the grid.
/// </summary>
/// <remarks>
/// Points are held along the root grid's axes. The brick runs from the origin, or if an axis is open, with the grid.
/// </remarks>
internal sealed class TreePicture(Canvas canvas, Problem problem)
{
    private readonly bool _flat = problem.Dimension == 2;
    private Brick _basis = new(problem.Structure.Cell);
    private Section _section = Section.Flat;
    private double _height;

    /// <summary>
    /// Draws, and returns the warnings. The solver gets no targets, as it would sort them into the tree.
    /// </summary>
    public IReadOnlyList<string> Draw(SolverOptions options, double? offset, CancellationToken cancellation)
    {
        using var solver = new CoulombSolver(
            problem.Structure.Cell,
            options with { Screening = problem.Screening, ExpectsDipoles = problem.Structure.HasDipoles });
        solver.SetPoints(problem.Structure.Positions.Span, cancellation);
        SolverPlan plan = solver.GetPlan();
        IReadOnlyList<TreeBox> boxes = solver.GetBoxes();
        _basis = _basis.Along(plan);
        Vector3D low = _basis.ToAxes(Vector3D.From([.. plan.RootOrigin]));
        Vector3D high = low + plan.Cutoff * Vector3D.From([.. plan.RootCubes.Select(cubes => (double)cubes)]);
        IEnumerable<int> axes = Enumerable.Range(0, problem.Dimension);
        var from = Vector3D.From([.. axes.Select(k => k < _basis.Periods ? 0 : low[k])]);
        var to = Vector3D.From([.. axes.Select(k => k < _basis.Periods ? _basis.Side(k) : high[k])]);
        if (!_flat)
        {
            _height = offset is double fraction
                ? from.Z + (fraction - Math.Floor(fraction)) * (to.Z - from.Z)
                : FinestHeight(boxes);
            _section = new(
                _basis.FromAxes(new(0, 0, _height)), _basis.FromAxes(Vector3D.UnitX), _basis.FromAxes(Vector3D.UnitY));
        }

        Coordinates[] grid = Rectangle(low, high);
        Coordinates[] cell = _basis.Periods >= 2 ? _section.Cut(problem.Structure.Cell) : [];

        // An unreduced cell may be so long that the tree would vanish beside it.
        canvas.Frame(
            [.. grid, .. cell.Where(corner => corner.Distance(grid[0]) < 2 * grid[2].Distance(grid[0]))],
            room: 210,
            $"{string.Join(" x ", plan.RootCubes)} root cubes of side {Figure.Of(plan.Cutoff, 3)}, " +
            $"{Figure.Count(plan.Levels, "level")}",
            _flat ? ("x", "y") : ("first root axis", "second root axis"));
        canvas.Fill(grid, Color.FromHex("#fbe9d7")).LegendText = _basis.Periods > 0 ? "halo" : "";
        canvas.Fill(Rectangle(from, to), Color.FromHex("#e3eefa")).LegendText = "fundamental brick";
        DrawPoints(from, to, plan.Cutoff);
        canvas.Lines(boxes.Where(box => !box.IsLeaf).SelectMany(Cross), Color.FromHex("#444444"), 0.6f).LegendText =
            "refinement";

        // The more lines, the fainter, or they would merge into a solid colour.
        double weight = Math.Min(1, 30.0 / Math.Max(plan.RootCubes[0], plan.RootCubes[1]));
        canvas.Lines(GridLines(plan, low, high), Color.FromHex("#222222").WithAlpha(weight), 1.1f).LegendText =
            "root grid";
        if (_basis.Periods >= 2)
        {
            canvas.Outline(cell, Color.FromHex("#b3202c"), 2.2f).LegendText = "unit cell";
        }

        canvas.ShowLegend();
        double slack = 1e-3 * plan.Cutoff;
        bool isSqueezed = axes.Skip(_basis.Periods).Any(k => Enumerable.Range(0, problem.Structure.Count)
            .Select(site => _basis.ToAxes(problem.Site(site))[k]).Any(x => x < low[k] - slack || x > high[k] + slack));
        return isSqueezed
            ? [.. problem.Structure.Warnings, "the solver closes wide gaps along the open directions, so its boxes " +
                "are not where the sites beyond such a gap are drawn"]
            : problem.Structure.Warnings;
    }

    private Vector3D Centre(TreeBox box) => _basis.ToAxes(new(box.CenterX, box.CenterY, box.CenterZ));

    private double FinestHeight(IReadOnlyList<TreeBox> boxes) =>
        boxes.Count == 0 ? 0 : Centre(boxes.MaxBy(box => (box.PointCount > 0, box.Level, box.PointCount))).Z;

    private Coordinates At(double x, double y) => _section.Project(_basis.FromAxes(new(x, y, _height)));

    private Coordinates[] Rectangle(Vector3D low, Vector3D high) =>
        [At(low.X, low.Y), At(high.X, low.Y), At(high.X, high.Y), At(low.X, high.Y)];

    /// <summary>The two lines that split a box, if the plane cuts it.</summary>
    private Coordinates[] Cross(TreeBox box)
    {
        ((double x, double y, double z), double half) = (Centre(box), box.Side / 2);
        return _height >= z - half && _height < z + half
            ? [At(x - half, y), At(x + half, y), Coordinates.NaN, At(x, y - half), At(x, y + half), Coordinates.NaN]
            : [];
    }

    private List<Coordinates> GridLines(SolverPlan plan, Vector3D low, Vector3D high)
    {
        List<Coordinates> lines = [];
        for (long i = 0; i <= plan.RootCubes[0]; i++)
        {
            lines.AddRange(At(low.X + i * plan.Cutoff, low.Y), At(low.X + i * plan.Cutoff, high.Y), Coordinates.NaN);
        }

        for (long j = 0; j <= plan.RootCubes[1]; j++)
        {
            lines.AddRange(At(low.X, low.Y + j * plan.Cutoff), At(high.X, low.Y + j * plan.Cutoff), Coordinates.NaN);
        }

        return lines;
    }

    /// <summary>The sources, wrapped into the brick, and their images within the cutoff of it.</summary>
    private void DrawPoints(Vector3D from, Vector3D to, double cutoff)
    {
        int count = problem.Structure.Count;
        double thickness = _flat ? 0 : Math.Min(cutoff, SiteSpacing.Of(problem.Structure)) / 2;
        var low = new Vector3D(from.X - cutoff, from.Y - cutoff, _height - thickness);
        var high = new Vector3D(to.X + cutoff, to.Y + cutoff, _height + thickness);
        (List<Coordinates> sources, List<Coordinates> images) = ([], []);
        for (int site = 0; site < count; site++)
        {
            Vector3D source = _basis.Wrap(_basis.ToAxes(problem.Site(site)));
            _basis.ForEachImage(
                source, low, high, point => (point == source ? sources : images).Add(At(point.X, point.Y)));
        }

        canvas.Dots(images, Color.FromHex("#d9822b"), sources.Count + images.Count).LegendText =
            _basis.Periods > 0 ? "images" : "";
        canvas.Dots(sources, Color.FromHex("#2f6fc1"), sources.Count + images.Count).LegendText = "sources";
    }
}
