namespace PeriodicDmk.Benchmarks.Threads;

/// <summary>The kinds of line in the log that native/src/support/task_log.hpp describes.</summary>
internal enum StepKind
{
    Loop,
    Background,
    Join,
}

/// <summary>A serial gap and then some tasks, in nanoseconds. A join has the stage that it awaits.</summary>
internal sealed record Step(StepKind Kind, SolverStage Stage, double Gap, int Threads, double[] Tasks);

/// <summary>The tasks of one set-up and evaluation, timed on one thread.</summary>
/// <param name="Steps">What the log holds.</param>
/// <param name="Outside">The nanoseconds that it does not hold, such as the managed layer's. They are serial.</param>
/// <param name="Bytes">The traffic with main memory.</param>
internal sealed record Recording(Step[] Steps, double Outside, double Bytes)
{
    /// <summary>Reads the last runs of a log, one for each wall time.</summary>
    public static Recording[] Read(IEnumerable<string> lines, double[] seconds)
    {
        List<List<string[]>> runs = [];
        foreach (string[] words in lines.Select(line => line.Split(' ')))
        {
            if (words[0] == "setup")
            {
                runs.Add([]);
            }
            else
            {
                runs.LastOrDefault()?.Add(words);
            }
        }

        return runs.Count >= seconds.Length
            ? [.. runs.TakeLast(seconds.Length).Zip(seconds, ReadRun)]
            : throw new InvalidOperationException($"The task log has {runs.Count} of {seconds.Length} runs.");
    }

    /// <summary>
    /// The median of each time over the runs that divide the work in the commonest way. One interrupt within a task
    /// would otherwise hold up every modelled core.
    /// </summary>
    public static Recording Typical(IEnumerable<Recording> runs)
    {
        Recording[] alike = [.. runs
            .GroupBy(run => string.Join(' ', run.Steps.Select(step => (step.Kind, step.Stage, step.Tasks.Length))))
            .MaxBy(group => group.Count())!];
        double Median(Func<Recording, double> figure) => alike.Select(figure).Median();
        return new(
            [.. alike[0].Steps.Select((step, i) => step with
            {
                Gap = Median(run => run.Steps[i].Gap),
                Tasks = [.. step.Tasks.Select((_, task) => Median(run => run.Steps[i].Tasks[task]))],
            })],
            Median(run => run.Outside),
            Median(run => run.Bytes));
    }

    private static Recording ReadRun(List<string[]> lines, double seconds)
    {
        List<Step> steps = [];
        double bytes = 0;
        foreach (string[] words in lines)
        {
            switch (words[0], words[1..].Select(double.Parse).ToArray())
            {
                case ("loop" or "background", [var stage, var gap, var threads, .. var tasks]):
                    StepKind kind = words[0] == "loop" ? StepKind.Loop : StepKind.Background;
                    steps.Add(new(kind, (SolverStage)stage, gap, (int)threads, tasks));
                    break;
                case ("join", [var gap]) when steps.FindLast(step => step.Kind == StepKind.Background) is { } posted:
                    steps.Add(new(StepKind.Join, posted.Stage, gap, posted.Threads, []));
                    break;
                case ("bytes", [var count]):
                    bytes += count;
                    break;
                default:
                    throw new InvalidOperationException($"The task log has a bad line that starts with '{words[0]}'.");
            }
        }

        double outside = (1e9 * seconds) - steps.Sum(step => step.Gap + step.Tasks.Sum());
        return outside >= 0
            ? new([.. steps], outside, bytes)
            : throw new InvalidOperationException("A run in the task log is longer than its wall time.");
    }
}
