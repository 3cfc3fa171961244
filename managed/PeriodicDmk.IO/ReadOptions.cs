using PeriodicDmk.Ranks;

namespace PeriodicDmk.IO;

/// <summary>What a file leaves out, or gets wrong.</summary>
/// <remarks>
/// Error messages name the <c>pdmk</c> flag that would mend a file; each property says which is its own.
/// </remarks>
public sealed record ReadOptions
{
    /// <summary>The format (<c>--format</c>). By default it is told from the content and the name.</summary>
    public StructureFormat? Format { get; init; }

    /// <summary>
    /// The cell (<c>--cell</c>). It replaces the file's own: Cartesian positions stay, and fractional ones follow it.
    /// If it has open directions, they replace the file's too.
    /// </summary>
    public Lattice? Cell { get; init; }

    /// <summary>
    /// Charges by species, site label, element or LAMMPS type (<c>--charge</c>). Those listed replace the file's.
    /// </summary>
    public IReadOnlyDictionary<string, double>? Charges { get; init; }

    /// <summary>
    /// The column that holds the charges (<c>--charge-column</c>): its name, or its number counted from 1.
    /// </summary>
    public string? ChargeColumn { get; init; }

    /// <summary>
    /// Whether to take the dipoles that XYZ, CSV or NPZ holds beside its charges (<c>--dipoles</c>); a file with none
    /// is then refused. Those of LAMMPS, of <c>charge_sets</c> and of a file without charges are always taken.
    /// </summary>
    public bool Dipoles { get; init; }

    /// <summary>The units of a LAMMPS file (<c>--lammps-units</c>). They replace those that the file names.</summary>
    public LammpsUnits? LammpsUnits { get; init; }

    /// <summary>
    /// Whether the cell repeats along each of its vectors (<c>--pbc</c>). It replaces what the file says. With none
    /// periodic, no cell is needed.
    /// </summary>
    public IReadOnlyList<bool>? Periodic { get; init; }

    /// <summary>Makes every direction periodic, whatever the file says (<c>--periodic</c>).</summary>
    public bool TreatAsPeriodic { get; init; }

    /// <summary>Stops the reading with an <see cref="OperationCanceledException"/>.</summary>
    public CancellationToken CancellationToken { get; init; }

    /// <summary>Whether charges in coulombs and the like stay so, for a Coulomb constant that expects them.</summary>
    internal bool KeepsChargeUnit { get; init; }

    /// <summary>The ranks that read an NPZ file together, each its own rows.</summary>
    internal RankGroup? Ranks { get; init; }

    /// <summary>The dimension that the user's cell or boundary conditions have.</summary>
    internal int? Dimension => Cell?.Dimension ?? Periodic?.Count;
}
