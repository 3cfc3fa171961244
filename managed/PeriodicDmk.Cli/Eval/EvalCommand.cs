using System.CommandLine;
using PeriodicDmk.Cli.Flags;
using PeriodicDmk.Cli.Ranks;
using PeriodicDmk.IO;
using PeriodicDmk.Ranks;

namespace PeriodicDmk.Cli.Eval;

/// <summary><c>pdmk eval</c>.</summary>
internal sealed class EvalCommand(RankGroup? ranks)
{
    private readonly ProblemFlags _problem = new();
    private readonly ExclusionFlags _exclusions = new();
    private readonly SolverFlags _solver = new();

    private readonly Option<string?> _output = new("--output", "-o")
    {
        Description = "Write the results per site as .xyz, .csv, .tsv or .npz.",
        HelpName = "OUTPUT",
    };

    private readonly Option<bool> _gradients = Flag.Switch(
        "--gradients", "Also compute gradients and forces, and the torques on dipoles.");

    private readonly Option<bool> _hessians = Flag.Switch("--hessians", "Also compute second derivatives.");
    private readonly Option<bool> _virial = Flag.Switch("--virial", "Also compute the virial tensor.");

    private readonly Option<bool> _forcesOnly = Flag.Switch(
        "--forces-only", "Give the forces in place of the potentials and the energy, as a step of a simulation needs.");

    private readonly Option<string?> _targets = Flag.Of(
        "--targets", "FILE", "Also evaluate at these Cartesian points.", Files.RequireInput);

    private readonly Option<bool> _targetsOnly = Flag.Switch(
        "--targets-only", "Compute nothing at the sites, not even the energy, so that the cost follows the targets.");

    private readonly Option<bool> _check = Flag.Switch(
        "--check", "Measure the error on a sample against a classical Ewald sum.");

    private readonly Option<int?> _repeat = Flag.Count(
        "--repeat", "K", "Set up and evaluate K times, each from a new solver, and report the fastest.");

    private readonly Option<bool> _json =
        Flag.Switch("--json", "Print one JSON object per frame instead of the report.");

    public static Command Create(RankGroup? ranks)
    {
        var eval = new EvalCommand(ranks);
        var command = new DocumentedCommand(
            "eval",
            "Compute the energy, potentials and forces of each frame of a file.",
            "pdmk eval samples/nacl.xyz",
            "pdmk eval POSCAR --charge Fe=3,P=5,O=-2 --gradients -o forces.xyz",
            "pdmk eval corundum.cif --replicate 10,10,10 --tol 1e-9 --check",
            "pdmk eval POSCAR --charge Zn=2,O=-2 --pbc TTF",
            "pdmk eval water.data --exclude-molecules --units kcal --virial",
            "pdmk eval ferrofluid.npz --dipoles --screening 0.5 --gradients --hessians -o field.npz",
            "mpirun -n 8 pdmk eval melt.npz --mpi --gradients -o field.npz",
            "pdmk eval run.lammpstrj.gz --charge 1=2.4,2=-1.2 --json",
            "pdmk eval charges.csv --cell 1,0,0.5,0.866 --bloch 0.7,0 --targets grid.csv -o field.npz --json")
        {
            eval._output, eval._gradients, eval._hessians, eval._forcesOnly, eval._virial, eval._targets,
            eval._targetsOnly,
        };
        eval._problem.AddTo(command);
        eval._exclusions.AddTo(command);
        eval._solver.AddTo(command);
        command.Add(eval._check);
        command.Add(eval._repeat);
        command.Add(eval._json);
        command.Add(Flag.Switch(MpiJob.Flag, "Spread the work over the ranks that mpirun or srun has started."));
        command.SetWork(eval.Run);
        return command;
    }

    private void Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        string input = _problem.Input(parsed);
        Func<Problem, Problem> addPairs = _exclusions.Read(parsed, cancellation);
        string? output = parsed.GetValue(_output) is string path
            ? Files.RequireOutput(path, input, parsed.GetValue(_targets), _exclusions.PairFile(parsed))
            : null;
        Team? team = ranks is null ? null : new(ranks, input, WhatNeedsAllSites(parsed, output), terminal);
        using ResultFile? writer =
            output is null || team is { OnlyHelps: true } ? null : new(output, team);
        SolverOptions options = _solver.Read(parsed) with
        {
            Progress = terminal.Progress,
            TargetsOnly = parsed.GetValue(_targetsOnly),
            AdaptToCharges = true,
        };
        RefuseClashes(parsed);

