using PeriodicDmk.IO;

namespace PeriodicDmk.Cli.Ranks;

/// <summary>The output of <c>pdmk eval</c>, which one process writes, or all ranks together.</summary>
/// <remarks>
/// When a rank dies, the launcher ends the others where they stand, with no time to unwind. So on ranks the draft is
/// made only once there are results, and the signal to stop removes it at once.
/// </remarks>
internal sealed class ResultFile : IDisposable
{
    private readonly string _path;
    private readonly Team? _team;
    private ResultWriter? _own;
    private JointWriter? _joint;
    private CancellationTokenRegistration _removal;

    public ResultFile(string path, Team? team)
    {
        (_path, _team) = (path, team);

        // A name or a folder that cannot be written is found out before the work.
        _own = team is null || team.Ranks.Rank == 0 ? new ResultWriter(path) : null;
        Format = _own?.Format ?? StructureFormat.Npz;
        if (team is not null)
        {
            _own?.Dispose();
            _own = null;
        }
    }

    public StructureFormat Format { get; }

    public void Write(PeriodicStructure structure, SiteResults results, CancellationToken cancellation)
    {
        if (_own is null && _joint is null)
        {
            string draft = _team?.Dividing is { } ranks
                ? (_joint = new(_path, ranks)).DraftPath
                : (_own = new(_path)).DraftPath;
            _removal = cancellation.Register(() => File.Delete(draft));
        }

        _own?.Write(structure, results, cancellation);
        _joint?.Write(structure, results, cancellation);
    }

    public void Commit()
    {
        _removal.Dispose();
        _own?.Commit();
        _joint?.Commit();
    }

    public void Dispose()
    {
        _removal.Dispose();
        _own?.Dispose();
        _joint?.Dispose();
    }
}
