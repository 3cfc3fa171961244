using System.Numerics;

namespace PeriodicDmk.Tests;

/// <summary>Several sets of charges in one pass, and targets alone.</summary>
public sealed class ChannelTests
{
    private const int Sets = 3;

    [Theory]
    [MemberData(nameof(Scene.Kinds), MemberType = typeof(Scene))]
    public void EachRealSetKeepsItsOwnPromise(int dimension, Tree tree)
    {
        var scene = new Scene(dimension, tree, netCharge: 2);
        double[] own = scene.System.Charges;
        double[][] sets = [own, [.. scene.ComplexCharges.Select(q => 1e-9 * q.Imaginary)], [.. own.Select(Math.Abs)]];
        using CoulombSolver solver = scene.CreateSolver(scene.Options with { ExpectedSets = Sets });
        (Field<double> sources, Field<double> targets) = Allocate<double>(solver);
        double[] virials = new double[Sets * dimension * dimension];
        var totals = new EvaluationResult[Sets];

        solver.EvaluateSets(
            [.. sets.SelectMany(set => set)],
            Extensions.Destinations(sources, targets) with { Virial = virials },
            totals);

        foreach ((int set, double[] charges) in sets.Index())
        {
            var system = new ChargeSystem(scene.System.Cell, scene.System.Positions, charges);
            var promise = new Promise(system, Scene.Tolerance);
            (double[] potentials, double[] gradients) = Share(sources, set);
            promise.AssertKept(
                Ewald.AtSources(system), new(potentials, gradients, totals[set].Energy, Share(virials, set)));
            promise.AssertKept(Ewald.AtTargets(system, scene.Targets), Share(targets, set));
            Assert.Equal(charges.Sum(), totals[set].NetCharge.Real, 1e-12);
        }
    }

    [Theory]
    [MemberData(nameof(Scene.Kinds), MemberType = typeof(Scene))]
    public void ComplexSetsTakeABlochVectorAtTargetsAlone(int dimension, Tree tree)
    {
        var scene = new Scene(dimension, tree);
        (double[] cell, double[] positions) = (scene.System.Cell, scene.System.Positions);
        double[] bloch = ((double[])[0.7, -1.1, 0.4])[..dimension];
        Complex[] own = scene.ComplexCharges;
        Complex[][] sets = [own, [.. own.Select(q => q * q)], [.. own.Select(q => q + Complex.ImaginaryOne)]];
        using var solver = new CoulombSolver(scene.Lattice, scene.Options with { TargetsOnly = true });
        solver.SetPoints(positions, scene.Targets);
        solver.SetBlochVector(bloch);
        Field<Complex> targets = Allocate<Complex>(solver).Targets;
        var totals = new EvaluationResult[Sets];

        solver.EvaluateSets([.. sets.SelectMany(set => set)], Extensions.Destinations(new([], []), targets), totals);

        foreach ((int set, Complex[] charges) in sets.Index())
        {
            new Promise(new(cell, positions, [.. charges.Select(Complex.Abs)]), Scene.Tolerance)
                .AssertKept(Ewald.AtTargets(cell, positions, charges, bloch, scene.Targets), Share(targets, set));
            Assert.Equal(charges.Sum(q => q.Imaginary), totals[set].NetCharge.Imaginary, 1e-11);
        }
    }

    [Fact]
    public void TargetsAloneHaveNoEnergyAndRefuseTheSourcesOutputs()
    {
        var scene = new Scene(3);
        (double[] charges, SolverOptions options) = (scene.System.Charges, scene.Options with { TargetsOnly = true });
        using CoulombSolver solver = scene.CreateSolver(options);

        Assert.Equal(double.NaN, solver.Energy(charges));
        Check.Refused(() => solver.Evaluate(charges, new double[charges.Length]), "targets only");
        Check.Refused(() => CoulombSum.Compute(scene.Lattice, scene.System.Positions, charges, options), "TargetsOnly");
    }

    [Fact]
    public void WrongLengthsAndChargedSetsAreRefusedByName()
    {
        using var solver = new CoulombSolver(Lattice.FromVectors([1, 0], [0, 1]));
        solver.SetPoints([0, 0, 0.5, 0.5]);
        double[] charges = [1, -1, 2, -2];
        var totals = new EvaluationResult[2];

        Check.Refused(() => solver.Evaluate(charges, new double[4]), "4 charges for 2 sources");
        Check.Refused(() => solver.EvaluateSets(charges, new(), []), "one element per set");
        Check.Refused(() => solver.EvaluateSets(charges, new(), new EvaluationResult[3]), "3 sets of 2 sources");
        Check.Refused(() => solver.EvaluateSets(charges, new() { Potentials = new double[2] }, totals), "need 4");
        Check.Refused(() => solver.EvaluateSets((double[])[1, -1, 2, 1], new(), totals), "net charge of set 1");
        Check.Refused(() => new CoulombSolver(solver.Lattice, new() { ExpectedSets = 0 }).Dispose(), "sets");
        Assert.All(totals, total => Assert.Equal(default, total));
    }

    [Fact]
    public void AWarmStepOfSetsAllocatesNothing()
    {
        var scene = new Scene(2);
        using CoulombSolver solver = scene.CreateSolver();
        double[] charges = [.. scene.System.Charges, .. scene.System.Charges];
        var outputs = new Outputs<double> { Potentials = new double[charges.Length] };
        var totals = new EvaluationResult[2];
        solver.EvaluateSets(charges, outputs, totals);

        long before = GC.GetAllocatedBytesForCurrentThread();
        solver.EvaluateSets(charges, outputs, totals);

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    private static (Field<T> Sources, Field<T> Targets) Allocate<T>(CoulombSolver solver) =>
        Extensions.Allocate<T>(solver, Sets);

    private static T[] Share<T>(T[] values, int set) => values.Chunk(values.Length / Sets).ElementAt(set);

    private static Field<T> Share<T>(Field<T> field, int set) =>
        new(Share(field.Potentials, set), Share(field.Gradients, set));
}
