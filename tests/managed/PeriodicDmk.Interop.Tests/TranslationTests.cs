using PeriodicDmk.Native;

namespace PeriodicDmk.Interop.Tests;

/// <summary>Values that change no result, so that no test of accuracy would see them go astray.</summary>
public sealed unsafe class TranslationTests
{
    [Theory]
    [InlineData(OutputKind.Potential, 0)]
    [InlineData(OutputKind.Gradient, 1)]
    [InlineData(OutputKind.Virial, 2)]
    public void TheExpectedOutputReachesTheCore(OutputKind kind, int expected) =>
        Assert.Equal(expected, NativeOptions.From(new() { ExpectedOutput = kind }, 3).expected_output);

    [Fact]
    public void EachFigureOfThePlanHasItsOwnSource()
    {
        var native = new pdmk_plan { window_width = 5, proxy_order = 7, memory = 11 };
        (native.grid[0], native.grid[1], native.root_cubes[0], native.root_cubes[1]) = (20, 30, 2, 3);
        native.seconds[(int)pdmk_stage.PDMK_STAGE_STORE] = 13;

        var plan = new SolverPlan(native, 2);

        Assert.Equal((5, 7, 11L), (plan.WindowWidth, plan.ProxyOrder, plan.EstimatedMemory));
        Assert.Equal([20, 30, 2, 3], plan.Grid.Concat(plan.RootCubes));
        Assert.All(
            Enum.GetValues<SolverStage>(),
            stage => Assert.Equal(stage == SolverStage.Store ? 13 : 0, plan.GetTime(stage).TotalSeconds));
    }

    [Fact]
    public void AReportKeepsItsStageAndFraction()
    {
        List<SolverProgress> reports = [];
        using var callbacks = new SolverCallbacks(RockSalt.Cell.Frame, new RockSalt.Listener(reports.Add), null);
        pdmk_callbacks native = callbacks.ToNative();

        Assert.Equal(0, native.progress(native.context, (int)pdmk_stage.PDMK_STAGE_STORE, 0.25));

        Assert.Equal([new SolverProgress { Stage = SolverStage.Store, Fraction = 0.25 }], reports);
    }
}
