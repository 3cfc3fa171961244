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

    /// <summary>The units of a LAMMPS file (<c>--lammps-units</c>). They replace those that the file names.</summary>
    public LammpsUnits? LammpsUnits { get; init; }

    /// <summary>Accepts a file that says it is not periodic in every direction (<c>--periodic</c>).</summary>
    public bool TreatAsPeriodic { get; init; }

    /// <summary>Stops the reading with an <see cref="OperationCanceledException"/>.</summary>
    public CancellationToken CancellationToken { get; init; }

    /// <summary>Whether charges in coulombs and the like stay so, for a Coulomb constant that expects them.</summary>
    internal bool KeepsChargeUnit { get; init; }
}
