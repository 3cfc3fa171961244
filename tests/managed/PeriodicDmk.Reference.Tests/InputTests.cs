using PeriodicDmk.Reference.Systems;

namespace PeriodicDmk.Reference.Tests;

public class InputTests
{
    public static TheoryData<string> WorkloadNames => [.. Workloads.Names];

    [Theory]
    [MemberData(nameof(WorkloadNames))]
    public void A_workload_is_neutral_repeatable_and_inside_its_cell(string name)
    {
        ChargeSystem system = Workloads.Create(name, 2000);
        int d = system.Dimension;

        Assert.Equal(0, system.Charges.Sum(), 1e-12);
        Assert.Equal(system.Positions, Workloads.Create(name, 2000).Positions);
        Assert.NotEqual(system.Positions, Workloads.Create(name, 2000, seed: 2).Positions);
        Assert.All(system.Positions.Chunk(d), point => Assert.InRange(point[^1], 0, system.Cell[^1]));
    }

    [Fact]
    public void The_triclinic_cell_has_the_edges_and_angles_of_the_paper()
    {
        double[][] a = [.. Workloads.Create("tri-slab", 0).Cell.Chunk(3)];
        double[] edges = [1, 10 * Math.Sqrt(2), 10 * Math.Sqrt(3)];
        for (int i = 0; i < 3; i++)
        {
            for (int j = 0; j < 3; j++)
            {
                Assert.Equal(i == j ? 1 : 0.5, a[i].Zip(a[j], (x, y) => x * y).Sum() / (edges[i] * edges[j]), 1e-15);
            }
        }
    }

    [Fact]
    public void The_melt_is_disordered_but_screened()
    {
        ChargeSystem melt = HardInputs.Create("melt", 216);
        double Madelung(ChargeSystem system) => -8 * Math.PI * Ewald.AtSources(system).Energy / system.Count;
        double braggPeak = melt.Positions.Chunk(3).Zip(melt.Charges, (x, q) => q * double.CosPi(x.Sum())).Average();

        Assert.InRange(Madelung(melt), 1, 2);
        Assert.InRange(braggPeak, -0.3, 0.3);
    }

    [Fact]
    public void An_unknown_name_is_refused_with_the_choices()
    {
        Assert.Contains("tri-iso", Assert.Throws<ArgumentException>(() => Workloads.Create("cube", 1)).Message);
        Assert.Contains("water", Assert.Throws<ArgumentException>(() => HardInputs.Create("ice", 1)).Message);
    }

    [Fact]
    public void A_sample_has_distinct_points_and_takes_all_of_a_small_system()
    {
        Assert.Equal(200, new Sample(250, 200).Indices.Distinct().Count());
        Assert.Equal([1, 2, 3, 4], new Sample(2, 200).Pick([1, 2, 3, 4], width: 2));
    }

    [Fact]
    public void An_error_is_relative_to_the_exact_values_or_to_the_floor()
    {
        var measure = new ErrorMeasure(new([4, 0, 0, 0, 2, 0, 0, 0, 2], [0, 0, 0, 1, 1, 1], [3, -3]));
        double floor = 3 / (4 * Math.PI * 2);

        Assert.Equal(0.01, measure.Potential([101.0, -99], [100, -100]), 1e-15);
        Assert.Equal(0.1 / floor, measure.Potential([0.1, 0.1], [0, 0]), 1e-15);
        Assert.Equal(0.5 / (floor / 2), measure.Gradient([0.3, 0.4, 0], [0, 0, 0]), 1e-14);
        Assert.Equal(1 / 600.0, measure.Energy(8, new([100, -100], [], 7, [])), 1e-15);
        Assert.Equal(0.5 / 600, measure.Virial([1.3, 2, 2, 1.4], new([100, -100], [], 7, [1, 2, 2, 1])), 1e-15);
        Assert.Equal(double.PositiveInfinity, measure.Potential([1, double.NaN, 1], [1, 1, 2]));
        Assert.Equal(double.PositiveInfinity, measure.Energy(double.NaN, new([1], [], 7, [])));
    }

    [Theory]
    [InlineData(1e-200)]
    [InlineData(1e200)]
    public void An_error_does_not_depend_on_the_size_of_the_charges(double size)
    {
        var measure = new ErrorMeasure(new([1, 0, 0, 1], [0, 0], [size]));

        Assert.Equal(0.25, measure.Potential([5 * size], [4 * size]), 1e-15);
        Assert.Equal(Math.Tau, measure.Gradient([0.6 * size, 0.8 * size], [0, 0]), 1e-14);
    }

    [Fact]
    public void Half_of_one_cluster_lies_within_its_half_mass_radius()
    {
        double[][] points = [.. Workloads.Create("one-cluster", 4001).Positions.Chunk(3)];
        static double Median(IEnumerable<double> values) => values.Order().ElementAt(2000);
        double[] centre = [.. Enumerable.Range(0, 3).Select(k => Median(points.Select(point => point[k])))];

        double radius = Math.Sqrt(Median(points.Select(point => point.Zip(centre, (x, c) => (x - c) * (x - c)).Sum())));

        Assert.Equal(0.01 / Math.Sqrt(Math.Cbrt(4) - 1), radius, 5e-4);
    }

    [Theory]
    [InlineData("clump", 1, 1200)]
    [InlineData("opposite-clumps-2d", 2, 0)]
    [InlineData("small-clumps-2d", 4, 0)]
    [InlineData("opposite-small-clumps", 4, 0)]
    public void Clumps_are_tight_and_of_one_sign(string name, int clumps, double netCharge)
    {
        ChargeSystem system = Clumps.Create(name, 1200).System;
        double[][] points = [.. system.Positions.Chunk(name.EndsWith("-2d", StringComparison.Ordinal) ? 2 : 3)];
        double Apart(int i, int j) => points[i].Zip(points[j], (x, y) => Math.Abs(x - y)).Max();

        int[] starts = [.. Enumerable.Range(1, 1199).Where(j => Apart(j - 1, j) > 1e-5)];

        Assert.Equal(clumps - 1, starts.Length);
        Assert.Equal(starts, Enumerable.Range(1, 1199).Where(j => system.Charges[j - 1] != system.Charges[j]));
        Assert.Equal(netCharge, system.Charges.Sum());
        Assert.Equal(name.StartsWith("opposite", StringComparison.Ordinal), starts.Any(j => Apart(j - 1, j) < 2e-4));
    }
}