        // A missing library should be found out before a long read, and its loading is no part of the set-up.
        _ = NativeRuntime.CpuLevel;

        if (team is { OnlyHelps: true })
        {
            team.Help(options, cancellation);
            return;
        }

        int frame = 0;
        ReadOnlyMemory<double>? targets = null;
        using var solver = new KeptSolver();
        terminal.Progress?.Show("reading");
        foreach (Problem read in _problem.Read(parsed, team?.Dividing, cancellation))
        {
            if (parsed.GetValue(_targets) is string targetFile && targets is null)
            {
                (targets, IReadOnlyList<string> warnings) = team?.ReadTargets(targetFile, read) ??
                    StructureFile.ReadPoints(targetFile, read.Dimension, read.Structure.LengthUnit);
                terminal.Warn(warnings);
            }

            Problem problem = addPairs(read) with { Targets = targets ?? read.Targets, Team = team };
            if (options.TargetsOnly && targets is null && !read.Structure.ListsTargets)
            {
                throw new ArgumentException("--targets-only needs targets: give --targets, or an NPZ array targets.");
            }

            bool forcesOnly = parsed.GetValue(_forcesOnly);
            if (forcesOnly && problem.CountAllTargets() > 0)
            {
                terminal.Warn("--forces-only ignores the array targets, on which no force acts");
                problem = problem with { Targets = default };
            }

            // An archive with targets always holds their gradient.
            bool gradients = parsed.GetValue(_gradients);
            bool targetGradients =
                problem.CountAllTargets() > 0 && (gradients || writer?.Format == StructureFormat.Npz);
            var wanted = new Wanted(
                gradients, targetGradients, parsed.GetValue(_virial), forcesOnly, parsed.GetValue(_hessians));
            Evaluation evaluation = parsed.GetValue(_repeat) is int rounds
                ? new(problem, options, wanted, rounds, cancellation)
                : new(problem, options, wanted, solver, cancellation);

            terminal.Progress?.Show("writing");
            writer?.Write(problem.Structure, evaluation.Results, cancellation);
            Print(new Report(input, ++frame, evaluation), parsed, terminal, cancellation);
            terminal.Progress?.Show("reading");
        }

        cancellation.ThrowIfCancellationRequested();
        team?.Finish();
        writer?.Commit();
    }

    private string? WhatNeedsAllSites(ParseResult parsed, string? output) =>
        parsed.GetValue(_check) ? _check.Name
        : _problem.Replicates(parsed) ? "--replicate"
        : _exclusions.NeedsTopology(parsed) ? "excluding molecules or bonds"
        : output?.EndsWith(".npz", StringComparison.OrdinalIgnoreCase) == false ? "an output other than NPZ"
        : null;

    private void RefuseClashes(ParseResult parsed)
    {
        if (parsed.GetValue(_targetsOnly) && parsed.GetValue(_virial))
        {
            throw new ArgumentException("--virial needs the field at the sites, which --targets-only leaves out.");
        }

        Option[] beyondForces = [_gradients, _hessians, _targetsOnly, _targets];
        if (parsed.GetValue(_forcesOnly) &&
            Array.Find(beyondForces, flag => parsed.GetResult(flag) is { Implicit: false }) is Option other)
        {
            throw new ArgumentException($"{other.Name} asks for results that --forces-only leaves out; give only one.");
        }
    }

    private void Print(Report report, ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        Evaluation evaluation = report.Evaluation;
        terminal.WarnOfFrame(report.Frame, evaluation.Problem.Warnings(evaluation.Fastest.Totals));
        if (parsed.GetValue(_check))
        {
            terminal.Progress?.Show("checking");
            report = report with { Check = EwaldCheck.Run(evaluation, cancellation) };
            var excessive = report.Check.Errors.Where(error => error.Value > evaluation.Options.Tolerance);
            terminal.WarnOfFrame(report.Frame, excessive.Select(error =>
                $"on the sample, the error of the {error.Name} is {Figure.Of(error.Value, 2)}, above the tolerance"));
        }

        if (parsed.GetValue(_json))
        {
            terminal.PrintJson(json => JsonReport.Write(json, report));
        }
        else
        {
            terminal.Print(TextReport.Format(report));
        }
    }
}
