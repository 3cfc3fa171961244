using System.IO.Compression;
using System.Numerics;
using System.Runtime.InteropServices;
using PeriodicDmk.IO.Text;
using PeriodicDmk.Ranks;

namespace PeriodicDmk.IO.Readers;

/// <summary>NumPy archives. Every shape of a frame is checked before any of its arrays is unpacked.</summary>
/// <remarks>The names of later frames end in _2, _3 and so on, as they do in our own results.</remarks>
internal sealed class NpzReader(
    ZipArchive archive, Stream file, long fileLength, string fileName, RankGroup? ranks, CancellationToken cancellation)
{
    private const string Sets = "charge_sets";
    private const string Dipoles = "dipoles";
    private const int MaxSets = 65536;

    private static readonly string[] Inputs = ["cell", "pbc", "positions", "targets", "bloch", Dipoles];

    // Ranks divide the rows of every other array.
    private static readonly string[] PerFrame = ["cell", "pbc", "bloch"];

    // Results, and what describes the sites without entering the sum.
    private static readonly string[] Harmless =
    [
        "potential", "gradient", "target_potential", "target_gradient", "virial", "energy", "forces", "stress",
        "species", "symbols", "numbers", "masses", "velocities", "ids", "hessian", "target_hessian", "torques",
    ];

    private long _unpackedBytes;
    private string _suffix = "";

    public static IEnumerable<PeriodicStructure> Read(LineReader lines, ReadOptions options)
    {
        (Stream stream, long fileLength) = lines.Rewind();
        using ZipArchive archive = OpenArchive(stream, lines);
        var reader = new NpzReader(archive, stream, fileLength, lines.Name, options.Ranks, options.CancellationToken);
        int frames = reader.CountFrames();
        string charges = options.ChargeColumn ?? (reader.Has(Sets) && !reader.Has("charges") ? Sets : "charges");
        string[] warnings = reader.WarnOfUnused(frames, charges);
        for (int frame = 1; frame <= frames; frame++)
        {
            reader._suffix = frame == 1 ? "" : $"_{frame}";
            yield return Guarded(lines, () => reader.ReadStructure(options, charges, warnings));
        }
    }

    public static double[] ReadPoints(LineReader lines, int dimension, RankGroup? ranks)
    {
        (Stream stream, long fileLength) = lines.Rewind();
        bool zipped = stream.ReadByte() == 'P';
        stream.Position = 0;
        if (!zipped)
        {
            var array = new NpyArray(stream, stream.Length, null, lines.Name, "of points", ranks);
            return Values(RequirePoints(array, dimension), default);
        }

        using ZipArchive archive = OpenArchive(stream, lines);
        var reader = new NpzReader(archive, stream, fileLength, lines.Name, ranks, default);
        return Guarded(lines, () => reader.ReadPoints(dimension));
    }

    private static ZipArchive OpenArchive(Stream stream, LineReader lines) => Guarded(lines, () =>
    {
        var archive = new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true);
        return archive.Entries.Count == 0 || archive.Entries.Any(entry => Path.GetExtension(entry.Name) == ".npy")
            ? archive
            : throw lines.Error(archive.GetEntry("xl/workbook.xml") is null
                ? Signatures.Compressed("zip")
                : Signatures.NotRead("an Excel workbook"));
    });

    private static T Guarded<T>(LineReader lines, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is InvalidDataException or IOException or ArgumentOutOfRangeException)
        {
            throw lines.Error($"this is no readable NPZ archive, as numpy.savez writes: {Excerpt.Cause(error)}");
        }
    }

    private static NpyArray RequirePoints(NpyArray array, int dimension) =>
        array.IsComplex ? throw array.Error("must be real")
        : array.Shape is [0] || (array.Shape is [_, long columns] && columns == dimension) ? array
        : throw array.Error($"has the shape {array.ShapeText}, but a {dimension}D cell needs (N, {dimension})");

    private static int CountSets(NpyArray array, long sites) =>
        array.Shape is not [long sets, long count] || count != sites
            ? throw array.Error($"has the shape {array.ShapeText}, but {sites} positions need (K, {sites})")
        : sets is < 1 or > MaxSets ? throw array.Error($"has {sets} sets, but must have from 1 to {MaxSets}")
        : sets * sites > array.MaxExtent
            ? throw array.Error($"has {sets * sites} charges; the limit is {array.MaxExtent}")
        : (int)sets;

    /// <summary>How often the dipoles must be repeated for each set to have its own.</summary>
    private static int CopiesOfDipoles(NpyArray array, long sites, int dimension, int? sets) =>
        array.Shape.SequenceEqual([sites, dimension]) || (array.Shape is [0] && sites == 0) ? sets ?? 1
        : sets is int count && array.Shape.SequenceEqual([count, sites, dimension]) ? 1
        : throw array.Error($"has the shape {array.ShapeText}, but {sites} positions need ({sites}, {dimension})" +
            (sets is null ? "" : $" or ({sets}, {sites}, {dimension})"));

    private static double[] Values(NpyArray? array, CancellationToken cancellation)
    {
        double[] values = GC.AllocateUninitializedArray<double>((int)(array?.ScalarCount ?? 0));
        array?.ReadInto(values, cancellation);
        return values;
    }

    private int CountFrames()
    {
        int frames = 1;
        bool Next(string name) => archive.GetEntry($"{name}_{frames + 1}.npy") is not null;
        while (Next("cell") || (Next("positions") && archive.GetEntry("cell.npy") is null))
        {
            frames++;
        }

        return frames;
    }

    private string[] WarnOfUnused(int frames, string charges)
    {
        HashSet<string> known = [.. Inputs, charges, .. Harmless];
        bool IsKnown(string name) => known.Contains(name) || (name.LastIndexOf('_') is > 0 and int mark &&
            Numbers.TryParseInteger(name.AsSpan(mark + 1), out long frame) && frame > 1 && frame <= frames &&
            known.Contains(name[..mark]));

        string[] unused =
            [.. archive.Entries.Select(entry => Path.ChangeExtension(entry.FullName, null)).Where(n => !IsKnown(n))];
        return unused is []
            ? []
            : [$"{fileName}: these arrays are ignored: {Excerpt.List(unused)}; " +
                $"the names that count are {Excerpt.List([.. Inputs, charges])}"];
    }

    private PeriodicStructure ReadStructure(ReadOptions options, string chargeName, string[] warnings)
    {
        List<string> notes = [.. warnings];
        double[]? vectors = options.Cell is null ? ReadCell() : null;
        Lattice cell = ReadBoundaries().MakeCell(vectors, options, Error, note => notes.Add($"{fileName}: {note}"));
        if (_suffix != "" && !Has("positions") && !Has(chargeName))
        {
            return new PeriodicStructure(cell, StructureFormat.Npz, positions: default) { Division = Divide(0) };
        }

        NpyArray positions = RequirePoints(Require("positions"), cell.Dimension);
        NpyArray? dipoles = options.Dipoles ? Require(Dipoles) : Find(Dipoles);
        NpyArray? charges =
            dipoles is null || options.ChargeColumn is not null ? Require(chargeName) : Find(chargeName);
        NpyArray? targets = Find("targets") is { } found ? RequirePoints(found, cell.Dimension) : null;
        NpyArray? bloch = Find("bloch");
        int? sets = chargeName == Sets && charges is not null ? CountSets(charges, positions.Shape[0]) : null;
        if (sets is null && charges is not null &&
            (charges.Shape is not ([_] or [_, 1]) || charges.Shape[0] != positions.Shape[0]))
        {
            throw charges.Error($"has the shape {charges.ShapeText}, but there are {positions.Shape[0]} positions" +
                (charges.Shape is [_, long count] && count == positions.Shape[0] ? $"; name it {Sets}" : ""));
        }

        if (bloch is not null && (bloch.IsComplex || bloch.ScalarCount != cell.Dimension))
        {
            throw bloch.Error(
                $"has the shape {bloch.ShapeText}, but a {cell.Dimension}D cell needs {cell.Dimension} real numbers");
        }

        if (options.Charges is { Count: > 0 })
        {
            throw Error(ChargeAssignment.NoSpecies);
        }

        int copies = dipoles is null ? 0 : CopiesOfDipoles(dipoles, positions.Shape[0], cell.Dimension, sets);
        T[] PerSet<T>(T[] values) =>
            copies == 1 ? values : [.. Enumerable.Repeat(values, copies).SelectMany(copy => copy)];
        return new PeriodicStructure(cell, StructureFormat.Npz, Values(positions, cancellation))
        {
            Notes = notes,
            Charges = charges is null ? new double[positions.ScalarCount / cell.Dimension]
                : charges.IsComplex ? [] : Values(charges, cancellation),
            ComplexCharges = charges is { IsComplex: true } ? ComplexValues(charges) : [],
            IsComplex = (charges?.IsComplex == true || dipoles?.IsComplex == true) && positions.Shape[0] > 0,
            Division = Divide(positions.Shape[0]),
            SetCount = sets,
            HasDipoles = dipoles is not null && positions.Shape[0] > 0,
            Dipoles = dipoles is { IsComplex: false } ? PerSet(Values(dipoles, cancellation)) : [],
            ComplexDipoles = dipoles is { IsComplex: true } ? PerSet(ComplexValues(dipoles)) : [],
            Targets = Values(targets, cancellation),
            ListsTargets = targets is not null,
            Bloch = Values(bloch, cancellation),
            IsVerbatimArchive = true,
        };
    }

    private double[] ReadPoints(int dimension)
    {
        NpyArray points = archive.Entries is [var only]
            ? Open(only)
            : Find("targets") ?? Find("positions") ?? Require("targets");
        return Values(RequirePoints(points, dimension), cancellation);
    }

    private double[]? ReadCell() => Find("cell") switch
    {
        null => null,
        { IsComplex: false, Shape: [2, 2] or [3, 3] } cell => Values(cell, cancellation),
        var cell => throw cell.Error($"has the shape {cell.ShapeText}, but must be real and (2, 2) or (3, 3)"),
    };

    // A later frame with no pbc of its own has the first one's.
    private Boundaries ReadBoundaries()
    {
        if ((Find("pbc") ?? (archive.GetEntry("pbc.npy") is { } first ? Open(first) : null)) is not NpyArray pbc)
        {
            return default;
        }

        return pbc is { IsComplex: false, Shape: [2 or 3] } && Values(pbc, cancellation) is var flags &&
            flags.All(flag => flag is 0 or 1)
            ? new(Array.ConvertAll(flags, flag => flag == 1))
            : throw pbc.Error($"must be one boolean for each of 2 or 3 directions; its shape is {pbc.ShapeText}");
    }

    private Complex[] ComplexValues(NpyArray array)
    {
        Complex[] values = GC.AllocateUninitializedArray<Complex>((int)(array.ScalarCount / 2));
        array.ReadInto(MemoryMarshal.Cast<Complex, double>(values.AsSpan()), cancellation);
        return values;
    }

    private Division? Divide(long sites) => ranks is null ? null : new(ranks, sites);

    private bool Has(string name) => archive.GetEntry($"{name}{_suffix}.npy") is not null;

    private NpyArray Require(string name) => Find(name) ?? throw Error(
        $"there is no array named {name}{_suffix}; the archive holds " +
        Excerpt.List(
            archive.Entries.Select(entry => Path.GetFileNameWithoutExtension(entry.Name)).DefaultIfEmpty("none")));

    private NpyArray? Find(string name) => archive.GetEntry($"{name}{_suffix}.npy") is { } entry ? Open(entry) : null;

    private NpyArray Open(ZipArchiveEntry entry)
    {
        string name = Excerpt.Of(Path.GetFileNameWithoutExtension(entry.Name));
        bool perPoint = !Array.Exists(PerFrame, whole => name.StartsWith(whole, StringComparison.Ordinal));
        Stream content = ranks is null ? entry.Open() : StoredEntry.Open(entry, file);
        var array = new NpyArray(content, entry.Length, entry.Crc32, fileName, name, perPoint ? ranks : null);
        _unpackedBytes += sizeof(double) * Math.Min(array.ScalarCount, uint.MaxValue);
        return Expansion.IsAllowed(_unpackedBytes, fileLength)
            ? array
            : throw Error(
                $"its {fileLength} bytes would unpack to {_unpackedBytes >> 20} MiB or more, beyond " +
                $"{Expansion.Limit}; if they are real, save them with numpy.savez");
    }

    private StructureFormatException Error(string cause) => new(fileName, 0, cause);
}
