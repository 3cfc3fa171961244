using System.Numerics;
using System.Runtime.InteropServices;
using PeriodicDmk.IO.Readers;

namespace PeriodicDmk.IO;

/// <summary>
/// Point sources in a cell: one frame of a file, in the file's order, axes and length unit, or your own.
/// </summary>
public sealed class PeriodicStructure
{
    /// <summary>The most sites, and the most targets, that a structure holds.</summary>
    internal const int MaxCount = 100_000_000;

    private IReadOnlyList<string>? _warnings;

    /// <summary>Builds a structure from a copy of your own sites.</summary>
    /// <param name="cell">The cell, which fixes the dimension.</param>
    /// <param name="positions">The Cartesian positions, interleaved: x0 y0 z0 x1 ...</param>
    /// <param name="charges">One charge per site.</param>
    /// <exception cref="ArgumentException">The lengths do not match, or a value is not finite.</exception>
    public PeriodicStructure(Lattice cell, ReadOnlySpan<double> positions, ReadOnlySpan<double> charges)
        : this(cell, positions, charges.Length, charges) => Charges = charges.ToArray();

    /// <inheritdoc cref="PeriodicStructure(Lattice, ReadOnlySpan{double}, ReadOnlySpan{double})"/>
    public PeriodicStructure(Lattice cell, ReadOnlySpan<double> positions, ReadOnlySpan<Complex> charges)
        : this(cell, positions, charges.Length, MemoryMarshal.Cast<Complex, double>(charges)) =>
        ComplexCharges = charges.ToArray();

    internal PeriodicStructure(Lattice cell, StructureFormat format, ReadOnlyMemory<double> positions) =>
        (Cell, Format, Positions) = (cell, format, positions);

    private PeriodicStructure(Lattice cell, ReadOnlySpan<double> positions, int count, ReadOnlySpan<double> charges)
        : this(cell, StructureFormat.None, positions.ToArray())
    {
        ArgumentNullException.ThrowIfNull(cell);
        if (positions.Length != (long)count * cell.Dimension)
        {
            throw new ArgumentException(
                $"There are {count} charges and {positions.Length} coordinates, but each site of a " +
                $"{cell.Dimension}D cell needs {cell.Dimension}.", nameof(positions));
        }

        RequireFinite(positions, nameof(positions));
        RequireFinite(charges, nameof(charges));
    }

    /// <summary>The cell, with any open directions.</summary>
    public Lattice Cell { get; }

    /// <summary>The format of the file that the structure came from.</summary>
    public StructureFormat Format { get; }

    /// <summary>The number of sites.</summary>
    public int Count => Positions.Length / Cell.Dimension;

    /// <summary>The unit of length in angstroms, such as 10 for a GRO file; null where nothing fixes it.</summary>
    public double? LengthUnit
    {
        get;
        init => field = value is null or (> 0 and < double.PositiveInfinity)
            ? value
            : throw new ArgumentException($"{nameof(LengthUnit)} must be positive and finite.");
    }

    /// <summary>The Cartesian positions, interleaved: x0 y0 z0 x1 ...</summary>
    public ReadOnlyMemory<double> Positions { get; }

    /// <summary>One charge per site, set after set; empty where the charges are complex.</summary>
    public ReadOnlyMemory<double> Charges { get; internal init; }

    /// <summary>One charge per site, set after set; empty where the charges are real.</summary>
    public ReadOnlyMemory<Complex> ComplexCharges { get; internal init; }

    /// <summary>The rows of an NPZ file's <c>charge_sets</c>; null where there is just one charge per site.</summary>
    public int? SetCount { get; internal init; }

    /// <summary>
    /// One vector per site, set after set, in the unit of charge times that of length; empty where there are no
    /// dipoles, or they are complex.
    /// </summary>
    public ReadOnlyMemory<double> Dipoles
    {
        get;
        init => field = value.IsEmpty || value.Length == (long)(SetCount ?? 1) * Positions.Length
            ? value
            : throw new ArgumentException($"{nameof(Dipoles)} must hold one vector for each of {Count} sites.");
    }

    /// <summary>Like <see cref="Dipoles"/>; empty unless they are complex.</summary>
    public ReadOnlyMemory<Complex> ComplexDipoles { get; internal init; }

    /// <summary>One name per site; empty where the file has none.</summary>
    public ReadOnlyMemory<string> Species { get; init => field = OnePerSite(value, nameof(Species)); }

