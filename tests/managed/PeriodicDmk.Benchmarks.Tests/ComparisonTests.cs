using PeriodicDmk.Benchmarks.Support;
using PeriodicDmk.Benchmarks.Trials;

namespace PeriodicDmk.Benchmarks.Tests;

public class ComparisonTests
{
    [Theory]
    [InlineData(1e-5)]
    [InlineData(1e-3)]
    [InlineData(0.3)]
    public void The_search_finds_the_tolerance_of_an_error(double errorOverTolerance) => Assert.InRange(
        errorOverTolerance * Comparison.ToleranceFor(1e-9, 1e-6, tolerance => errorOverTolerance * tolerance),
        0.8e-9,
        1e-9);

    [Fact]
    public void The_search_stays_within_the_goal_where_errors_jump()
    {
        static double Error(double tolerance) => Math.Pow(10, Math.Floor(Math.Log10(tolerance)) - 2);

        Assert.Equal(1e-8, Error(Comparison.ToleranceFor(3e-8, 2e-4, Error)), 1e-20);
        Assert.Equal(2e-6, Comparison.ToleranceFor(1e-15, 2e-6, _ => 1e-13));
    }

    [Theory]
    [InlineData("ring1", 2000)]
    [InlineData(Inputs.Melt, 1728)]
    [InlineData(Inputs.SmallCell, 64)]
    public void A_trial_on_a_named_build_gives_the_field_to_its_tolerance(string workload, int count)
    {
        var trial = new Trial(new(workload, count), 1e-5, Repeats: 2);

        TrialResult result = TrialWorker.Measure(trial, AppContext.BaseDirectory);

        Assert.Equal((count, 2), (result.Count, result.Seconds.Length));
        Assert.InRange(trial.ErrorOf(result), 1e-12, 1e-5);
    }

    [Fact]
    public void What_is_not_a_build_is_refused()
    {
        Assert.Contains("./build.sh", Refusal(AppContext.BaseDirectory));
        Assert.Contains("neither a folder nor a commit", Refusal("no such commit"));

        static string Refusal(string name) => Assert.Throws<ArgumentException>(() => EarlierBuild.Locate(name)).Message;
    }
}
