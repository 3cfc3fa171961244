using System.Numerics;

namespace PeriodicDmk.Benchmarks.Threads;

/// <summary>A stage's nanoseconds on the calling thread's clock: before its loops, and within them.</summary>
internal readonly record struct StageTime(double Serial, double Loops)
{
    public double Total => Serial + Loops;
}

/// <summary>The modelled time of a run, in nanoseconds.</summary>
internal sealed record ModelledRun(int Cores, double Outside, IReadOnlyDictionary<SolverStage, StageTime> Stages)
{
    public double Total => Outside + Stages.Values.Sum(stage => stage.Total);
}

/// <summary>
/// A model of the core's thread pool, which plays a recording on any number of cores. Every task takes as long as it
/// did alone: the model knows no limit of memory bandwidth, no shared cache and no contention in the system.
/// </summary>
internal sealed class Replay
{
    private const int WorkersPerStripe = 4;
    private const int MostStripes = 64;

    private readonly int _cores;
    private readonly DispatchCosts _costs;

    // When each started worker last had work. The caller is not among them.
    private readonly List<double> _idleSince = [];
    private readonly Queue<double> _background = [];
    private int _backgroundHelpers;
    private double _backgroundEnd;
    private double _now;

    private Replay(int cores, DispatchCosts costs) => (_cores, _costs) = (cores, costs);

    /// <summary>Models a run. On a kept solver it follows one like it, so its threads already exist.</summary>
    public static ModelledRun Run(Recording recording, int cores, DispatchCosts costs, bool isKept = false)
    {
        var replay = new Replay(cores, costs);
        ModelledRun first = replay.Play(recording);
        return isKept ? replay.Play(recording) : first;
    }

    private ModelledRun Play(Recording recording)
    {
        Dictionary<SolverStage, StageTime> stages = [];
        _now += recording.Outside;
        foreach (Step step in recording.Steps)
        {
            double begin = _now += step.Gap;
            RunBackgroundUntilNow();
            Take(step);
            StageTime before = stages.GetValueOrDefault(step.Stage);
            stages[step.Stage] = new(before.Serial + step.Gap, before.Loops + (_now - begin));
        }

        return new(_cores, recording.Outside, stages);
    }

    private void Take(Step step)
    {
        int helpers = Math.Min(_cores, step.Threads) - 1;
        if (step.Kind == StepKind.Join)
        {
            Share([.. _background], [.. _idleSince.Take(_backgroundHelpers)], _backgroundEnd);
            _background.Clear();
        }
        else if (helpers < 1 || step.Tasks.Length < 2)
        {
            _now += step.Tasks.Sum();
        }
        else if (step.Kind == StepKind.Loop)
        {
            Share(step.Tasks, Post(helpers), 0);
        }
        else
        {
            Array.ForEach(step.Tasks, _background.Enqueue);
            _backgroundHelpers = helpers;
            foreach ((int worker, double ready) in Post(helpers).Index())
            {
                _idleSince[worker] = ready;
            }
        }
    }

    // Calls for workers, at the caller's expense, and returns when each can first take a task.
    private double[] Post(int helpers)
    {
        double posted = _now;
        double[] ready = new double[helpers];
        int started = _idleSince.Count, sleepers = 0;
        for (int worker = 0; worker < helpers; worker++)
        {
            if (worker >= started)
            {
                _idleSince.Add(posted + (_costs.Start * Generation(worker - started + 1)));
            }

            bool isAsleep = posted - _idleSince[worker] > _costs.Spin;
            ready[worker] = isAsleep
                ? posted + (_costs.Wake * Generation(++sleepers))
                : Math.Max(_idleSince[worker], posted + (_costs.Loop / 2));
        }

        _now += (sleepers > 0 ? _costs.WakeCall : 0) + (helpers > started ? _costs.StartCall : 0);
        return ready;
    }

    // The caller starts or wakes one thread, and each of them two more.
    private static int Generation(int ordinal) => 1 + BitOperations.Log2((uint)ordinal);

    // The caller and the workers take the tasks of their own stripe in order, and then those of the next that has any.
    // The caller then waits for the last one.
    private void Share(double[] tasks, double[] ready, double othersEnd)
    {
        const int Caller = -1;
        PriorityQueue<int, (double Time, int Thread)> free = new([(Caller, (_now, Caller))]);
        for (int worker = 0; worker < ready.Length; worker++)
        {
            free.Enqueue(worker, (ready[worker], worker));
        }

        int groups = (ready.Length + WorkersPerStripe) / WorkersPerStripe;
        int stripes = Math.Min(Math.Min(groups, tasks.Length), MostStripes);
        int[] next = [.. Enumerable.Range(0, stripes)];
        double[] claimed = new double[stripes];
        for (int left = tasks.Length; left > 0; left--)
        {
            free.TryDequeue(out int thread, out (double Time, int) since);
            int own = (thread + 1) / WorkersPerStripe % stripes, stripe = own;
            while (next[stripe] >= tasks.Length)
            {
                stripe = (stripe + 1) % stripes;
            }

            double search = stripe == own ? 0 : _costs.Claim;
            claimed[stripe] = Math.Max(since.Time + search, claimed[stripe]) + _costs.Claim;
            double end = claimed[stripe] + tasks[next[stripe]];
            next[stripe] += stripes;
            free.Enqueue(thread, (end, thread));
            if (thread == Caller)
            {
                _now = end;
            }
            else
            {
                _idleSince[thread] = end;
                othersEnd = Math.Max(othersEnd, end);
            }
        }

        if (othersEnd > _now)
        {
            _now = othersEnd + (othersEnd - _now > _costs.Spin ? _costs.Nap : _costs.Loop / 2);
        }
    }

    // Hands out the background tasks that idle workers have begun by now. Once begun, a task runs to its end.
    private void RunBackgroundUntilNow()
    {
        while (_background.Count > 0
            && Enumerable.Range(0, _backgroundHelpers).MinBy(each => _idleSince[each]) is var worker
            && _idleSince[worker] < _now)
        {
            _idleSince[worker] += _costs.Claim + _background.Dequeue();
            _backgroundEnd = Math.Max(_backgroundEnd, _idleSince[worker]);
        }
    }
}
