namespace PeriodicDmk.Accuracy.Tests;

/// <summary>The options that save work.</summary>
public class SavingTests
{
    [Theory]
    [InlineData("warm-rock-salt")]
    [InlineData("dipole/plastic-salt-2d")]
    public void Forces_alone_keep_the_promise_and_refuse_potentials(string input)
    {
        CancellationToken token = TestContext.Current.CancellationToken;
        var judge = new Judge(CalibrationInputs.Create(input, 64));
        ChargeSystem system = judge.System;
        SolverOptions options = Solve.Options(system, 1e-6) with { ForcesOnly = true };
        using CoulombSolver solver = Solve.Prepare(system, options);
        double[] forces = new double[system.Positions.Length];

        double energy =
            solver.EvaluateWithDipoles(system.Charges, system.Dipoles, new() { Forces = forces }, token).Energy;

        Assert.Equal(double.NaN, energy);
        Promise.Within(1e-6, new ErrorMeasure(system).Force(forces, system.Forces(judge.Exact), judge.Exact), "Force");
        Assert.Throws<ArgumentException>(() => solver.Evaluate(system.Charges, new double[system.Count], token));
        Assert.Throws<ArgumentException>(() => CoulombSum.Compute(solver.Lattice, [], [], options));
    }

    [Fact]
    public void Long_waves_let_the_solver_work_less_within_the_promise()
    {
        ChargeSystem random = HardInputs.Create("random-2d", 20_000);
        ChargeSystem system = random.WithCharges([.. random.Positions.Chunk(2).Select(x => Math.Sin(5 * x[0]))]);
        var judge = new SampleJudge(system, [0.1, 0.2]);
        double Bandwidth(bool adapts)
        {
            using CoulombSolver solver =
                Solve.Prepare(system, Solve.Options(system, 1e-6) with { AdaptToCharges = adapts }, judge.Targets);
            (Field<double> sources, Field<double> targets) =
                Solve.Everywhere(solver, system.Charges, OutputKind.Potential);
            Promise.Within(1e-6, judge.Errors(sources, targets).Single().Error, "Potential");
            return solver.GetPlan().Bandwidth;
        }

        Assert.True(Bandwidth(adapts: true) < Bandwidth(adapts: false));
    }
}
