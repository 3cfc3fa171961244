using System.Text.Json;

namespace PeriodicDmk.Benchmarks.Threads;

/// <summary>What handing work to other threads costs, in nanoseconds.</summary>
/// <param name="Loop">An empty loop with a spinning worker, there and back.</param>
/// <param name="Claim">Taking a task from the queue, which threads do one at a time.</param>
/// <param name="Wake">From posting a loop until a sleeping worker begins.</param>
/// <param name="WakeCall">The caller's time in waking one worker.</param>
/// <param name="Start">From posting a loop until a new thread begins.</param>
/// <param name="StartCall">The caller's time in starting one.</param>
/// <param name="Nap">How late a caller that has stopped spinning sees the end of a loop.</param>
/// <param name="Spin">How long an idle thread spins before it sleeps.</param>
internal sealed record DispatchCosts(
    double Loop, double Claim, double Wake, double WakeCall, double Start, double StartCall, double Nap, double Spin)
{
    /// <summary>Measures them on the core's own pool, with benchmarks/native/dispatch_bench.cpp.</summary>
    public static DispatchCosts Measure() => JsonSerializer.Deserialize<DispatchCosts>(
        Programs.Output(Programs.Beside(Programs.KernelBench, ["dispatch"])), JsonLines.Style)!;
}
