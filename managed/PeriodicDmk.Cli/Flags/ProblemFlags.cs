using System.CommandLine;
using PeriodicDmk.IO;
using PeriodicDmk.IO.Text;
using PeriodicDmk.Ranks;

namespace PeriodicDmk.Cli.Flags;

/// <summary>The input file and the flags that say what it means, which eval and plot share.</summary>
internal sealed class ProblemFlags
{
    private readonly Argument<string> _input = new("INPUT")
    {
        Description = "XYZ, POSCAR, XDATCAR, CIF, LAMMPS data or dump, PDB, PQR, GRO, CSV or NPZ; gzip too.",
    };

    private readonly Option<Dictionary<string, double>?> _charges = Flag.Of(
        "--charge", "Na=1,Cl=-1", "Charges by species; they replace the file's.", ParseCharges);

    private readonly Option<string?> _chargeColumn = Flag.Of(
        "--charge-column", "NAME", "The column of the charges, by its name or its number from 1.", text => text);

    private readonly Option<bool> _dipoles = Flag.Switch(
        "--dipoles", "Add the dipoles that an XYZ, CSV or NPZ file holds beside its charges.");

    private readonly Option<double?> _screening = Flag.Of<double?>(
        "--screening", "KAPPA", "Use the Yukawa kernel exp(-KAPPA r) / r, with r in the input's length unit.",
        text => Flag.Number(text) is >= 0 and double kappa ? kappa : throw Flag.Not(text, "zero or positive"));

    private readonly Option<LammpsUnits?> _lammpsUnits = Flag.Choice<LammpsUnits>(
        "--lammps-units", "The units of a LAMMPS file. Default: those that it names, else angstroms.");

    private readonly Option<double[]?> _cell = Flag.Of(
        "--cell", "NUMBERS",
        "The cell: 9 or 4 numbers for its vectors in turn; a,b,c,alpha,beta,gamma; the edges a,b,c or a,b of a box; " +
        "or a cube's edge.",
        ParseCell);

    private readonly Option<StructureFormat?> _format = Flag.Choice(
        "--format", "The input's format. Default: told from its content and name.", StructureFormat.None);

    private readonly Option<bool[]?> _pbc = Flag.Of(
        "--pbc", "TTF",
        "T for each periodic direction and F for each open one: TTF is a slab, FFT a wire, and FFF free space, which " +
        "needs no cell. Default: what the file says, else periodic.",
        ParseBoundaries);

    private readonly Option<bool> _periodic = Flag.Switch(
        "--periodic", "Treat the input as periodic in every direction, whatever its pbc says.");

    private readonly Option<int[]?> _copies = Flag.Of(
        "--replicate", "NA,NB[,NC]", "Make a supercell.", text => Array.ConvertAll(Flag.Items(text), Flag.WholeNumber));

    private readonly Option<UnitSystem?> _units = Flag.Of(
        "--units", "NAME",
        "laplace, gaussian, ev, kcal, kj, or your own Coulomb constant. Default: ev, but laplace for NPZ and CSV.",
        text => UnitSystem.TryParse(text, out UnitSystem? units) ? units
            : Numbers.TryParse(text, out double constant) ? UnitSystem.Custom(constant)
            : throw Flag.Not(text, "one of laplace, gaussian, ev, kcal, kj, or a number"));

    private readonly Option<double[]?> _bloch = Flag.Of(
        "--bloch", "B1,B2[,B3]", "A Cartesian Bloch vector; it makes the problem complex.", Flag.NumberList);

    public void AddTo(Command command)
    {
        command.Add(_input);
        foreach (Option option in (Option[])[
            _charges, _chargeColumn, _dipoles, _cell, _format, _lammpsUnits, _pbc, _periodic, _copies, _units, _bloch,
            _screening])
        {
            command.Add(option);
        }
    }

    public string Input(ParseResult parsed) => Files.RequireInput(parsed.GetRequiredValue(_input));

    public bool Replicates(ParseResult parsed) => parsed.GetList(_copies) is not null;