    /// <summary>The file's own number for each site; empty where it has none.</summary>
    public ReadOnlyMemory<long> Ids { get; init => field = OnePerSite(value, nameof(Ids)); }

    /// <summary>The molecule of each site, 0 for none; empty where the file names no molecules.</summary>
    /// <remarks>Those named by text are -1, -2 and so on. In PDB, PQR and GRO they are residues.</remarks>
    public ReadOnlyMemory<long> Molecules { get; init => field = OnePerSite(value, nameof(Molecules)); }

    /// <summary>Two sites, counted from 0, for each bond of a LAMMPS data file; otherwise empty.</summary>
    public ReadOnlyMemory<int> Bonds
    {
        get;
        init => field = value.Length % 2 == 0 && !value.Span.ContainsAnyExceptInRange(0, Count - 1)
            ? value
            : throw new ArgumentException($"{nameof(Bonds)} must hold pairs of sites from 0 to {Count - 1}.");
    }

    /// <summary>The file's separate targets, interleaved like the positions; usually empty.</summary>
    public ReadOnlyMemory<double> Targets { get; internal init; }

    /// <summary>The file's Cartesian Bloch vector; usually empty.</summary>
    public ReadOnlyMemory<double> Bloch { get; internal init; }

    /// <summary>What was assumed, changed or ignored in reading, and any implausibly close sites.</summary>
    public IReadOnlyList<string> Warnings =>
        _warnings ??= new CloseSites(this, Cell, LengthUnit).Warning is string close ? [.. Notes, close] : Notes;

    /// <summary>The warnings of the reader alone.</summary>
    internal IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>The share of each site that its charge already includes; empty where all are full.</summary>
    internal ReadOnlyMemory<double> Occupancies { get; init; }

    /// <summary>Whether the sites are the arrays of an NPZ file, unchanged.</summary>
    internal bool IsVerbatimArchive { get; init; }

    /// <summary>Whether the file has an array of targets, even an empty one.</summary>
    internal bool ListsTargets { get; init; }

    /// <summary>Set where the sites and targets are one rank's rows of an NPZ file.</summary>
    internal Division? Division { get; init; }

    /// <summary>The number of sites on all ranks.</summary>
    internal long WholeCount => Division?.Sites ?? Count;

    /// <summary>Whether the charges or dipoles are complex, which a rank that has none must be told.</summary>
    internal bool IsComplex { get => field || !ComplexCharges.IsEmpty || !ComplexDipoles.IsEmpty; init; }

    /// <summary>Whether the sites of any rank have dipoles.</summary>
    internal bool HasDipoles { get => field || !Dipoles.IsEmpty || !ComplexDipoles.IsEmpty; init; }

    /// <summary>
    /// Makes a supercell: the sites in their order, copy after copy, with the last axis running fastest.
    /// </summary>
    /// <remarks>Targets and the Bloch vector stay as they are. Ids, molecules and bonds are dropped.</remarks>
    /// <param name="copies">How many times to repeat the cell along each lattice vector.</param>
    /// <returns>The supercell.</returns>
    /// <exception cref="ArgumentException">
    /// There is not one positive count per lattice vector, that of an open direction is not 1, or the result would
    /// exceed 100 million sites.
    /// </exception>
    public PeriodicStructure Replicate(params ReadOnlySpan<int> copies)
    {
        int dimension = Cell.Dimension;
        int cells = CountCells(copies);
        double[] vectors = Cells.Vectors(Cell);
        var positions = GC.AllocateUninitializedArray<double>(cells * Positions.Length);
        Span<double> shift = stackalloc double[dimension];
        for (int cell = 0; cell < cells; cell++)
        {
            for (int axis = dimension - 1, rest = cell; axis >= 0; rest /= copies[axis], axis--)
            {
                shift[axis] = rest % copies[axis];
            }

            Cells.ToCartesian(vectors, shift);
            Translate(Positions.Span, shift, positions.AsSpan(cell * Positions.Length));
        }

        for (int i = 0; i < vectors.Length; i++)
        {
            vectors[i] *= copies[i / dimension];
        }

        return new PeriodicStructure(Cells.FromRows(vectors, Cells.Periodic(Cell)), Format, positions)
        {
            LengthUnit = LengthUnit,
            Occupancies = Repeat(Occupancies.Span, cells),
            Charges = Repeat(Charges.Span, cells),
            ComplexCharges = Repeat(ComplexCharges.Span, cells),
            SetCount = SetCount,
            Dipoles = Repeat(Dipoles.Span, cells, dimension),
            ComplexDipoles = Repeat(ComplexDipoles.Span, cells, dimension),
            Species = Repeat(Species.Span, cells),
            Targets = Targets,
            ListsTargets = ListsTargets,
            Bloch = Bloch,
            Notes = Notes,
        };
    }

