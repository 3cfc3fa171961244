using System.CommandLine;
using PeriodicDmk.Cli.Flags;
using PeriodicDmk.IO;

namespace PeriodicDmk.Cli.Plotting;

/// <summary><c>pdmk plot</c>.</summary>
internal sealed class PlotCommand
{
    private const int DefaultWidth = 1000;

    private readonly ProblemFlags _problem = new();
    private readonly SolverFlags _solver = new();

    private readonly Option<string> _output = new("--output", "-o")
    {
        Description = "The picture: a .png or .svg file.",
        HelpName = "OUTPUT",
        Required = true,
    };

    private readonly Option<bool> _tree = Flag.Switch(
        "--tree", "Draw the root grid, its halo and the refinement instead of the potential.");

    private readonly Option<bool> _profile = Flag.Switch(
        "--profile", "Draw a slab's plane-averaged potential along its normal, with the step across it.");

    private readonly Option<LatticePlane?> _plane = Flag.Choice<LatticePlane>(
        "--plane", "The lattice vectors that span the plane of a 3D cell. Default: ab.");

    private readonly Option<double?> _offset = Flag.Of<double?>(
        "--offset", "FRACTION",
        "The plane's place along the third vector, or its coordinate if that direction is open. Default: through " +
        "the first site, or the tree's finest box.",
        text => Flag.Number(text));

    private readonly Option<double[]?> _range = Flag.Of(
        "--range", "LOW,HIGH", "The ends of the colour bar, or of a profile's axis. Default: from the values.",
        text => Flag.NumberList(text) is [double low, double high] ends && low < high && double.IsFinite(high - low)
            ? ends
            : throw Flag.Not(text, "two rising numbers"));

    private readonly Option<int?> _frame = Flag.Count("--frame", "K", "The frame to draw. Default: 1.");

    private readonly Option<int?> _width = Flag.Of<int?>(
        "--width", "PIXELS", $"The picture's width. Default: {DefaultWidth}.",
        text => Flag.WholeNumber(text) is >= 300 and <= 4000 and int width
            ? width
            : throw Flag.Not(text, "from 300 to 4000"));

    public static Command Create()
    {
        var plot = new PlotCommand();
        var command = new DocumentedCommand(
            "plot",
            "Draw the potential over a 2D cell or a plane of a 3D one, a slab's profile, or the solver's tree.",
            "pdmk plot samples/nacl.xyz -o potential.png",
            "pdmk plot samples/wurtzite.cif --plane bc --offset 0.333 --range -10,10 -o slice.svg",
            "pdmk plot samples/wurtzite-slab.xyz --profile -o profile.png",
            "pdmk plot samples/clusters.csv --cell 1,0,0.25,0.7 --tree --cutoff 0.18 --leaf-size 6 -o tree.png")
        {
            plot._output, plot._tree, plot._profile, plot._plane, plot._offset, plot._range, plot._frame, plot._width,
        };
        plot._problem.AddTo(command);
        plot._solver.AddTo(command);
        command.SetWork(plot.Run);
        return command;
    }

    private void Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        string input = _problem.Input(parsed);
        string output = Files.RequireOutput(parsed.GetRequiredValue(_output), input);
        string extension = Path.GetExtension(output).ToUpperInvariant();
        if (extension is not (".PNG" or ".SVG"))
        {
            throw new ArgumentException($"The output {output} must end in .png or .svg.");
        }

        using var file = new AtomicFile(output);
        terminal.Progress?.Show("reading");
        int frame = parsed.GetValue(_frame) ?? 1;
        Problem problem = _problem.Read(parsed, ranks: null, cancellation).ElementAtOrDefault(frame - 1) ??
            throw new ArgumentException($"{input} has no frame {frame}.");
        RefuseUnusedFlags(parsed, problem);

        SolverOptions options = _solver.Read(parsed) with { Progress = terminal.Progress };
        using var canvas =
            new Canvas(parsed.GetValue(_width) ?? DefaultWidth, Path.GetFileName(input), problem.Units.Length);
        terminal.Warn(parsed.GetValue(_tree)
            ? new TreePicture(canvas, problem).Draw(options, parsed.GetValue(_offset), cancellation)
            : parsed.GetValue(_profile) ? new ProfilePicture(canvas, problem).Draw(parsed.GetList(_range))
            : new PotentialPicture(
                canvas, problem, parsed.GetValue(_plane) ?? LatticePlane.Ab, parsed.GetValue(_offset))
                .Draw(options, parsed.GetList(_range), cancellation));
        if (!Canvas.HasFont)
        {
            terminal.Warn("no font is installed, so the picture has no text; Debian's fonts-dejavu-core will do");
        }

        terminal.Progress?.Show("drawing");
        file.Stream.Write(extension == ".SVG" ? canvas.ToSvg() : canvas.ToPng());
        cancellation.ThrowIfCancellationRequested();
        file.Commit();
    }

    private void RefuseUnusedFlags(ParseResult parsed, Problem problem)
    {
        bool choosesPlane = parsed.GetValue(_plane) is not null || parsed.GetValue(_offset) is not null;
        if (parsed.GetValue(_profile) && (choosesPlane || parsed.GetValue(_tree)))
        {
            throw new ArgumentException(
                "--profile averages over every plane, so it takes no --plane, --offset or --tree.");
        }

        if (parsed.GetValue(_profile) && (problem.Screening > 0 || problem.Structure.HasDipoles))
        {
            throw new ArgumentException("--profile draws the field of sheets of charge, so it takes no --screening " +
                "or dipoles; --plane ac shows a cut.");
        }

        if (problem.Dimension == 2 && choosesPlane)
        {
            throw new ArgumentException("--plane and --offset choose a plane of a 3D cell, but this cell is 2D.");
        }

        if (problem.Sets > 1 && !parsed.GetValue(_tree))
        {
            throw new ArgumentException($"A picture shows one set of charges, but charge_sets has {problem.Sets}.");
        }

        if (parsed.GetValue(_tree) && (parsed.GetValue(_plane) is not null || parsed.GetList(_range) is not null))
        {
            throw new ArgumentException(
                "--tree is cut along the root grid and has no colour bar, so it takes no --plane or --range.");
        }
    }
}
