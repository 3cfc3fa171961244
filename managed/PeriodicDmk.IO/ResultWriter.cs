using PeriodicDmk.IO.Writers;

namespace PeriodicDmk.IO;

/// <summary>Writes results frame by frame as extended XYZ, CSV or NPZ, with full precision.</summary>
/// <remarks>The file appears on <see cref="Commit"/>. Without that call, an earlier file of its name stays.</remarks>
public sealed class ResultWriter : IDisposable
{
    private readonly AtomicFile _file;
    private readonly IFrameWriter _frames;
    private bool _closed;

    /// <summary>Starts a file.</summary>
    /// <param name="path">The file; its extension is .xyz, .extxyz, .csv, .tsv or .npz.</param>
    /// <exception cref="ArgumentException">The extension is another.</exception>
    /// <exception cref="IOException">The file cannot be made.</exception>
    public ResultWriter(string path)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        string extension = Path.GetExtension(path).ToUpperInvariant();
        Format = extension switch
        {
            ".XYZ" or ".EXTXYZ" => StructureFormat.Xyz,
            ".CSV" or ".TSV" => StructureFormat.Csv,
            ".NPZ" => StructureFormat.Npz,
            _ => throw new ArgumentException($"The output {path} must end in .xyz, .extxyz, .csv, .tsv or .npz."),
        };
        _file = new AtomicFile(path);
        _frames = Format switch
        {
            StructureFormat.Xyz => new XyzWriter(_file.Stream),
            StructureFormat.Csv => new CsvWriter(_file.Stream, extension == ".TSV" ? '\t' : ','),
            _ => new NpzWriter(new NpzArchive(_file.Stream)),
        };
    }

    /// <summary>The format that the extension chose.</summary>
    public StructureFormat Format { get; }

    internal string DraftPath => _file.Stream.Name;

    /// <summary>Appends a frame. In XYZ and CSV, each set of charges is a frame of its own.</summary>
    /// <param name="structure">The sites.</param>
    /// <param name="results">What was computed for them.</param>
    /// <param name="cancellationToken">Stops the writing, after which the file cannot be committed.</param>
    /// <exception cref="ArgumentException">An array's length does not fit the structure.</exception>
    public void Write(PeriodicStructure structure, SiteResults results, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(structure);
        ArgumentNullException.ThrowIfNull(results);
        ObjectDisposedException.ThrowIf(_closed, this);
        results.Check(structure, targetsAreRows: Format != StructureFormat.Npz);

        // Half a frame must never be committed.
        _closed = true;
        if (Format == StructureFormat.Npz)
        {
            _frames.Write(structure, results, cancellationToken);
        }
        else
        {
            WriteTables(structure, results, cancellationToken);
        }

        _closed = false;
    }

    /// <summary>Finishes the file and puts it in place.</summary>
    public void Commit()
    {
        ObjectDisposedException.ThrowIf(_closed, this);
        _closed = true;
        _frames.Finish();
        _file.Commit();
    }

    /// <summary>Discards the file unless it was committed.</summary>
    public void Dispose()
    {
        _closed = true;
        _file.Dispose();
    }

    // A table has one charge to a row, and no row without a result.
    private void WriteTables(PeriodicStructure structure, SiteResults results, CancellationToken cancellation)
    {
        for (int set = 0; set < (structure.SetCount ?? 1); set++)
        {
            PeriodicStructure rows = results.TargetsOnly
                ? new(structure.Cell, structure.Format, positions: default) { LengthUnit = structure.LengthUnit }
                : structure.OfSet(set);
            _frames.Write(rows, results.OfSet(set, structure.SetCount), cancellation);
        }
    }
}