    /// <summary>
    /// Lists the pairs of sites that one, two or three <see cref="Bonds"/> join, each by its shortest path, for
    /// <see cref="CoulombSolver.SetScaledPairs(ReadOnlySpan{int}, ReadOnlySpan{double})"/>. A pair whose scale is 1 is
    /// left out.
    /// </summary>
    /// <param name="scale12">The factor for bonded sites; 0 excludes them.</param>
    /// <param name="scale13">The factor for sites two bonds apart.</param>
    /// <param name="scale14">The factor for sites three bonds apart.</param>
    /// <returns>Two indices and one scale per pair.</returns>
    /// <exception cref="ArgumentException">There would be more than 50 million pairs.</exception>
    public (ReadOnlyMemory<int> Pairs, ReadOnlyMemory<double> Scales) GetBondedPairs(
        double scale12, double scale13, double scale14)
    {
        PairList pairs = new BondGraph(Count, Bonds.Span).Pairs([scale12, scale13, scale14]);
        return (pairs.Sites, pairs.Scales);
    }

    /// <summary>The same sites with one of their sets of charges.</summary>
    internal PeriodicStructure OfSet(int set) => SetCount is not int sets ? this : new(Cell, Format, Positions)
    {
        LengthUnit = LengthUnit,
        Division = Division,
        IsComplex = IsComplex,
        Charges = Charges.Share(set, sets),
        ComplexCharges = ComplexCharges.Share(set, sets),
        HasDipoles = HasDipoles,
        Dipoles = Dipoles.Share(set, sets),
        ComplexDipoles = ComplexDipoles.Share(set, sets),
    };

    private static void RequireFinite(ReadOnlySpan<double> values, string name)
    {
        if (Finite.IndexOfException(values) >= 0)
        {
            throw new ArgumentException($"The {name} hold a value that is not finite.", name);
        }
    }

    private ReadOnlyMemory<T> OnePerSite<T>(ReadOnlyMemory<T> values, string name) =>
        values.IsEmpty || values.Length == Count
            ? values
            : throw new ArgumentException($"{name} has {values.Length} values, but there are {Count} sites.");

    private int CountCells(ReadOnlySpan<int> copies)
    {
        if (copies.Length != Cell.Dimension || copies.ContainsAnyExceptInRange(1, int.MaxValue))
        {
            throw new ArgumentException(
                $"A supercell of a {Cell.Dimension}D cell needs {Cell.Dimension} positive counts.", nameof(copies));
        }

        double cells = 1;
        for (int axis = 0; axis < copies.Length; axis++)
        {
            cells *= copies[axis] == 1 || Cell.IsPeriodic(axis) ? copies[axis] : throw new ArgumentException(
                $"Direction {"abc"[axis]} is open (pbc {Cells.Letters(Cells.Periodic(Cell))}), so --replicate takes " +
                $"1 copy along it, not {copies[axis]}.", nameof(copies));
        }

        double sites = cells * Math.Max(Count, 1);
        string perSet = SetCount > 1 ? $" for each of {SetCount} sets" : "";
        return sites * (SetCount ?? 1) <= MaxCount
            ? (int)cells
            : throw new ArgumentException(
                $"The supercell would hold {sites:0} sites{perSet}; the limit is {MaxCount}.", nameof(copies));
    }

    private static void Translate(ReadOnlySpan<double> points, ReadOnlySpan<double> shift, Span<double> moved)
    {
        for (int i = 0; i < points.Length; i += shift.Length)
        {
            for (int k = 0; k < shift.Length; k++)
            {
                moved[i + k] = points[i + k] + shift[k];
            }
        }
    }

    // Each set is repeated by itself.
    private T[] Repeat<T>(ReadOnlySpan<T> values, int times, int perSite = 1)
    {
        var repeated = new T[values.Length * times];
        int perSet = Count * perSite;
        for (int start = 0; start < repeated.Length; start += perSet)
        {
            values.Slice(start / (perSet * times) * perSet, perSet).CopyTo(repeated.AsSpan(start));
        }

        return repeated;
    }
}
