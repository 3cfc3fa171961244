using System.Numerics;

namespace PeriodicDmk.Tests;

/// <summary>The ways to ask for results, and the totals that come with them.</summary>
public class EvaluationTests
{
    [Theory]
    [MemberData(nameof(Scene.Kinds), MemberType = typeof(Scene))]
    public void EveryOutputMatchesEwald(int dimension, Tree tree)
    {
        var scene = new Scene(dimension, tree);
        using CoulombSolver solver = scene.CreateSolver();

        scene.AssertMatchesEwald(solver);
    }

    [Theory]
    [MemberData(nameof(Scene.Kinds), MemberType = typeof(Scene))]
    public void EachOutputCanBeHadAlone(int dimension, Tree tree)
    {
        var scene = new Scene(dimension, tree);
        using CoulombSolver solver = scene.CreateSolver();
        double[] charges = scene.System.Charges;
        double[] potentials = new double[charges.Length];
        double[] forces = new double[dimension * charges.Length];
        double[] virial = new double[dimension * dimension];
        var targets = new Field<double>(new double[solver.TargetCount], new double[scene.Targets.Length]);

        solver.Evaluate(charges, potentials);
        solver.Evaluate(charges, new Outputs<double> { Forces = forces });
        solver.Evaluate(charges, new Outputs<double> { Virial = virial });
        solver.Evaluate(charges, new Outputs<double> { TargetPotentials = targets.Potentials });
        solver.Evaluate(charges, new Outputs<double> { TargetGradients = targets.Gradients });

        double[] gradients = [.. forces.Select((force, i) => -force / charges[i / dimension])];
        var promise = new Promise(scene.System, Scene.Tolerance);
        promise.AssertKept(Ewald.AtSources(scene.System), new(potentials, gradients, solver.Energy(charges), virial));
        promise.AssertKept(Ewald.AtTargets(scene.System, scene.Targets), targets);
    }

    [Fact]
    public void SpanOverloadsFillTheirDestinations()
    {
        var scene = new Scene(3);
        ChargeSystem system = scene.System;
        using CoulombSolver solver = scene.CreateSolver();
        var real = new Field<double>(new double[system.Count], new double[3 * system.Count]);
        var complex = new Field<Complex>(new Complex[system.Count], new Complex[3 * system.Count]);

        solver.Evaluate(system.Charges, real.Potentials, real.Gradients);
        solver.Evaluate(scene.ComplexCharges, complex.Potentials, complex.Gradients);

        var promise = new Promise(system, Scene.Tolerance);
        promise.AssertKept(Ewald.AtSources(system), real);
        promise.AssertKept(
            Ewald.AtTargets(system.Cell, system.Positions, scene.ComplexCharges, [], system.Positions), complex);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void OneCallGivesEverythingAtTheDefaultTolerance(int dimension)
    {
        ChargeSystem system = new Scene(dimension).System;

        var sum = CoulombSum.Compute(system.ToLattice(), system.Positions, system.Charges);

        new Promise(system, 1e-6).AssertKept(
            Ewald.AtSources(system), new(sum.Potentials, sum.Gradients, sum.Energy, sum.Virial));
        double[] forces = [.. sum.Gradients.Select((gradient, i) => -system.Charges[i / dimension] * gradient)];
        Check.Close(forces, sum.Forces, 1e-14 * forces.Max(Math.Abs));
    }

    [Theory]
    [MemberData(nameof(Scene.Kinds), MemberType = typeof(Scene))]
    public void BackgroundHasItsShareInEveryOutput(int dimension, Tree tree)
    {
        var scene = new Scene(dimension, tree, netCharge: -40);
        using CoulombSolver solver = scene.CreateSolver();

        scene.AssertMatchesEwald(solver);
        Assert.Equal(-40, solver.Evaluate(scene.System.Charges, new Outputs<double>()).NetCharge.Real, 1e-12);
    }

    [Fact]
    public void PointsAtOnePlaceAreCounted()
    {
        using var solver = new CoulombSolver(Lattice.FromVectors([1, 0], [0, 1]));
        solver.SetPoints([0.25, 0.5, 1.25, -0.5, 0.75, 0.75], targets: [0.75, 2.75, 0.1, 0.1]);

        EvaluationResult result = solver.Evaluate([1, 1, -2], new Outputs<double> { TargetPotentials = new double[2] });

        Assert.Equal(2, result.CoincidentPairs);
    }

    [Fact]
    public void OneCallCountsPointsAtOnePlace()
    {
        var sum = CoulombSum.Compute(Lattice.FromVectors([1, 0], [0, 1]), [0, 0, 1, 0, 0, 2, 0.5, 0.5], [1, 1, 1, -3]);

        Assert.Equal(3, sum.CoincidentPairs);
    }

    [Fact]
    public void NoSourcesGiveNoField()
    {
        using var solver = new CoulombSolver(new Scene(3).Lattice);
        solver.SetPoints([], targets: [0.1, 0.2, 0.3]);
        double[] potentials = [7];

        Assert.Equal(0, solver.Evaluate([], new Outputs<double> { TargetPotentials = potentials }).Energy);
        Assert.Equal(0, potentials[0]);
    }
}
