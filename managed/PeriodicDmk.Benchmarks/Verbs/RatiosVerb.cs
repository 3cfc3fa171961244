using PeriodicDmk.Benchmarks.Trials;

namespace PeriodicDmk.Benchmarks.Verbs;

/// <summary>What each feature costs, relative to a plain run of the same workload.</summary>
internal static class RatiosVerb
{
    private static readonly OrderedDictionary<string, Measure> Measures = new()
    {
        ["gradients"] = new("With gradients", "at most 1.7 x", runs => Slowdown(runs.Gradient, runs.Plain)),
        ["virial"] = new("The virial, over gradients", "at most 1.3 x", runs => Slowdown(runs.Virial, runs.Gradient)),
        ["complex"] = new("A Bloch evaluation, over a real one", "at most 2.5 x", Bloch),
        ["threads"] = new("Speed-up on two threads", "at least 1.7 x", Threads),
        ["level"] = new("x86-64-v3, over v4", "at most 2 x", Level),
        ["scaling"] = new("Time per point at ten times the points", "at most 1.25 x", Scaling),
        ["planner"] = new("The planner's share", "under 5%", PlannerShare),
        ["finufft"] = new("With FINUFFT as the far field", "", Finufft),
    };

    public static string[] DefaultWorkloads => ["tri-iso", "tri-iso-clusters", "ring1"];

    public static Command Create()
    {
        string[] all = [.. Measures.Keys, "small"];
        var selection = new Selection(DefaultWorkloads, [1e-6], AuthorsFigures.MeasuredCount, 2, Workloads.Names);
        Option<string[]> only = Selection.List("--only", "The measures to take.", all).AcceptOnlyFromAmong(all);
        Option<int> passes = Selection.Passes();
        Command command = selection.NewCommand("ratios", "What gradients, threads, size and the like cost.");
        command.Add(only);
        command.Add(passes);
        command.SetAction(parsed =>
            Run(selection.Cases(parsed), parsed.GetRequiredValue(only), parsed.GetValue(passes)));
        return command;
    }

    private static int Run(BenchCase[] cases, string[] only, int passes)
    {
        Runs[] columns = [.. cases.Select(run => new Runs(run))];
        Measure[] measures = [.. Measures.Where(entry => only.Contains(entry.Key)).Select(entry => entry.Value)];
        if (measures.Length > 0)
        {
            string[][] cells = [.. columns.Select(runs => TakeAll(runs, measures, passes))];
            MarkdownTable.Begin(["Measure", "Target", .. columns.Select(runs => Text.Case(runs.Plain))]);
            MarkdownTable.Row(["Potentials alone", "", .. columns.Select(runs => Text.Seconds(runs.Plain.Seconds))]);
            foreach ((int row, Measure measure) in measures.Index())
            {
                MarkdownTable.Row([measure.Title, measure.Target, .. cells.Select(column => column[row])]);
            }
        }

        if (only.Contains("small"))
        {
            TimeSmallCell();
        }

        BenchResult[] results = [.. columns.SelectMany(runs => runs.All)];
        Console.WriteLine();
        foreach (BenchResult result in results.Where(result => !References.KeepsPromise(result)))
        {
            Console.WriteLine($"The error is {References.ErrorText(result)} for {result.Case}.");
        }

        return References.ExitCode(results);
    }

    private static string[] TakeAll(Runs runs, Measure[] measures, int passes)
    {
        string[] cells = [];
        for (int pass = 0; pass < passes; pass++)
        {
            runs.StartPass();
            cells = [.. measures.Select(measure => measure.Take(runs))];
        }

        return cells;
    }

    private static string Slowdown(BenchResult result, BenchResult yardstick) =>
        Text.Ratio(result.Seconds / yardstick.Seconds);

    private static string Bloch(Runs runs)
    {
        BenchResult complex = runs.With(run => run with { Input = run.Input with { IsComplex = true } });
        return Text.Ratio(complex.EvaluateSeconds / runs.Plain.EvaluateSeconds);
    }

