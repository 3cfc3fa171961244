namespace PeriodicDmk.Accuracy.Tests;

/// <summary>Polar slabs, charged plates, crystal wires and cubes.</summary>
public class OpenInputTests
{
    public static TheoryData<string> Inputs => [.. OpenInputs.Names];

    [Theory]
    [MemberData(nameof(Inputs))]
    public void Flat_and_deep_trees_keep_the_promise(string input)
    {
        var judge = new Judge(OpenInputs.Create(input, 100));

        Promise.Holds(judge, Solve.Options(judge.System, 1e-3));
        Promise.Holds(judge, Solve.Options(judge.System, 1e-11), OutputKind.Virial);
        SolverPlan deep = Promise.Holds(judge, Solve.Options(judge.System, 1e-6, Tree.Deep), OutputKind.Virial);
        Assert.InRange(deep.Levels, 2, 64);
    }
}
