using PeriodicDmk.IO;
using PeriodicDmk.Ranks;

namespace PeriodicDmk.Cli.Ranks;

/// <summary>The ranks of one <c>pdmk eval</c>, and which of them hold the input.</summary>
/// <remarks>
/// Of an NPZ file, each reads its own rows, and all take the same steps. Any other input is the first rank's, which
/// runs the command as one process would; the others only help it to evaluate, with no points of their own.
/// </remarks>
internal sealed class Team
{
    /// <param name="ranks">All of them make the team together.</param>
    /// <param name="input">The input's path.</param>
    /// <param name="needsAllSites">What was asked for that cannot be done with divided rows, if anything.</param>
    /// <param name="terminal">Is warned of that.</param>
    public Team(RankGroup ranks, string input, string? needsAllSites, Terminal terminal)
    {
        Ranks = ranks;
        bool isArchive = IsNumPy(input);
        Dividing = isArchive && needsAllSites is null ? ranks : null;
        if (isArchive && needsAllSites is not null && ranks.Size > 1)
        {
            terminal.Warn($"{needsAllSites} makes rank 0 hold the whole input and output; the work is still shared");
        }
    }

    public RankGroup Ranks { get; }

    /// <summary>The ranks, if each holds its own rows.</summary>
    public RankGroup? Dividing { get; }

    public bool OnlyHelps => Dividing is null && Ranks.Rank > 0;

    private bool Leads => Dividing is null && Ranks.Rank == 0;

    /// <summary>This rank's part of a file of targets; null where it reads them as one process does.</summary>
    public (ReadOnlyMemory<double>, IReadOnlyList<string>)? ReadTargets(string path, Problem problem) =>
        Dividing is null ? null
        : IsNumPy(path) ? StructureFile.ReadPoints(path, problem.Dimension, lengthUnit: null, Ranks)
        : Ranks.Rank == 0 ? null
        : (default, []);

    /// <summary>Tells the helping ranks of an evaluation, in so many rounds or else with the kept solver.</summary>
    public void Announce(Problem problem, SolverOptions options, Wanted wanted, int? rounds)
    {
        if (Leads)
        {
            Lattice cell = problem.Structure.Cell;
            double constant = options.Units.GetCoulombConstant(cell.Dimension);
            Ranks.Collect(new Order(
                IsWork: true, wanted, rounds ?? 0, problem.Sets, problem.IsComplex, problem.Structure.HasDipoles,
                constant, problem.Screening));
            Ranks.Join<double>(Cells.Vectors(cell));
            Ranks.Join<bool>(Cells.Periodic(cell));
            Ranks.Join(problem.Bloch.Span);
        }
    }

    /// <summary>Takes part in each evaluation that the first rank announces, until it finishes.</summary>
    public void Help(SolverOptions options, CancellationToken cancellation)
    {
        using var solver = new KeptSolver();
        while (Ranks.Collect(default(Order))[0] is { IsWork: true } order)
        {
            Lattice cell = Cells.FromRows(Ranks.Join<double>([]), Ranks.Join<bool>([]));
            var empty = new PeriodicStructure(cell, StructureFormat.None, positions: default)
            {
                SetCount = order.Sets,
                IsComplex = order.IsComplex,
                HasDipoles = order.HasDipoles,
            };
            var problem = new Problem(empty, empty, new("", UnitSystem.Custom(order.CoulombConstant)))
            {
                Bloch = Ranks.Join<double>([]),
                Screening = order.Screening,
                Team = this,
            };
            _ = order.Rounds > 0
                ? new Evaluation(problem, options, order.Wanted, order.Rounds, cancellation)
                : new Evaluation(problem, options, order.Wanted, solver, cancellation);
        }
    }

    /// <summary>Dismisses the helping ranks. A failure of theirs comes out here, before the output appears.</summary>
    public void Finish()
    {
        if (Leads)
        {
            Ranks.Collect(default(Order));
        }
    }

    /// <summary>A round as one report gives it. Each of its two stages ends with the slowest rank.</summary>
    public Round OfAll(Round round)
    {
        TimeSpan setup = Ranks.Collect(round.Setup).Max();
        TimeSpan total = Ranks.Collect(round.Setup + round.Evaluate).Max();
        return round with { Plan = round.Plan.OfAll(Ranks), Setup = setup, Evaluate = total - setup };
    }

    // The first rank decides for all. A pipe has no length, and would lose what was read of it.
    private bool IsNumPy(string path)
    {
        Span<byte> head = [0, 0, 0, 0];
        if (Ranks.Rank == 0 && new FileInfo(AtomicFile.FollowLinks(path)) is { Exists: true, Length: > 3 })
        {
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
            file.ReadExactly(head);
        }

        return Ranks.Collect(head is [(byte)'P', (byte)'K', 3, 4] or [0x93, (byte)'N', (byte)'U', (byte)'M'])[0];
    }

    private readonly record struct Order(
        bool IsWork, Wanted Wanted, int Rounds, int Sets, bool IsComplex, bool HasDipoles, double CoulombConstant,
        double Screening);
}
