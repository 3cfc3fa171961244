using System.Text.Json;
using PeriodicDmk.Benchmarks.Trials;

namespace PeriodicDmk.Benchmarks.Threads;

/// <summary>The speed-up on many cores, by a model that replays the tasks recorded on one.</summary>
internal static class ThreadsVerb
{
    private const int MostThreads = 1024;
    private const double LeastAgreement = 0.8;

    public static Command Create()
    {
        var selection = new Selection(
            [Inputs.Melt, "tri-iso-uniform", "tri-iso-clusters", "one-cluster"],
            [1e-6],
            AuthorsFigures.MeasuredCount,
            3,
            [Inputs.Melt, .. Workloads.Names, .. Inputs.OtherNames],
            "The rounds, of which each task's median counts.");
        Option<int[]> coreCounts = Selection.List("--cores", "The numbers of cores to model.", [2, 8, 32, 128]);
        Option<bool> json = JsonLines.Option();
        Command command = selection.NewCommand(
            "threads", "A model of many cores, from recorded tasks. The melt has a tenth of the points, at 1e-4.");
        command.Add(coreCounts);
        command.Add(json);
        command.SetAction(parsed => Run(
            selection.Cases(parsed).Select(run => run.Input.Name == Inputs.Melt
                ? Trial.MeltStep(run.Input.Count)
                : new(run.Input, run.Tolerance, run.Rounds)).Distinct(),
            parsed.GetRequiredValue(coreCounts),
            parsed.GetValue(json)));
        return command;
    }

    private static void Run(IEnumerable<Trial> trials, int[] cores, bool asJson)
    {
        if (cores.Length == 0 || cores.Any(count => count is < 1 or > MostThreads))
        {
            throw new ArgumentException($"--cores takes numbers from 1 to {MostThreads}.");
        }

        DispatchCosts? costs = null;
        foreach (Trial trial in trials)
        {
            var model = ThreadModel.Measure(trial, Math.Max(cores.Max(), 2));
            costs ??= DispatchCosts.Measure();
            if (model.RealSpeedup < LeastAgreement * model.On(1, costs).Total / model.On(2, costs).Total)
            {
                Console.Error.WriteLine(
                    $"Warning: on {trial.Input.Name}, two real threads fall well short of the model. If two cores were "
                    + "not free, the recorded tasks and the costs of dispatch are wrong too.");
            }

            if (asJson)
            {
                Array.ForEach(cores, count => PrintJson(model, count, costs));
            }
            else
            {
                PrintTables(model, cores, costs);
            }
        }

        if (!asJson)
        {
            Console.WriteLine(
                "A model, with no limit from memory bandwidth. Each stage's share of the modelled time has in brackets "
                + "the serial part before its loops. Background tasks count only while the caller waits for them.");
            Console.WriteLine($"Measured costs of dispatch, in ns: {JsonSerializer.Serialize(costs, JsonLines.Style)}");
        }
    }

    private static void PrintJson(ThreadModel model, int cores, DispatchCosts costs)
    {
        ModelledRun run = model.On(cores, costs);
        JsonLines.Print(new
        {
            Workload = model.Trial.Input.Name,
            Cores = cores,
            Speedup = model.Speedup(cores, costs),
            Modelled = true,
            model.Count,
            model.Trial.Tolerance,
            Seconds = run.Total / 1e9,
            model.Recording.Bytes,
            RealOneThreadSeconds = model.OneThread,
            RealTwoThreadSpeedup = model.RealSpeedup,
            OutsideShare = run.Outside / run.Total,
            Stages = run.Stages.ToDictionary(
                stage => JsonNamingPolicy.SnakeCaseLower.ConvertName($"{stage.Key}"),
                stage => new { Share = stage.Value.Total / run.Total, SerialShare = stage.Value.Serial / run.Total }),
            DispatchNanoseconds = costs,
        });
    }

    private static void PrintTables(ThreadModel model, int[] cores, DispatchCosts costs)
    {
        ModelledRun alone = model.On(1, costs);
        ModelledRun[] runs = [.. cores.Select(count => model.On(count, costs))];
        Console.WriteLine(
            $"{model.Trial.Input.Name}, {model.Count} points at {Text.Power(model.Trial.Tolerance)}: "
            + $"{Text.Seconds(model.OneThread)} on one real thread, {Text.Memory(model.Recording.Bytes)} moved. "
            + $"Two real threads give {Text.Ratio(model.RealSpeedup)}, "
            + $"and the model {Text.Ratio(model.Speedup(2, costs))}.");
        MarkdownTable.Begin(
            ["Model", "ms on 1 core", "Loops", "Tasks", "Longest, ms", .. cores.Select(count => $"{count} cores")]);
        void Row(string name, double nanoseconds, Func<ModelledRun, string> cell, string[]? counts = null) =>
            MarkdownTable.Row([name, $"{nanoseconds / 1e6:0.00}", .. counts ?? ["", "", ""], .. runs.Select(cell)]);

        Row("Speed-up", alone.Total, run => $"**{Text.Ratio(model.Speedup(run.Cores, costs))}**");
        Row("Time, ms", alone.Total, run => $"{run.Total / 1e6:0.00}");
        Row("GB/s needed", alone.Total, run => $"{model.Recording.Bytes / run.Total:0}");
        Row("Outside the log", alone.Outside, run => $"{run.Outside / run.Total:0.0%}");
        foreach (IGrouping<SolverStage, Step> stage in model.Recording.Steps.GroupBy(step => step.Stage))
        {
            double[] tasks = [.. stage.SelectMany(step => step.Tasks)];
            int loops = stage.Count(step => step.Kind != StepKind.Join);
            Row(
                $"{stage.Key}",
                alone.Stages[stage.Key].Total,
                run => Share(run.Stages[stage.Key], run.Total),
                [$"{loops}", $"{tasks.Length}", $"{tasks.DefaultIfEmpty().Max() / 1e6:0.000}"]);
        }

        Console.WriteLine();
    }

    private static string Share(StageTime stage, double total) =>
        $"{stage.Total / total:0.0%} ({stage.Serial / total:0.0%})";
}
