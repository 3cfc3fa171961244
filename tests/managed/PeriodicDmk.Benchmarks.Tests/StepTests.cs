using PeriodicDmk.Benchmarks.Melt;
using PeriodicDmk.Benchmarks.Peers;
using PeriodicDmk.Reference;
using PeriodicDmk.Reference.Systems;

namespace PeriodicDmk.Benchmarks.Tests;

public class StepTests
{
    private static readonly Flight Salt = InFlight(HardInputs.Create("melt", 1).Strained([3, 0, 0, 0, 3, 0, 0, 0, 3]));

    [Fact]
    public void A_flight_is_exact_in_single_precision_nanometres()
    {
        float[] positions = [.. Salt.At(-20).Select(x => (float)(x / 10))];
        for (int step = 0; step < 20; step++)
        {
            positions = [.. positions.Zip(Salt.Velocities, (x, v) => x + (float)(v / 10))];
        }

        Assert.NotEqual(Salt.At(-20), Salt.At(0));
        Assert.Equal(Salt.System.Positions, positions.Select(x => 10.0 * x));
    }

    [Fact]
    public void Flights_that_exclude_other_pairs_share_no_cached_forces() => Assert.NotEqual(
        InFlight(Salt.System.WithPairs(new ScaledPair(0, 1))).Key,
        InFlight(Salt.System.WithPairs(new ScaledPair(0, 2))).Key);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Our_timed_steps_come_just_within_the_error_asked(bool isSlab)
    {
        ChargeSystem system = Salt.System.WithPeriodic(true, true, !isSlab).WithPairs(new(0, 1), new(2, 3));
        var ours = new OurSteps(InFlight(system));

        Assert.InRange(ours.Measure(ours.ToleranceFor(1e-4)).Error, 2e-5, 1e-4);
    }

    [Theory]
    [InlineData(4, 0.3)]
    [InlineData(6, 5)]
    public void A_candidate_is_brought_to_the_goal(int order, double prefactor)
    {
        double Error(MeshSetting s) =>
            double.Hypot(4e-5, prefactor * Math.Pow(s.Alpha * Salt.Edges[0] / s.Grid[0], order + 1));

        Tuned tuned = new Shortlist(Salt, 1e-4, Error).Tune(new("mesh", order, 8))!;

        Assert.Equal(Error(tuned.Setting), tuned.Error);
        Assert.InRange(tuned.Error, 1e-4 / Shortlist.Leeway, 1e-4 * Shortlist.Leeway);
        Assert.InRange(tuned.Setting.Cutoff, 6, 10);
    }

    [Fact]
    public void A_candidate_that_cannot_reach_the_goal_is_dropped() =>
        Assert.Null(new Shortlist(Salt, 1e-6, _ => 3e-6).Tune(new("mesh", 5, 8)));

    [Theory]
    [InlineData(87, 84)]
    [InlineData(104.5, 108)]
    [InlineData(131, 128)]
    public void Grids_have_small_factors(double wanted, int size) => Assert.Equal(size, Shortlist.QuickSize(wanted));

    [Fact]
    public void Lammps_pays_for_a_pair_list_once_in_its_life()
    {
        const string Log = "Loop time of 2.3 on 1 procs for 5 steps\nPair    | 1.2 | 1.2\nNeigh   | 0.3 | 0.3\n"
            + "Neighbor list builds = 1\n";

        Assert.Equal(0.43, Pppm.SecondsIn(Log, 5), 1e-12);
        Assert.Throws<InvalidOperationException>(() => Pppm.SecondsIn(Log.Replace("= 1", "= 0"), 5));
    }

    [Fact]
    public void Gromacs_is_timed_by_the_wall_clock()
    {
        const string Log = "   Core t (s)   Wall t (s)        (%)\n       Time:        3.900        4.000       97.5\n";

        Assert.Equal(0.1, Gromacs.SecondsIn(Log, 40), 1e-12);
        Assert.Throws<InvalidOperationException>(() => Gromacs.SecondsIn("Fatal error", 40));
    }

    private static Flight InFlight(ChargeSystem system) =>
        new("test", system, Flight.ThermalVelocities(system.Charges.Select(_ => 20.0), 1000, 1));
}
