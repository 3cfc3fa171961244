namespace PeriodicDmk.IO;

/// <summary>A file that appears whole or not at all: it is written beside its place, and then renamed.</summary>
internal sealed class AtomicFile : IDisposable
{
    private readonly string _path;
    private readonly FileStream _stream;

    public AtomicFile(string path, FileShare share = FileShare.None)
    {
        _path = FollowLinks(path);
        string folder = Path.GetDirectoryName(_path) ?? _path;
        if (Directory.Exists(_path))
        {
            throw new IOException($"{path} is a folder.");
        }

        if (!Directory.Exists(folder))
        {
            throw new DirectoryNotFoundException($"{path} cannot be written: there is no folder {folder}.");
        }

        try
        {
            string draft = Path.Join(folder, $".pdmk-{Path.GetRandomFileName()}");
            _stream = new FileStream(draft, FileMode.CreateNew, FileAccess.Write, share, bufferSize: 1 << 16);
        }
        catch (UnauthorizedAccessException error)
        {
            throw new UnauthorizedAccessException($"{path} cannot be written: permission denied.", error);
        }
    }

    public FileStream Stream => _stream;

    /// <summary>The full path of a file, with every symbolic link in it followed.</summary>
    public static string FollowLinks(string path)
    {
        var file = new FileInfo(Path.TrimEndingDirectorySeparator(Path.GetFullPath(path)));
        if (file.DirectoryName is not string folder)
        {
            return file.FullName;
        }

        file = new FileInfo(Path.Join(FollowLinks(folder), file.Name));
        return file.LinkTarget is null ? file.FullName : FollowLinks(file.ResolveLinkTarget(true)!.FullName);
    }

    public void Commit()
    {
        _stream.Dispose();
        if (!OperatingSystem.IsWindows() && File.Exists(_path))
        {
            File.SetUnixFileMode(_stream.Name, File.GetUnixFileMode(_path));
        }

        File.Move(_stream.Name, _path, overwrite: true);
    }

    public void Dispose()
    {
        try
        {
            _stream.Dispose();
        }
        finally
        {
            File.Delete(_stream.Name);
        }
    }
}
