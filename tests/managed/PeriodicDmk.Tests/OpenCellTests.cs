using System.Numerics;
using PeriodicDmk.Reference.Systems;

namespace PeriodicDmk.Tests;

/// <summary>Every feature in every open geometry, against the reference sums.</summary>
public class OpenCellTests
{
    private const double Tolerance = 1e-8;
    private const int Count = 40;

    private static readonly SolverOptions Options = new() { Tolerance = Tolerance };

    public static TheoryData<string> Geometries => ["TTF", "TFT", "FTT", "TFF", "FTF", "FFT", "FFF", "TF", "FT", "FF"];

    public static TheoryData<string> OneOfEach => ["TFT", "FTF", "FFF", "FT", "FF"];

    [Theory]
    [MemberData(nameof(Geometries))]
    public void ChargedSourcesWithScaledPairsMatchAtSourcesAndTargets(string pbc)
    {
        ChargeSystem plain = Charged(pbc);
        var system = new ChargeSystem(plain.Cell, plain.Positions, plain.Charges)
        {
            Periodic = plain.Periodic,
            Pairs = [new(0, 1, 0), new(2, 5, 0.5)],
        };
        double[] targets = new SeededRandom(3).Uniforms(8 * pbc.Length, -4, 4);
        using var solver = new CoulombSolver(system.ToLattice(), Options);
        solver.SetScaledPairs([0, 1, 2, 5], [0, 0.5]);

        AssertMatches(solver, system, targets);
    }

    [Theory]
    [MemberData(nameof(OneOfEach))]
    public void SetsOfComplexChargesMatchUnderABlochVector(string pbc)
    {
        ChargeSystem system = Charged(pbc);
        var random = new SeededRandom(5);
        double[] bloch = random.Uniforms(pbc.Length, -3, 3);
        double[] targets = random.Uniforms(4 * pbc.Length, -3, 3);
        double[][] imaginary = [random.Uniforms(Count, -1, 1), random.Uniforms(Count)];
        Complex[] charges = [.. imaginary.SelectMany(set => system.Charges.Zip(set, (re, im) => new Complex(re, im)))];
        using var solver = new CoulombSolver(system.ToLattice(), Options);
        solver.SetPoints(system.Positions, targets);
        solver.SetBlochVector(bloch);

        (Field<Complex> sources, Field<Complex> atTargets) = Extensions.Allocate<Complex>(solver, sets: 2);
        solver.EvaluateSets(charges, Extensions.Destinations(sources, atTargets), new EvaluationResult[2]);

        var promise = new Promise(system, Tolerance);
        for (int set = 0; set < 2; set++)
        {
            Complex[] Share(Complex[] both) => both.Chunk(both.Length / 2).ElementAt(set);
            promise.AssertKept(
                Ewald.AtSources(system, imaginary[set], bloch),
                new(Share(sources.Potentials), Share(sources.Gradients)));
            promise.AssertKept(
                Ewald.AtTargets(system, imaginary[set], bloch, targets),
                new(Share(atTargets.Potentials), Share(atTargets.Gradients)));
        }
    }

    [Theory]
    [MemberData(nameof(OneOfEach))]
    public void OneSolverFollowsAGrowingExtent(string pbc)
    {
        ChargeSystem start = Charged(pbc);
        using var solver = new CoulombSolver(start.ToLattice(), Options);
        double[] direction = solver.Lattice.GetOpenDirection(pbc.IndexOf('F', StringComparison.Ordinal)).ToArray();
        foreach (double distance in (double[])[0, 0.01, 2, 30, 0])
        {
            double[] moved = [.. start.Positions.Select((x, i) =>
                x + (i / pbc.Length % 3 == 0 ? distance * direction[i % pbc.Length] : 0))];

            AssertMatches(solver, new(start.Cell, moved, start.Charges) { Periodic = start.Periodic }, []);
        }
    }

    [Fact]
    public void OneSolverFollowsTheCellThroughEveryGeometry()
    {
        using var solver = new CoulombSolver(Lattice.FreeSpace(3), Options);
        foreach ((int step, string pbc) in ((string[])["TTF", "TTF", "TTT", "FFT", "FFF", "TTT", "FTT"]).Index())
        {
            ChargeSystem shape = Charged(pbc);
            double[] Stretched(double[] vectors) => Array.ConvertAll(vectors, x => (1 + (0.02 * step)) * x);
            var system = new ChargeSystem(
                Stretched(shape.Cell), Stretched(shape.Positions), new SeededRandom(step).NeutralCharges(Count))
                .WithPeriodic([.. shape.Periodic]);
            solver.SetLattice(system.ToLattice());

            AssertMatches(solver, system, []);
        }
    }

    [Theory]
    [MemberData(nameof(OneOfEach))]
    public void TargetsAloneMatch(string pbc)
    {
        ChargeSystem system = Charged(pbc);
        double[] targets = new SeededRandom(3).Uniforms(8 * pbc.Length, -2, 2);
        var field = new Field<double>(new double[8], new double[targets.Length]);
        using var solver = new CoulombSolver(system.ToLattice(), Options with { TargetsOnly = true });
        solver.SetPoints(system.Positions, targets);

        solver.Evaluate(system.Charges, Extensions.Destinations(new([], []), field));

        new Promise(system, Tolerance).AssertKept(Ewald.AtTargets(system, targets), field);
    }

    [Fact]
    public void ABackgroundAndFinufftAreRefusedByName()
    {
        Lattice wire = Lattice.Wire([0, 0, 1]);
        using var periodic = new CoulombSolver(new Scene(3).Lattice, new() { NeutralizingBackground = true });

        Check.Refused(() => CoulombSum.Compute(wire, [], [], new() { NeutralizingBackground = true }), "background");
        Check.Refused(() => CoulombSum.Compute(wire, [], [], new() { FarField = FarField.Finufft }), "open", "FINUFFT");
        Check.Refused(() => periodic.SetLattice(wire), "background");
        Assert.Equal(3, periodic.Lattice.PeriodicCount);
    }

    /// <summary>Net charges, partly outside a turned and unreduced cell.</summary>
    internal static ChargeSystem Charged(string pbc)
    {
        var random = new SeededRandom(11);
        double[] upright = pbc.Length == 2 ? [1, 0, 0.4, 1.2] : [1, 0, 0, 3.3, 1.1, 0, -2.4, 0.2, 0.9];
        return new ChargeSystem(
            ChargeSystem.Transform(upright, random.Rotation(pbc.Length)),
            random.Uniforms(Count * pbc.Length, -0.3, 1.2),
            random.Uniforms(Count, -0.7, 1)).WithPeriodic([.. pbc.Select(letter => letter == 'T')]);
    }

    private static void AssertMatches(CoulombSolver solver, ChargeSystem system, double[] targets)
    {
        solver.SetPoints(system.Positions, targets);
        (SourceField sources, Field<double> atTargets) = solver.EvaluateAll(system.Charges);
        var promise = new Promise(system, Tolerance);
        promise.AssertKept(Ewald.AtSources(system), sources);
        promise.AssertKept(Ewald.AtTargets(system, targets), atTargets);
    }
}
