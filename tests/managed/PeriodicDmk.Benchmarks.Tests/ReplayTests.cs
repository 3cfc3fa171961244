using PeriodicDmk.Benchmarks.Threads;

namespace PeriodicDmk.Benchmarks.Tests;

/// <summary>The model of many cores, on schedules that can be worked out on paper.</summary>
public class ReplayTests
{
    private static readonly DispatchCosts Free = new(0, 0, 0, 0, 0, 0, 0, Spin: 1000);

    [Theory]
    [InlineData(1, 830)]
    [InlineData(2, 430)]
    [InlineData(3, 330)]
    [InlineData(128, 130)]
    public void Serial_time_counts_in_full(int cores, double expected) =>
        Assert.Equal(expected, Replay.Run(new([Loop(10, Equal(8, 100))], Outside: 20, 0), cores, Free).Total);

    [Fact]
    public void Tasks_are_taken_in_order_and_each_loop_is_a_barrier()
    {
        Assert.Equal(4, Time(2, Free, Loop(0, 4, 1, 1, 1, 1)));
        Assert.Equal(6, Time(2, Free, Loop(0, 1, 1, 1, 1, 4)));
        Assert.Equal(8, Time(2, Free, Loop(0, 4, 1), Loop(0, 1, 4)));
    }

    [Fact]
    public void A_loop_uses_no_more_threads_than_it_asks_for() =>
        Assert.Equal(3, Time(128, Free, Loop(0, Equal(12, 1)) with { Threads = 4 }));

    [Fact]
    public void Work_for_one_thread_pays_no_dispatch()
    {
        var dear = new DispatchCosts(50, 50, 50, 50, 50, 50, 50, 50);

        Assert.Equal(7, Time(1, dear, Background(0, 1, 1), Loop(0, 2, 3), Join(0)));
        Assert.Equal(7, Time(8, dear, Loop(0, 2), Loop(0, 2, 3) with { Threads = 1 }));
    }

    [Fact]
    public void Background_tasks_fill_serial_stretches_and_the_caller_helps_at_the_join()
    {
        Assert.Equal(40, Time(2, Free, Background(0, Equal(4, 10)), Join(40)));
        Assert.Equal(30, Time(2, Free, Background(0, Equal(4, 10)), Join(20)));
        Assert.Equal(100, Time(8, Free, Background(0, 100, 1), Join(5)));
    }

    [Fact]
    public void A_loop_comes_before_background_tasks_but_does_not_interrupt_one()
    {
        ModelledRun run = Replay.Run(new([Background(0, Equal(3, 10)), Loop(5, Equal(3, 5)), Join(0)], 0, 0), 2, Free);

        Assert.Equal(new StageTime(Serial: 5, Loops: 10), run.Stages[SolverStage.Spread]);
        Assert.Equal(new StageTime(Serial: 0, Loops: 10), run.Stages[SolverStage.Direct]);
    }

    [Fact]
    public void Claims_are_made_one_at_a_time_within_a_stripe_of_four_threads()
    {
        Assert.Equal(645, Time(4, Free with { Claim = 10 }, Loop(0, Equal(64, 5))));
        Assert.Equal(325, Time(8, Free with { Claim = 10 }, Loop(0, Equal(64, 5))));
    }

    [Fact]
    public void A_loop_pays_the_way_to_its_worker_and_back() =>
        Assert.Equal(110, Time(2, Free with { Loop = 10 }, Loop(0, 100, 100)));

    [Fact]
    public void Workers_that_have_fallen_asleep_wake_each_other()
    {
        DispatchCosts costs = Free with { Wake = 30, WakeCall = 5 };

        Assert.Equal(1100, Time(4, costs, Loop(0, Equal(4, 100)), Loop(900, Equal(4, 100))));
        Assert.Equal(1360, Time(4, costs, Loop(0, Equal(4, 100)), Loop(1100, Equal(4, 100))));
        Assert.Equal(1305, Time(4, costs, Loop(0, Equal(4, 100)), Loop(1100, 100, 1)));
    }

    [Fact]
    public void A_caller_that_waits_long_sees_the_end_late() =>
        Assert.Equal(2070, Time(2, Free with { Nap = 70 }, Loop(0, 1, 2000)));

    [Fact]
    public void Only_a_new_solver_pays_for_starting_threads()
    {
        var recording = new Recording([Loop(0, Equal(8, 100))], 0, 0);

        Assert.Equal(130, Replay.Run(recording, 8, Free with { Start = 10 }).Total);
        Assert.Equal(107, Replay.Run(recording, 8, Free with { StartCall = 7 }).Total);
        Assert.Equal(100, Replay.Run(recording, 8, Free with { Start = 10, StartCall = 7 }, isKept: true).Total);
    }

    private static double[] Equal(int count, double time) => [.. Enumerable.Repeat(time, count)];

    private static Step Loop(double gap, params double[] tasks) =>
        new(StepKind.Loop, SolverStage.Spread, gap, 128, tasks);

    private static Step Background(double gap, params double[] tasks) =>
        new(StepKind.Background, SolverStage.Direct, gap, 128, tasks);

    private static Step Join(double gap) => new(StepKind.Join, SolverStage.Direct, gap, 128, []);

    private static double Time(int cores, DispatchCosts costs, params Step[] steps) =>
        Replay.Run(new(steps, 0, 0), cores, costs).Total;
}
