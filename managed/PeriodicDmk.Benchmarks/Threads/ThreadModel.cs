using PeriodicDmk.Benchmarks.Trials;

namespace PeriodicDmk.Benchmarks.Threads;

/// <summary>One workload: its recorded tasks, and its real times on one thread and on two.</summary>
internal sealed record ThreadModel(Trial Trial, int Count, Recording Recording, double OneThread, double TwoThreads)
{
    private const int RealPasses = 2;

    public double RealSpeedup => OneThread / TwoThreads;

    /// <summary>Records the tasks that the solver would give to so many threads.</summary>
    public static ThreadModel Measure(Trial trial, int threads)
    {
        string log = Path.GetTempFileName();
        try
        {
            TrialResult logged = TrialWorker.Measure(trial with { Threads = threads }, taskLog: log);
            var recording = Recording.Typical(Recording.Read(File.ReadLines(log), logged.Seconds));
            double Real(int count) => TrialWorker.Measure(trial with { Threads = count }).Seconds.Median();
            (double One, double Two)[] real = [.. Enumerable.Range(0, RealPasses).Select(_ => (Real(1), Real(2)))];
            return new(trial, logged.Count, recording, real.Min(pass => pass.One), real.Min(pass => pass.Two));
        }
        finally
        {
            File.Delete(log);
        }
    }

    /// <summary>Over the real time on one thread, where dividing the work for many has added to it.</summary>
    public double Speedup(int cores, DispatchCosts costs) =>
        Math.Min(On(1, costs).Total, 1e9 * OneThread) / On(cores, costs).Total;

    public ModelledRun On(int cores, DispatchCosts costs) => Replay.Run(Recording, cores, costs, isKept: Trial.IsMelt);
}
