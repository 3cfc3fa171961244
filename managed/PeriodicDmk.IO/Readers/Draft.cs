using System.Numerics;
using PeriodicDmk.IO.Text;

namespace PeriodicDmk.IO.Readers;

/// <summary>A frame as a text file gives it, before the user's cell and charges are applied.</summary>
internal sealed class Draft(LineReader lines, int dimension = 3)
{
    private readonly Dictionary<string, int> _kindByName = new(StringComparer.Ordinal);
    private readonly List<string> _warnings = [];
    private Dictionary<string, long>? _moleculeByName;

    /// <summary>The line to blame for the frame as a whole: that of its cell, where it has one.</summary>
    public long Line { get; set; } = lines.Number;

    /// <summary>The lattice vectors, one after the other; null where the file has none.</summary>
    public double[]? Vectors { get; set; }

    public Boundaries Boundaries { get; set; }

    /// <summary>In angstroms; null where the format fixes none.</summary>
    public double? LengthUnit { get; set; } = 1;

    public bool IsFractional { get; set; }

    /// <summary>The Cartesian point that fractional positions count from; empty for zero.</summary>
    public double[] Origin { get; set; } = [];

    /// <summary>Where the file may have charges that were not taken, for the refusal of a frame with none.</summary>
    public string? ChargeHint { get; set; }

    public IReadOnlyList<string> Warnings => _warnings;

    public Column<double> Positions { get; } = new();

    /// <summary>One per site, NaN where it is unknown; or empty.</summary>
    public Column<double> Charges { get; } = new();

    public Column<double> ImaginaryCharges { get; } = new();

    /// <summary>One vector per site; or empty.</summary>
    public Column<double> Dipoles { get; } = new();

    public Column<double> ImaginaryDipoles { get; } = new();

    public Column<double> Occupancies { get; } = new();

    public Column<long> Ids { get; } = new();

    public Column<long> Molecules { get; } = new();

    public Column<int> Bonds { get; } = new();

    public List<Kind> Kinds { get; } = [];

    /// <summary>For each site its index in <see cref="Kinds"/>; or empty.</summary>
    public Column<int> SiteKinds { get; } = new();

    public int Count => Positions.Count / dimension;

    public void Reserve(long claimedCount)
    {
        int room = lines.RoomFor(claimedCount);
        Positions.Reserve(dimension * room);
        Charges.Reserve(room);
        SiteKinds.Reserve(room);
    }

    /// <summary>Adds the position that three fields in a row hold.</summary>
    public void AddPosition(Fields fields, int first)
    {
        Positions.Add(lines.Real(fields[first], "x"));
        Positions.Add(lines.Real(fields[first + 1], "y"));
        Positions.Add(lines.Real(fields[first + 2], "z"));
    }

    public void AddSpecies(ReadOnlySpan<char> name)
    {
        if (!TryAddSpecies(name))
        {
            string key = name.ToString();
            AddSpecies(key, new Kind(key));
        }
    }

    /// <summary>Adds a site of the kind that a key stands for, or returns false if there is none such yet.</summary>
    public bool TryAddSpecies(ReadOnlySpan<char> key)
    {
        bool known = _kindByName.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(key, out int kind);
        if (known)
        {
            SiteKinds.Add(kind);
        }

        return known;
    }

    public bool HasSpecies(ReadOnlySpan<char> key) =>
        _kindByName.GetAlternateLookup<ReadOnlySpan<char>>().ContainsKey(key);

    public void AddSpecies(string key, Kind kind) => SiteKinds.Add(_kindByName[key] = AddKind(kind));

    /// <summary>Adds a molecule's number or name. An empty field and a negative number stand for none.</summary>
    public void AddMolecule(ReadOnlySpan<char> text)
    {
        if (Numbers.TryParseInteger(text, out long id) || text.IsEmpty)
        {
            Molecules.Add(Math.Max(id, 0));
        }
        else if (Numbers.TryParse(text, out double number, decimalComma: true) && double.IsInteger(number))
        {
            Molecules.Add((long)Math.Max(number, 0));
        }
        else
        {
            var names = (_moleculeByName ??= new(StringComparer.Ordinal)).GetAlternateLookup<ReadOnlySpan<char>>();
            names.TryAdd(text, -1 - _moleculeByName.Count);
            Molecules.Add(names[text]);
        }
    }

    public int AddKind(Kind kind)
    {
        if (kind.Name.Contains('\uFFFD', StringComparison.Ordinal))
        {
            throw lines.Error($"the name {Excerpt.Quote(kind.Name)} is not valid UTF-8; save the file as UTF-8");
        }

        Kinds.Add(kind);
        return Kinds.Count - 1;
    }

    public void Warn(string warning) => _warnings.Add($"{lines.Name}: {warning}");

    public StructureFormatException Error(string cause) => new(lines.Name, Line, cause);

