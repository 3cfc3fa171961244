namespace PeriodicDmk.Accuracy.Tests;

/// <summary>Inputs whose rounding errors add in phase, at the tolerances that allow single precision.</summary>
public class ClumpTests
{
    public static TheoryData<string> Inputs => [.. Clumps.Names];

    [Theory]
    [MemberData(nameof(Inputs))]
    public void Clumps_keep_the_promise(string input) => Holds(input, 20_000, [1e-3, 1e-4, 1e-5]);

    [Theory]
    [Trait("Category", "Long")]
    [InlineData("clump", 1e-5)]
    [InlineData("opposite-clumps", 1e-3)]
    [InlineData("clump-2d", 3e-4)]
    [InlineData("opposite-clumps-2d", 1e-2)]
    public void A_million_charges_in_clumps_keep_the_promise(string input, double tolerance) =>
        Holds(input, 1_000_000, [tolerance]);

    private static void Holds(string input, int count, double[] tolerances)
    {
        (ChargeSystem system, double[] targets) = Clumps.Create(input, count);
        var judge = new SampleJudge(system, targets);
        Assert.All(tolerances, tolerance =>
        {
            SolverOptions options = Solve.Options(system, tolerance) with { MemoryLimit = 2L << 30 };
            using CoulombSolver solver = Solve.Prepare(system, options, targets);
            foreach (OutputKind output in new[] { OutputKind.Potential, OutputKind.Gradient })
            {
                (Field<double> atSources, Field<double> atTargets) = Solve.Everywhere(solver, system.Charges, output);
                foreach ((Quantity quantity, double error) in judge.Errors(atSources, atTargets))
                {
                    Promise.Within(tolerance, error, $"{quantity} (asked for {output})");
                }
            }
        });
    }
}
