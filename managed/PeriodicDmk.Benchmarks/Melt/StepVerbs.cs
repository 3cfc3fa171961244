using PeriodicDmk.Benchmarks.Peers;

namespace PeriodicDmk.Benchmarks.Melt;

/// <summary>A step of molecular dynamics, beside GROMACS's and LAMMPS's at equal measured force error.</summary>
internal static class StepVerbs
{
    private const string CapVariable = "PDMK_CPU_LEVEL";

    private static readonly Subject[] Subjects =
    [
        new("melt", "molten silica", Silica.Bulk, [new Gromacs(), new Pppm()], [1e-3, 1e-4, 1e-5]),
        new("water", "SPC/E water", Water.Bulk, [new Gromacs(), new Pppm()], [1e-3, 1e-4, 1e-5]),
        new("slab", "a slab of molten silica", Silica.Slab, [new Pppm()], [1e-4]),
    ];

    public static IEnumerable<Command> Create() => Subjects.Select(Create);

    /// <summary>Makes the liquids, and the peers' settings for each error.</summary>
    public static void Prepare()
    {
        foreach (Subject subject in Subjects.Where(subject => subject.Peers.All(peer => peer.Program.IsAvailable)))
        {
            Flight flight = subject.Make();
            foreach (IPeer peer in subject.Peers)
            {
                Array.ForEach(subject.Goals, goal => Shortlist.For(peer, flight, goal));
            }
        }
    }

    private static Command Create(Subject subject)
    {
        string[] names = [.. subject.Peers.Select(peer => peer.Name.ToLowerInvariant())];
        Option<string[]> only = Selection.List("--only", "The peers.", names).AcceptOnlyFromAmong(names);
        Option<double[]> goals = Selection.List("--errors", "The rms force errors, from 1e-6 to 1e-2.", subject.Goals);
        Option<int> rounds = Selection.Positive("--repeat", "The rounds, of which the fastest counts.", 4);
        Option<string?> plot = Plots.FileOption($"docs/images/{subject.Verb}.png");
        string peers = string.Join(" and ", subject.Peers.Select(peer => peer.Name));
        var command = new Command(subject.Verb, $"A step of {subject.Title}, against {peers} at equal force error.")
        {
            only, goals, rounds, plot,
        };
        command.SetAction(parsed => Run(
            subject with
            {
                Peers = [.. subject.Peers.Where((_, i) => parsed.GetRequiredValue(only).Contains(names[i]))],
                Goals = parsed.GetRequiredValue(goals),
            },
            parsed.GetValue(rounds),
            parsed.GetValue(plot)));
        return command;
    }

    private static void Run(Subject subject, int rounds, string? plot)
    {
        if (!subject.Goals.All(goal => goal is >= 1e-6 and <= 1e-2))
        {
            throw new ArgumentException("--errors must be from 1e-6 to 1e-2.");
        }

        IPeer[] peers = [.. subject.Peers.Where(peer => peer.Program.IsAvailable)];
        if (peers.Length == 0)
        {
            return;
        }

        // conda-forge's builds stop at AVX2.
        Environment.SetEnvironmentVariable(CapVariable, Environment.GetEnvironmentVariable(CapVariable) ?? "x86-64-v3");
        Flight flight = subject.Make();
        string title = $"A step of {subject.Title}: {flight.System.Count:N0} atoms, one thread";
        Console.WriteLine($"{title}. Microseconds per atom and step. Ours at {NativeRuntime.CpuLevel}, against "
            + $"{string.Join(" and ", peers.Select(peer => peer.Program.Build))}.");
        var ours = new OurSteps(flight);
        Race[] races = [.. peers.SelectMany(peer => subject.Goals.Select(goal => Shortlist.For(peer, flight, goal))
            .Where(shortlist => shortlist.Length > 0).Select(shortlist => new Race(peer, flight, shortlist, ours)))];
        for (int round = 0; round < rounds; round++)
        {
            Array.ForEach(races, race => race.RunRound());
        }

        if (races.Length > 0)
        {
            Report(races, 1e6 / flight.System.Count, title, plot);
        }
    }

    private static void Report(Race[] races, double scale, string title, string? plot)
    {
        MarkdownTable.Begin(
            "Peer", "Its error", "Its time", "Our error", "Our time", "Speed-up", "Its settings", "Ours");
        foreach (Race race in races)
        {
            MarkdownTable.Row(
                race.PeerName,
                Text.Error(race.Theirs.Error),
                $"{scale * race.Theirs.Seconds:0.00}",
                Text.Error(race.Ours.Error) + (race.Ours.Error > race.Theirs.Error ? " **over**" : ""),
                $"{scale * race.Ours.Seconds:0.00}",
                Text.Ratio(race.Theirs.Seconds / race.Ours.Seconds),
                race.Theirs.Settings,
                race.Ours.Settings);
        }

        if (plot is not null)
        {
            IEnumerable<(string Name, StepCost Cost)> points = races
                .Where(race => race.PeerName == races[0].PeerName).Select(race => ("PeriodicDmk", race.Ours))
                .Concat(races.Select(race => (race.PeerName, race.Theirs)));
            Plots.TimeAgainstError(
                [.. points.Select(point => (point.Name, point.Cost.Error, scale * point.Cost.Seconds))],
                new(title, "Measured rms force error over the rms force", "Microseconds per atom and step"),
                plot);
        }
    }

    private sealed record Subject(string Verb, string Title, Func<Flight> Make, IPeer[] Peers, double[] Goals);
}
