using PeriodicDmk.IO.Readers;
using PeriodicDmk.IO.Text;
using PeriodicDmk.Ranks;

namespace PeriodicDmk.IO;

/// <summary>Reads structures from the formats of <see cref="StructureFormat"/>.</summary>
/// <remarks>
/// Whatever the bytes, reading ends in a result or a <see cref="StructureFormatException"/>. A file that cannot be
/// opened gives the usual <see cref="IOException"/> or <see cref="UnauthorizedAccessException"/>.
/// </remarks>
public static class StructureFile
{
    /// <summary>Reads the first frame of a file.</summary>
    /// <param name="path">The file.</param>
    /// <param name="options">What the file leaves out.</param>
    /// <returns>The structure.</returns>
    /// <exception cref="StructureFormatException">The file cannot be read rightly.</exception>
    public static PeriodicStructure Read(string path, ReadOptions? options = null) => ReadFrames(path, options).First();

    /// <summary>Reads the frames of a file one at a time, as they are asked for. There is at least one.</summary>
    /// <param name="path">The file.</param>
    /// <param name="options">What the file leaves out.</param>
    /// <returns>The frames.</returns>
    /// <exception cref="StructureFormatException">A frame cannot be read rightly.</exception>
    public static IEnumerable<PeriodicStructure> ReadFrames(string path, ReadOptions? options = null)
    {
        using FileStream stream = Open(path);
        foreach (PeriodicStructure frame in ReadStream(stream, path, options))
        {
            yield return frame;
        }
    }

    /// <summary>Reads the frames of a stream one at a time, and leaves it open. NPZ needs one that can seek.</summary>
    /// <param name="stream">The content of a file.</param>
    /// <param name="name">The file's name, for messages and as a hint at the format.</param>
    /// <param name="options">What the file leaves out.</param>
    /// <returns>The frames.</returns>
    /// <exception cref="StructureFormatException">A frame cannot be read rightly.</exception>
    public static IEnumerable<PeriodicStructure> ReadStream(Stream stream, string name, ReadOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(stream);
        ArgumentNullException.ThrowIfNull(name);
        options ??= new ReadOptions();
        using var lines = new LineReader(stream, name, options.CancellationToken);
        StructureFormat format = options.Format is StructureFormat given and not StructureFormat.None
            ? given
            : FormatDetector.Detect(lines);
        RefuseUnusedOptions(lines, format, options);
        IEnumerable<PeriodicStructure> frames = format == StructureFormat.Npz
            ? NpzReader.Read(lines, options)
            : ReadDrafts(lines, format, options.Dimension, options)
                .Select(draft => draft.Finish(format, options));
        foreach (PeriodicStructure frame in frames)
        {
            yield return frame;
        }
    }

    /// <summary>
    /// Reads bare points, such as targets: Cartesian, interleaved, and with no need of cell or charges.
    /// </summary>
    /// <remarks>
    /// A NumPy file gives its only array, or else <c>targets</c>, or else <c>positions</c>. Any other gives the sites
    /// of its first frame.
    /// </remarks>
    /// <param name="path">The file.</param>
    /// <param name="dimension">2 or 3.</param>
    /// <returns>The coordinates.</returns>
    /// <exception cref="StructureFormatException">
    /// The file cannot be read rightly, or has another dimension.
    /// </exception>
    public static ReadOnlyMemory<double> ReadPoints(string path, int dimension) =>
        ReadPoints(path, dimension, lengthUnit: null).Points;

    /// <summary>Reads excluded and scaled pairs from a table with rows <c>i j</c> or <c>i j scale</c>.</summary>
    /// <param name="path">The file. Sites count from 0, and a row with no scale excludes its pair.</param>
    /// <param name="siteCount">The number of sites, against which the indices are checked.</param>
    /// <returns>Two indices and one scale per pair.</returns>
    /// <exception cref="StructureFormatException">The file cannot be read rightly.</exception>
    public static (ReadOnlyMemory<int> Pairs, ReadOnlyMemory<double> Scales) ReadPairs(string path, int siteCount)
    {
        using FileStream stream = Open(path);
        using var lines = new LineReader(stream, path, CancellationToken.None);
        return PairReader.Read(lines, siteCount);
    }

    /// <summary>Reads bare points, in the given unit of length where both it and the file's are known.</summary>
    internal static (ReadOnlyMemory<double> Points, IReadOnlyList<string> Warnings) ReadPoints(
        string path, int dimension, double? lengthUnit, RankGroup? ranks = null)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(dimension, 2);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(dimension, 3);
        using FileStream stream = Open(path);
        using var lines = new LineReader(stream, path, CancellationToken.None);
        StructureFormat format = FormatDetector.Detect(lines);
        if (format == StructureFormat.Npz)
        {
            return (NpzReader.ReadPoints(lines, dimension, ranks), []);
        }

        Draft draft = ReadDrafts(lines, format, dimension, new()).First();
        return (draft.FinishPoints(dimension, lengthUnit), draft.Warnings);
    }

    private static FileStream Open(string path) =>
        new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 4096, FileOptions.SequentialScan);

    private static void RefuseUnusedOptions(LineReader lines, StructureFormat format, ReadOptions options)
    {
        string name = format.ToString().ToUpperInvariant();
        if (options.LammpsUnits is not null && format is not (StructureFormat.Lammps or StructureFormat.Dump))
        {
            throw lines.Error($"--lammps-units is for LAMMPS files, but this is {name}");
        }

        if (options.ChargeColumn is not null && format is StructureFormat.Poscar or StructureFormat.Xdatcar or
            StructureFormat.Gro or StructureFormat.Pqr or StructureFormat.Cif)
        {
            throw lines.Error($"--charge-column does not apply to {name}; --charge sets charges by species");
        }
    }

    private static IEnumerable<Draft> ReadDrafts(
        LineReader lines, StructureFormat format, int? dimension, ReadOptions options) => format switch
        {
            StructureFormat.Xyz => XyzReader.Read(lines, dimension, options),
            StructureFormat.Poscar or StructureFormat.Xdatcar => PoscarReader.Read(lines, format),
            StructureFormat.Cif => CifReader.Read(lines, options),
            StructureFormat.Lammps => [LammpsReader.Read(lines, options)],
            StructureFormat.Dump => DumpReader.Read(lines, options),
            StructureFormat.Pdb or StructureFormat.Pqr => PdbReader.Read(lines, format, options),
            StructureFormat.Gro => GroReader.Read(lines),
            StructureFormat.Csv => TableReader.Read(lines, dimension, options),
            _ => throw new ArgumentOutOfRangeException(nameof(format), format, "There is no such format."),
        };
}
