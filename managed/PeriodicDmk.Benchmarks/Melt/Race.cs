using PeriodicDmk.Benchmarks.Peers;

namespace PeriodicDmk.Benchmarks.Melt;

/// <summary>A peer's fastest setting for one error, and ours at no larger an error, timed in turn.</summary>
internal sealed class Race
{
    private readonly List<StepCost> _theirRounds = [];
    private readonly List<StepCost> _ourRounds = [];
    private readonly Func<StepCost> _timeTheirs;
    private readonly Func<StepCost> _timeOurs;

    public Race(IPeer peer, Flight flight, Tuned[] shortlist, OurSteps ours)
    {
        (MeshSetting setting, double error) = Fastest(peer, flight, shortlist);
        double tolerance = ours.ToleranceFor(error);
        PeerName = peer.Name;
        _timeTheirs = () => new(peer.Seconds(flight, setting, isGlance: false), error, setting.ToString());
        _timeOurs = () => ours.Measure(tolerance);
    }

    public string PeerName { get; }

    public StepCost Theirs => _theirRounds.MinBy(cost => cost.Seconds)!;

    public StepCost Ours => _ourRounds.MinBy(cost => cost.Seconds)!;

    public void RunRound()
    {
        _theirRounds.Add(_timeTheirs());
        _ourRounds.Add(_timeOurs());
    }

    // This depends on the machine, so it is found anew in each run.
    private static Tuned Fastest(IPeer peer, Flight flight, Tuned[] shortlist)
    {
        if (shortlist.Length == 1 && peer.OtherKernels.Count == 0)
        {
            return shortlist[0];
        }

        (MeshSetting Setting, double Seconds) Glance(MeshSetting setting)
        {
            double seconds = peer.Seconds(flight, setting, isGlance: true);
            Console.Error.WriteLine($"  {peer.Name}, {Text.Seconds(seconds)}: {setting}");
            return (setting, seconds);
        }

        // One glance may fall in a slow spell of the machine, which would cost the peer its best setting.
        MeshSetting BestOf(IEnumerable<MeshSetting> settings) =>
            settings.Concat(settings).Select(Glance).MinBy(glance => glance.Seconds).Setting;

        MeshSetting usual = BestOf(shortlist.Select(tuned => tuned.Setting));
        MeshSetting best = peer.OtherKernels.Count == 0
            ? usual
            : BestOf([usual, .. peer.OtherKernels.Select(kernel => usual with { Kernel = kernel })]);
        return Array.Find(shortlist, tuned => tuned.Setting == best) ?? Shortlist.WithKernel(peer, flight, best);
    }
}
