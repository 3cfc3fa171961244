using PeriodicDmk.Benchmarks.Threads;

namespace PeriodicDmk.Benchmarks.Tests;

public class RecordingTests
{
    [Fact]
    public void The_last_run_is_read_and_what_the_log_leaves_out_is_serial()
    {
        string[] log =
        [
            "setup 5", "loop 1 7 4 7", "bytes 9",
            "setup 99999", "background 10 1 8 20 30", "bytes 100", "loop 4 2 6 40", "join 3", "bytes 11",
        ];

        Recording run = Assert.Single(Recording.Read(log, [1e-6]));

        Assert.Equal(
            [
                (StepKind.Background, SolverStage.Direct, 1.0, 8, 50.0),
                (StepKind.Loop, SolverStage.Spread, 2, 6, 40),
                (StepKind.Join, SolverStage.Direct, 3, 8, 0),
            ],
            run.Steps.Select(step => (step.Kind, step.Stage, step.Gap, step.Threads, step.Tasks.Sum())));
        Assert.Equal(904, run.Outside, 1e-9);
        Assert.Equal(111, run.Bytes);
    }

    [Theory]
    [InlineData("loop 1 0 2 5", "0 of 1 runs")]
    [InlineData("setup 0|loop 1 0", "bad line")]
    [InlineData("setup 0|join 0", "bad line")]
    [InlineData("setup 0|fork 0", "bad line")]
    [InlineData("setup 0|loop 1 0 2 600 600", "longer than its wall time")]
    public void A_log_that_makes_no_sense_is_refused(string log, string cause) => Assert.Contains(
        cause, Assert.Throws<InvalidOperationException>(() => Recording.Read(log.Split('|'), [1e-6])).Message);

    [Fact]
    public void The_typical_run_has_each_median_of_the_commonest_shape()
    {
        string[] log =
        [
            "setup 0", "loop 1 0 2 5", "setup 0", "loop 1 1 2 900 21",
            "setup 0", "loop 1 3 2 10 800", "setup 0", "loop 1 2 2 11 20",
        ];

        Step step = Assert.Single(Recording.Typical(Recording.Read(log, [1, 1, 1, 1])).Steps);

        Assert.Equal([2, 11, 21], [step.Gap, .. step.Tasks]);
    }
}
