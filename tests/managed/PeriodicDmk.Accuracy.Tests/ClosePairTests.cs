using System.Globalization;
using PeriodicDmk.Reference.Tests;

namespace PeriodicDmk.Accuracy.Tests;

/// <summary>Excluded pairs at every gap, as between a Drude particle and its core.</summary>
public class ClosePairTests
{
    private const int Molecules = 16;

    public static MatrixTheoryData<int, double> Gaps =>
        new([2, 3], [1e-2, 1e-3, 1e-5, 1e-8, 1e-11, 1e-14, 1e-15, 0]);

    [Theory]
    [MemberData(nameof(Gaps))]
    public void Excluded_pairs_keep_the_promise(int dimension, double gap)
    {
        ChargeSystem system = Polarisable(dimension, gap);

        Assert.All([1e-3, 1e-6, 1e-11], tolerance => Promise.HoldsFlatAndDeep(system, tolerance));
    }

    [Theory]
    [MemberData(nameof(Gaps))]
    public void Excluded_pairs_keep_the_promise_with_a_Bloch_vector(int dimension, double gap)
    {
        ChargeSystem system = Polarisable(dimension, gap);

        Promise.HoldsWithBloch(system, new SeededRandom(2).Uniforms(system.Count, -1, 1), 1e-7);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void Targets_see_both_charges_of_a_close_pair(int dimension)
    {
        ChargeSystem system = Polarisable(dimension, 1e-6);

        Promise.HoldsAtTargets(system, [.. system.Positions.Select(x => x + 1e-3)], 1e-7);
    }

    [Theory]
    [InlineData(2, 1e-3)]
    [InlineData(3, 1e-3)]
    [InlineData(2, 1e-6)]
    [InlineData(3, 1e-6)]
    public void A_close_pair_keeps_the_small_share_that_its_scale_leaves(int dimension, double gap) =>
        Promise.HoldsFlatAndDeep(Polarisable(dimension, gap, scale: 1e-9), 1e-6);

    [Theory]
    [InlineData(Tree.Planned)]
    [InlineData(Tree.Deep)]
    public void A_kept_solver_follows_a_pair_that_closes_and_opens(Tree tree)
    {
        ChargeSystem first = Polarisable(3, 0.05);
        using CoulombSolver solver = Solve.Prepare(first, Solve.Options(first, 1e-6, tree));
        foreach (double gap in new[] { 0.05, 1e-9, 0, 1e-4, 0.05 })
        {
            ChargeSystem system = Polarisable(3, gap);
            solver.SetPoints(system.Positions);

            SourceField field = Solve.AtSources(solver, system.Charges, OutputKind.Gradient);

            Promise.Agree(system, field, Ewald.AtSources(system), 1e-6);
        }
    }

    [Theory]
    [InlineData(Tree.Planned)]
    [InlineData(Tree.Deep)]
    public void Only_coincident_pairs_that_are_not_excluded_are_counted(Tree tree)
    {
        double[] positions = [0.1, 0.2, 0.1, 0.2, 0.1, 0.2, 0.6, 0.7, 0.6, 0.7];
        long Counted(params ScaledPair[] pairs)
        {
            var system = new ChargeSystem([1, 0, 0, 1], positions, [2, -1, 1, -3, 1]) { Pairs = pairs };
            using CoulombSolver solver = Solve.Prepare(system, Solve.Options(system, 1e-6, tree));
            return solver.Evaluate(system.Charges, new double[system.Count]).CoincidentPairs;
        }

        Assert.Equal(4, Counted());
        Assert.Equal(4, Counted(new(0, 3), new(3, 4, 0.5)));
        Assert.Equal(2, Counted(new(0, 1), new(4, 3)));
        Assert.Equal(0, Counted(new(0, 1), new(0, 2), new(2, 1), new(3, 4)));
    }

    [Fact]
    public void A_site_on_its_atom_as_a_single_precision_file_has_it()
    {
        double[][] sites = [.. File.ReadLines(ReferenceData.PathOf("faults/24-site-on-its-atom.xyz")).Skip(2)
            .Select(line => line.Split(' ')[1..].Select(x => double.Parse(x, CultureInfo.InvariantCulture)).ToArray())];
        double[] cell = [8.1, 0, 0, 0, 8.3, 0, 0, 0, 8.7];
        double[] positions = [.. sites.SelectMany(site => site[..3])];
        var system = new ChargeSystem(cell, positions, [.. sites.Select(site => site[3])]) { Pairs = [new(0, 1)] };

        SolverOptions options = Solve.Options(system, 1e-9) with { Units = UnitSystem.ElectronVolts };
        SourceField field = Solve.AtSources(system, options);

        Assert.Equal([-0.10604591, -0.15393422, -0.19102173], field.Gradients[..3], (a, b) => Math.Abs(a - b) < 1e-8);
        Promise.HoldsFlatAndDeep(system, 1e-6);
    }

    // Each core has one or two shells about a gap away, and nothing within a molecule interacts in full. The first core
    // is on a corner of the cell, and every fifth site is listed as one of its images.
    private static ChargeSystem Polarisable(int d, double gap, double scale = 0)
    {
        double[] cell = d == 2 ? [0.9, 0.3, 0.2, 1.2] : [1, 0, 0, 0.3, 1.1, 0, -0.4, 0.2, 0.9];
        var random = new SeededRandom(1);
        List<double> positions = [], charges = [];
        List<ScaledPair> pairs = [];
        for (int molecule = 0; molecule < Molecules; molecule++)
        {
            double[] core = molecule == 0 ? new double[d] : ChargeSystem.Transform(random.Uniforms(d), cell);
            for (int site = 0; site < 2 + (molecule % 2); site++)
            {
                int index = charges.Count;
                double[] direction = random.Direction(d);
                int steps = index % 5 == 4 ? 1 : 0;
                positions.AddRange(core.Select((x, k) => x + (site * gap * direction[k]) + (steps * cell[k])));
                charges.Add(site == 0 ? random.Uniform(1, 3) : -1.3);
                pairs.AddRange(Enumerable.Range(index - site, site).Select(j => new ScaledPair(j, index, scale)));
            }
        }

        return new(cell, [.. positions], [.. charges]) { Pairs = pairs };
    }
}