    /// <summary>The input's frames, read as they are asked for. Given ranks, each reads its own rows.</summary>
    public IEnumerable<Problem> Read(ParseResult parsed, RankGroup? ranks, CancellationToken cancellation)
    {
        var options = new ReadOptions
        {
            Format = parsed.GetValue(_format),
            Cell = parsed.GetList(_cell) is double[] rows ? MakeCell(rows, parsed.GetList(_pbc)) : null,
            Periodic = parsed.GetList(_pbc),
            Charges = parsed.GetValue(_charges),
            ChargeColumn = parsed.GetValue(_chargeColumn),
            Dipoles = parsed.GetValue(_dipoles),
            LammpsUnits = parsed.GetValue(_lammpsUnits),
            KeepsChargeUnit = parsed.GetValue(_units) is UnitSystem units && !ReportUnits.IsPhysical(units),
            TreatAsPeriodic = parsed.GetValue(_periodic),
            Ranks = ranks,
            CancellationToken = cancellation,
        };
        foreach (PeriodicStructure unitCell in StructureFile.ReadFrames(Input(parsed), options))
        {
            PeriodicStructure structure = parsed.GetList(_copies) is int[] copies
                ? unitCell.Replicate(copies)
                : unitCell;
            yield return new Problem(structure, unitCell, ReportUnits.For(structure, parsed.GetValue(_units)))
            {
                Copies = parsed.GetList(_copies) ?? [],
                Targets = structure.Targets,
                Bloch = parsed.GetList(_bloch) ?? structure.Bloch,
                Screening = parsed.GetValue(_screening) ?? 0,
            };
        }
    }

    private static Dictionary<string, double> ParseCharges(string text)
    {
        var charges = new Dictionary<string, double>(StringComparer.Ordinal);
        foreach (string item in text.Split([',', ';'], StringSplitOptions.TrimEntries))
        {
            if (item.Split('=', StringSplitOptions.TrimEntries) is not [{ Length: > 0 } species, string charge])
            {
                throw Flag.Not(item, "a species and its charge, such as Na=1");
            }

            if (!charges.TryAdd(species, Flag.Number(charge)))
            {
                throw new ArgumentException($"{Excerpt.Quote(species)} is given twice");
            }
        }

        return charges;
    }

    private static bool[] ParseBoundaries(string text) =>
        string.Concat(Flag.Items(text)).ToUpperInvariant() is { Length: 2 or 3 } letters && letters.All("TF".Contains)
            ? [.. letters.Select(letter => letter == 'T')]
            : throw Flag.Not(text, "two or three of T and F, such as TTF");

    /// <summary>The rows of a cell, of which some may be zero until --pbc is known.</summary>
    private static double[] ParseCell(string text) => Flag.NumberList(text) switch
    {
        { Length: <= 3 } edges when edges.Min() < 0 => throw Flag.Not(text, "a list of lengths"),
        [double a] => [a, 0, 0, 0, a, 0, 0, 0, a],
        [double a, double b] => [a, 0, 0, b],
        [double a, double b, double c] => [a, 0, 0, 0, b, 0, 0, 0, c],
        [double a, double b, double c, double alpha, double beta, double gamma] =>
            Cells.Vectors(Lattice.FromLengthsAndAngles(a, b, c, alpha, beta, gamma)),
        { Length: 4 or 9 } rows => rows,
        var other => throw new ArgumentException($"a cell takes 1, 2, 3, 4, 6 or 9 numbers, not {other.Length}"),
    };

    private static Lattice MakeCell(double[] rows, bool[]? periodic)
    {
        int dimension = rows.Length == 4 ? 2 : 3;
        if (periodic is not null && periodic.Length != dimension)
        {
            throw new ArgumentException($"--pbc names {periodic.Length} directions, but --cell is {dimension}D; " +
                "an open direction's edge or vector may be zero, as in --cell 4,4,0 --pbc TTF.");
        }

        try
        {
            return Cells.FromRows(rows, periodic);
        }
        catch (ArgumentException error)
        {
            bool hasZeroRow = rows.Chunk(dimension).Any(row => row.All(x => x == 0));
            throw new ArgumentException($"--cell: {Excerpt.Cause(error).TrimEnd('.')}" +
                $"{(hasZeroRow ? "; only a direction that --pbc opens may be zero" : "")}.");
        }
    }
}