    public PeriodicStructure Finish(StructureFormat format, ReadOptions options)
    {
        RequireDimension(options.Cell?.Dimension ?? dimension);
        if (options.Periodic is { Count: (2 or 3) and int directions } && directions != dimension)
        {
            throw Error($"--pbc names {directions} directions, but the positions are {dimension}D");
        }

        Lattice cell = Boundaries.MakeCell(Vectors, options, Error, Warn);
        PlaceSites(cell);
        WarnOfWrapping(cell);
        if (ChargeHint is not null && Charges.Count < Count && options.Charges is not { Count: > 0 })
        {
            throw Error($"there are no charges; give them by species with --charge, or {ChargeHint}");
        }

        ChargeAssignment.Apply(this, options);
        bool complex = ImaginaryCharges.Count > 0;
        return new PeriodicStructure(cell, format, Positions.Memory)
        {
            LengthUnit = LengthUnit,
            Occupancies = Occupancies.Memory,
            Bonds = Bonds.Memory,
            Charges = complex ? default : Charges.Memory,
            ComplexCharges = Join(Charges, ImaginaryCharges),
            Dipoles = ImaginaryDipoles.Count > 0 ? default : Dipoles.Memory,
            ComplexDipoles = Join(Dipoles, ImaginaryDipoles),
            Species = SpeciesNames(),
            Ids = Ids.Memory,
            Molecules = Molecules.Memory,
            Notes = _warnings,
        };
    }

    public ReadOnlyMemory<double> FinishPoints(int wantedDimension, double? wantedUnit)
    {
        RequireDimension(wantedDimension);
        if (IsFractional)
        {
            PlaceSites(Boundaries.MakeCell(Vectors, new(), Error, Warn));
        }

        double scale = LengthUnit / wantedUnit ?? 1;
        foreach (ref double coordinate in Positions.Span)
        {
            coordinate *= scale;
        }

        return Positions.Memory;
    }

    /// <summary>Turns a frame that lies in z = 0 into a 2D one, which has no unit of length.</summary>
    public void Flatten()
    {
        DropThirdComponents(Positions, "site");
        DropThirdComponents(Dipoles, "the dipole of site");
        DropThirdComponents(ImaginaryDipoles, "the dipole of site");
        Vectors = Vectors switch
        {
            null => null,
            [var ax, var ay, 0, var bx, var by, 0, ..] => [ax, ay, bx, by],
            _ => throw Error("the frame is 2D, but its cell lies off the plane z = 0"),
        };
        (dimension, LengthUnit, Boundaries) = (2, null, new(Boundaries.Stated?[..2]));
    }

    private static Complex[] Join(Column<double> real, Column<double> imaginary) =>
        [.. Enumerable.Range(0, imaginary.Count).Select(i => new Complex(real.Span[i], imaginary.Span[i]))];

    private void DropThirdComponents(Column<double> vectors, string what)
    {
        double[] spatial = vectors.Span.ToArray();
        vectors.Clear();
        for (int i = 0; i < spatial.Length; i += 3)
        {
            vectors.AddRange(spatial[i + 2] == 0
                ? spatial.AsSpan(i, 2)
                : throw Error($"the frame is 2D, but {what} {i / 3 + 1} lies off the plane z = 0"));
        }
    }

    private void WarnOfWrapping(Lattice cell)
    {
        for (int axis = 0; axis < dimension && LengthUnit is double unit; axis++)
        {
            bool wasOpened = !cell.IsPeriodic(axis) && Boundaries.Stated?[axis] != false;
            if (wasOpened && WrappedSites.Find(cell, axis, Positions.Span, unit) is string warning)
            {
                Warn(warning);
            }
        }
    }

    private void RequireDimension(int wanted)
    {
        if (wanted != dimension)
        {
            throw Error($"the positions are {dimension}D, but the cell is {wanted}D");
        }
    }

    private void PlaceSites(Lattice cell)
    {
        if (IsFractional)
        {
            double[] vectors = Cells.Vectors(cell);
            if (vectors.Chunk(dimension).Any(row => row.All(x => x == 0)))
            {
                throw Error("the positions are fractional, so even an open direction needs its vector");
            }

            for (int i = 0; i < Positions.Count; i += dimension)
            {
                Cells.ToCartesian(vectors, Positions.Span.Slice(i, dimension));
                for (int k = 0; k < Origin.Length; k++)
                {
                    Positions.Span[i + k] += Origin[k];
                }
            }
        }

        if (Finite.IndexOfException(Positions.Span) is >= 0 and int index)
        {
            throw Error($"the position of site {index / dimension + 1} overflows");
        }
    }

    private string[] SpeciesNames()
    {
        var names = new string[SiteKinds.Count];
        for (int i = 0; i < names.Length; i++)
        {
            names[i] = Kinds[SiteKinds.Span[i]].Name;
        }

        return names;
    }
}