    private static string Threads(Runs runs) => Slowdown(runs.Plain, runs.With(run => run with { Threads = 2 }));

    private static string Level(Runs runs)
    {
        if (runs.Plain.CpuLevel != "x86-64-v4")
        {
            return $"the best level here is {runs.Plain.CpuLevel}";
        }

        try
        {
            BenchResult capped = runs.With(run => run, "x86-64-v3");
            return capped.CpuLevel == "x86-64-v3" ? Slowdown(capped, runs.Plain) : "v3 is not built";
        }
        catch (DllNotFoundException)
        {
            return "v3 is not built";
        }
    }

    private static string Scaling(Runs runs)
    {
        BenchResult large = runs.With(run => run with { Input = run.Input with { Count = 10 * run.Input.Count } });
        return $"{Text.Ratio(runs.Plain.PointsPerSecond / large.PointsPerSecond)}, in {Text.Memory(large.PeakMemory)}, "
            + $"with errors of {References.ErrorText(runs.Plain)} and {References.ErrorText(large)}";
    }

    private static string PlannerShare(Runs runs) =>
        $"{runs.Plain.StageSeconds[(int)SolverStage.Plan] / runs.Plain.Seconds:0.0%}";

    private static string Finufft(Runs runs)
    {
        try
        {
            return Slowdown(runs.With(run => run with { FarField = FarField.Finufft }), runs.Plain);
        }
        catch (DllNotFoundException)
        {
            return "not found; set PDMK_FINUFFT";
        }
    }

    // The fastest of many rounds would flatter so short a run, so this is their median.
    private static void TimeSmallCell()
    {
        MarkdownTable.Begin("64 ions at 1e-9, a new solver each time", "Median time (target: under 1 ms)", "Error");
        ChargeSystem system = Inputs.Create(Trial.SmallCell.Input);
        var exact = SampledField.Exact(system, isComplex: false, system.Count);
        foreach (OutputKind output in Enum.GetValues<OutputKind>())
        {
            var run = new BenchCase(Trial.SmallCell.Input, Trial.SmallCell.Tolerance, Rounds: 1, Output: output);
            BenchResult median = Enumerable.Range(0, 301)
                .Select(_ => TimedRun.Measure(run, system, exact)).OrderBy(result => result.Seconds).ElementAt(150);
            double error = Math.Max(median.Errors!.Potential, median.Errors.Gradient ?? 0);
            MarkdownTable.Row($"{output}", $"{1e3 * median.Seconds:0.00} ms", Text.Error(error));
            if (error > run.Tolerance)
            {
                throw new InvalidOperationException("The small cell's error is over its tolerance.");
            }
        }
    }

    private sealed record Measure(string Title, string Target, Func<Runs, string> Take);

    /// <summary>The variations of one case, each timed once in a pass, with its fastest result so far.</summary>
    private sealed class Runs(BenchCase plain)
    {
        private readonly Dictionary<(BenchCase, string?), BenchResult> _results = [];
        private readonly HashSet<(BenchCase, string?)> _timedInPass = [];

        public IEnumerable<BenchResult> All => _results.Values;

        public BenchResult Plain => With(run => run);

        public BenchResult Gradient => With(run => run with { Output = OutputKind.Gradient });

        public BenchResult Virial => With(run => run with { Output = OutputKind.Virial });

        public void StartPass() => _timedInPass.Clear();

        public BenchResult With(Func<BenchCase, BenchCase> change, string? cpuLevel = null)
        {
            (BenchCase Run, string?) key = (change(plain), cpuLevel);
            if (!_timedInPass.Contains(key))
            {
                BenchResult result = References.Measure(key.Run, cpuLevel);
                _timedInPass.Add(key);
                if (!(_results.GetValueOrDefault(key)?.Seconds < result.Seconds))
                {
                    _results[key] = result;
                }
            }

            return _results[key];
        }
    }
}
