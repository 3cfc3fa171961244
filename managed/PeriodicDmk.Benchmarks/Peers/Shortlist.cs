using PeriodicDmk.Benchmarks.Melt;

namespace PeriodicDmk.Benchmarks.Peers;

/// <summary>A setting with its measured force error.</summary>
internal sealed record Tuned(MeshSetting Setting, double Error);

/// <summary>Brings each of a peer's candidates to a force error. Nothing here is timed, so it can be kept.</summary>
/// <param name="flight">The system.</param>
/// <param name="goal">The rms force error over the rms force.</param>
/// <param name="errorOf">Measures a setting.</param>
internal sealed class Shortlist(Flight flight, double goal, Func<MeshSetting, double> errorOf)
{
    /// <summary>The error may be this many times the goal, or as much less.</summary>
    public const double Leeway = 1.1;

    private const int Attempts = 5;

    // The share of the error that goes to the cutoff. The cost is least, and very flat, about here.
    private const double CutoffShare = 0.5;

    // The grid's spacing times Ewald's parameter, as the last candidate of each kind needed it.
    private readonly Dictionary<(string Method, int Order), double> _fineness = [];

    public static Tuned[] For(IPeer peer, Flight flight, double goal)
    {
        var shortlist = new Shortlist(flight, goal, setting => flight.ErrorOf(peer.Forces(flight, setting)));
        MeshSetting[] candidates = [.. peer.Candidates(flight, goal)];
        string digest = Cache.Digest(flight.Key, peer.Program.Build, candidates);
        Tuned[] reached = Cache.GetOrAdd<Tuned[]>(
            $"{peer.Name}-{flight.Name}-{Text.Power(goal)}-{digest}",
            () => [.. candidates.Select(shortlist.Tune).OfType<Tuned>()]);
        if (reached.Length == 0)
        {
            Console.WriteLine($"SKIPPED: {peer.Name} at {Text.Power(goal)}, which none of its settings reaches.");
        }

        return reached;
    }

    /// <summary>A setting with another pair loop, which may miss other pairs.</summary>
    public static Tuned WithKernel(IPeer peer, Flight flight, MeshSetting setting) => new(setting, Cache.GetOrAdd(
        $"{peer.Name}-{flight.Name}-error-{Cache.Digest(flight.Key, peer.Program.Build, setting)}",
        () => flight.ErrorOf(peer.Forces(flight, setting))));

    /// <summary>The nearest size at which FFTs are quick: a multiple of 4 with no prime factor over 7.</summary>
    public static int QuickSize(double size) => Enumerable.Range(2, 1024)
        .Where(n => 1024L * 729 * 625 * 343 % n == 0).Select(n => 4 * n).MinBy(n => Math.Abs(Math.Log(n / size)));

    /// <summary>Picks a grid that suits the cutoff, and then moves the cutoff until the error is the goal.</summary>
    public Tuned? Tune(MeshSetting candidate)
    {
        double reach = Reach(candidate.Cutoff);
        double alpha = reach / candidate.Cutoff;
        (string, int Order) kind = (candidate.Method, candidate.Order);
        if (!_fineness.TryGetValue(kind, out double fineness))
        {
            double guess = 1.6 * Math.Pow(goal, 1.0 / (kind.Order + 0.5));
            MeshSetting probe = candidate with { Alpha = alpha, Grid = Grid(candidate, guess / alpha) };
            fineness = _fineness[kind] = Spacing(probe) * alpha * Correction(errorOf(probe), kind.Order);
        }

        MeshSetting setting = candidate with { Grid = Grid(candidate, fineness / alpha) };
        alpha = fineness / Spacing(setting);
        Tuned? best = null;
        for (int attempt = 0; attempt < Attempts && reach / alpha < 1.5 * candidate.Cutoff; attempt++)
        {
            setting = setting with { Alpha = alpha, Cutoff = reach / alpha };
            double error = errorOf(setting);
            Console.Error.WriteLine($"  {Text.Error(error)}: {setting}");
            alpha *= Correction(error, kind.Order);
            if (error <= Leeway * goal && !(best?.Setting.Cutoff < setting.Cutoff))
            {
                (best, _fineness[kind]) = (new(setting, error), Spacing(setting) * alpha);
                if (error >= goal / Leeway)
                {
                    break;
                }
            }
        }

        return best;
    }

    // The mesh's error goes as about this power of Ewald's parameter.
    private double Correction(double error, int order) =>
        Math.Clamp(Math.Pow(goal / error, 1.0 / (order + 0.5)), 0.7, 1.4);

    // Ewald's parameter times the cutoff, by Kolafa and Perram's estimate of the pairs left out.
    private double Reach(double cutoff)
    {
        double meanSquare = flight.System.Charges.Average(charge => charge * charge);
        double scale = 2 * Flight.CoulombConstant * meanSquare / Math.Sqrt(cutoff * Math.Pow(flight.Spacing, 3));
        return Math.Sqrt(Math.Log(scale / (CutoffShare * goal * flight.RmsForce)));
    }

    private double[] Extents(MeshSetting setting) => [.. flight.Edges[..2], setting.Padding * flight.Edges[2]];

    private int[] Grid(MeshSetting setting, double spacing) =>
        [.. Extents(setting).Select(extent => QuickSize(extent / spacing))];

    private double Spacing(MeshSetting setting) =>
        Extents(setting).Zip(setting.Grid, (extent, size) => extent / size).GeometricMean();
}
