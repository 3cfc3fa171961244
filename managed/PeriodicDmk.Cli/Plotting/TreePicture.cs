using PeriodicDmk.Geometry;
using ScottPlot;

namespace PeriodicDmk.Cli.Plotting;

/// <summary>
/// The root grid over the brick, its halo of images, and the refinement; in 3D, a cut along the grid.
/// </summary>
/// <remarks>Points are held along the root grid's axes, in which the brick runs from the origin.</remarks>
internal sealed class TreePicture(Canvas canvas, Problem problem)
{
    private readonly Brick _basis = new(problem.Structure.Cell);
    private readonly bool _flat = problem.Dimension == 2;
    private Section _section = Section.Flat;
    private double _height;

    /// <summary>
    /// Draws, and returns the warnings. The solver gets no targets, as it would sort them into the tree.
    /// </summary>
    public IReadOnlyList<string> Draw(SolverOptions options, double? offset, CancellationToken cancellation)
    {
        using var solver = new CoulombSolver(problem.Structure.Cell, options);
        solver.SetPoints(problem.Structure.Positions.Span, cancellation);
        SolverPlan plan = solver.GetPlan();
        IReadOnlyList<TreeBox> boxes = solver.GetBoxes();
        if (!_flat)
        {
            _height = offset is double fraction
                ? (fraction - Math.Floor(fraction)) * _basis.Side(2)
                : FinestHeight(boxes);
            _section = new(
                _basis.FromAxes(new(0, 0, _height)), _basis.FromAxes(Vector3D.UnitX), _basis.FromAxes(Vector3D.UnitY));
        }

        Vector3D low = _basis.ToAxes(Vector3D.From([.. plan.RootOrigin]));
        Vector3D high = low + plan.Cutoff * new Vector3D(plan.RootCubes[0], plan.RootCubes[1], 0);
        Coordinates[] grid = Rectangle(low, high);
        Coordinates[] cell = _section.Cut(problem.Structure.Cell);

        // An unreduced cell may be so long that the tree would vanish beside it.
        canvas.Frame(
            [.. grid, .. cell.Where(corner => corner.Distance(grid[0]) < 2 * (high - low).Length)],
            room: 210,
            $"{string.Join(" x ", plan.RootCubes)} root cubes of side {Figure.Of(plan.Cutoff, 3)}, " +
            $"{Figure.Count(plan.Levels, "level")}",
            _flat ? ("x", "y") : ("first root axis", "second root axis"));
        canvas.Fill(grid, Color.FromHex("#fbe9d7")).LegendText = "halo";
        canvas.Fill(Rectangle(default, new(_basis.Side(0), _basis.Side(1), 0)), Color.FromHex("#e3eefa")).LegendText =
            "fundamental brick";
        DrawPoints(plan.Cutoff);
        canvas.Lines(boxes.Where(box => !box.IsLeaf).SelectMany(Cross), Color.FromHex("#444444"), 0.6f).LegendText =
            "refinement";

        // The more lines, the fainter, or they would merge into a solid colour.
        double weight = Math.Min(1, 30.0 / Math.Max(plan.RootCubes[0], plan.RootCubes[1]));
        canvas.Lines(GridLines(plan, low, high), Color.FromHex("#222222").WithAlpha(weight), 1.1f).LegendText =
            "root grid";
        canvas.Outline(cell, Color.FromHex("#b3202c"), 2.2f).LegendText = "unit cell";

        canvas.Plot.ShowLegend(Edge.Right);
        canvas.Plot.Legend.OutlineWidth = 0;
        canvas.Plot.Legend.ShadowColor = Colors.Transparent;
        return problem.Structure.Warnings;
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
    private void DrawPoints(double cutoff)
    {
        int count = problem.Structure.Count;
        double thickness = _flat ? 0 : Math.Min(cutoff, Math.Cbrt(problem.Structure.Cell.Volume / count)) / 2;
        var low = new Vector3D(-cutoff, -cutoff, _height - thickness);
        var high = new Vector3D(_basis.Side(0) + cutoff, _basis.Side(1) + cutoff, _height + thickness);
        (List<Coordinates> sources, List<Coordinates> images) = ([], []);
        for (int site = 0; site < count; site++)
        {
            Vector3D source = _basis.Wrap(_basis.ToAxes(problem.Site(site)));
            _basis.ForEachImage(
                source, low, high, point => (point == source ? sources : images).Add(At(point.X, point.Y)));
        }

        canvas.Dots(images, Color.FromHex("#d9822b"), sources.Count + images.Count).LegendText = "images";
        canvas.Dots(sources, Color.FromHex("#2f6fc1"), sources.Count + images.Count).LegendText = "sources";
    }
}
