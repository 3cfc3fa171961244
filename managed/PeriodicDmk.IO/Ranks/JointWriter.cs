using Microsoft.Win32.SafeHandles;
using PeriodicDmk.IO.Writers;
using PeriodicDmk.Ranks;

namespace PeriodicDmk.IO;

/// <summary>Results of divided frames, as one NPZ file that appears once every rank has written its rows.</summary>
internal sealed class JointWriter : IDisposable
{
    private readonly RankGroup _ranks;
    private readonly AtomicFile? _draft;
    private readonly SafeFileHandle _file;
    private readonly NpzWriter _frames;

    public JointWriter(string path, RankGroup ranks)
    {
        _ranks = ranks;
        _draft = ranks.Rank == 0 ? new AtomicFile(path, FileShare.ReadWrite) : null;
        try
        {
            // The folder may be mounted elsewhere on another machine.
            string name = new(ranks.Join<char>(Path.GetFileName(_draft?.Stream.Name)));
            DraftPath = Path.Join(Path.GetDirectoryName(AtomicFile.FollowLinks(path)), name);
            _file = File.Exists(DraftPath)
                ? File.OpenHandle(DraftPath, FileMode.Open, FileAccess.Write, FileShare.ReadWrite)
                : throw new IOException($"{path} must lie in a folder that all ranks share.");
            _frames = new NpzWriter(new JointArchive(ranks, _file));
        }
        catch
        {
            _draft?.Dispose();
            throw;
        }
    }

    public string DraftPath { get; }

    public void Write(PeriodicStructure structure, SiteResults results, CancellationToken cancellation)
    {
        results.Check(structure, targetsAreRows: false);
        _frames.Write(structure, results, cancellation);
    }

    public void Commit()
    {
        // A network file system may report a full disk only now.
        _frames.Finish();
        RandomAccess.FlushToDisk(_file);
        _file.Dispose();
        _ranks.Agree();
        _draft?.Commit();
    }

    public void Dispose()
    {
        _file.Dispose();
        _draft?.Dispose();
    }
}
