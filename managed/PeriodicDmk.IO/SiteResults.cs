namespace PeriodicDmk.IO;

/// <summary>What was computed for one structure. An array left empty is not written.</summary>
/// <remarks>For a structure with sets of charges, each result holds its values for one set after another.</remarks>
public sealed class SiteResults
{
    /// <summary>Whether every value of the potentials and their derivatives is a (real, imaginary) pair.</summary>
    public bool IsComplex { get; init; }

    /// <summary>Whether nothing was computed at the sites, whose potentials and gradients are then empty.</summary>
    public bool TargetsOnly { get; init; }

    /// <summary>Whether <see cref="Forces"/> stand in place of the potentials, gradients and targets.</summary>
    public bool ForcesOnly { get; init; }

    /// <summary>
    /// One vector per site, with <see cref="ForcesOnly"/> or dipoles. Otherwise forces follow from gradients.
    /// </summary>
    public ReadOnlyMemory<double> Forces { get; init; }

    /// <summary>For real dipoles, three values per site, or in 2D one.</summary>
    public ReadOnlyMemory<double> Torques { get; init; }

    /// <summary>One matrix per site, row after row.</summary>
    public ReadOnlyMemory<double> Hessians { get; init; }

    /// <summary>One matrix per target. XYZ and CSV need them if the sites have Hessians.</summary>
    public ReadOnlyMemory<double> TargetHessians { get; init; }

    /// <summary>One value per site.</summary>
    public required ReadOnlyMemory<double> Potentials { get; init; }

    /// <summary>One vector per site, interleaved.</summary>
    public ReadOnlyMemory<double> Gradients { get; init; }

    /// <summary>The positions of the separate targets, interleaved.</summary>
    public ReadOnlyMemory<double> Targets { get; init; }

    /// <summary>One value per target.</summary>
    public ReadOnlyMemory<double> TargetPotentials { get; init; }

    /// <summary>One vector per target, interleaved. XYZ and CSV need them if the sites have gradients.</summary>
    public ReadOnlyMemory<double> TargetGradients { get; init; }

    /// <summary>The virial, row after row.</summary>
    public ReadOnlyMemory<double> Virial { get; init; }

    /// <summary>The energy, which extended XYZ records.</summary>
    public double? Energy { get; init; }

    /// <summary>For a structure with sets of charges, the energy of each, in place of <see cref="Energy"/>.</summary>
    public ReadOnlyMemory<double> Energies { get; init; }

    /// <summary>The name of the units, which extended XYZ records.</summary>
    public string? Units { get; init; }

    internal int Parts => IsComplex ? 2 : 1;

    internal SiteResults OfSet(int set, int? setCount) => setCount is not int sets ? this : new()
    {
        IsComplex = IsComplex,
        TargetsOnly = TargetsOnly,
        ForcesOnly = ForcesOnly,
        Forces = Forces.Share(set, sets),
        Torques = Torques.Share(set, sets),
        Hessians = Hessians.Share(set, sets),
        TargetHessians = TargetHessians.Share(set, sets),
        Potentials = Potentials.Share(set, sets),
        Gradients = Gradients.Share(set, sets),
        Targets = Targets,
        TargetPotentials = TargetPotentials.Share(set, sets),
        TargetGradients = TargetGradients.Share(set, sets),
        Virial = Virial.Share(set, sets),
        Energy = Energies.IsEmpty ? null : Energies.Span[set],
        Units = Units,
    };

    internal void Check(PeriodicStructure structure, bool targetsAreRows)
    {
        int dimension = structure.Cell.Dimension;
        int targets = Targets.Length / dimension;
        int sites = TargetsOnly || ForcesOnly ? 0 : structure.Count;
        long sets = structure.SetCount ?? 1;
        bool mayHaveForces = !IsComplex && !TargetsOnly && (ForcesOnly ? targets == 0 : structure.HasDipoles);
        if (!mayHaveForces && (ForcesOnly || !Forces.IsEmpty))
        {
            throw new ArgumentException(
                "Forces go with ForcesOnly, real charges and no targets; or with real dipoles.");
        }

        long turned = mayHaveForces && structure.HasDipoles ? structure.Count : 0;
        Require(Forces, sets * structure.Count * dimension, optional: !ForcesOnly, nameof(Forces));
        Require(Torques, sets * turned * (dimension == 2 ? 1 : 3), optional: true, nameof(Torques));
        Require(Hessians, sets * sites * dimension * dimension * Parts, optional: true, nameof(Hessians));
        Require(TargetHessians, sets * targets * dimension * dimension * Parts, !targetsAreRows || Hessians.IsEmpty,
            nameof(TargetHessians));
        Require(Potentials, sets * sites * Parts, optional: false, nameof(Potentials));
        Require(Gradients, sets * sites * dimension * Parts, optional: true, nameof(Gradients));
        Require(Targets, targets * dimension, optional: false, nameof(Targets));
        Require(TargetPotentials, sets * targets * Parts, optional: false, nameof(TargetPotentials));
        Require(TargetGradients, sets * targets * dimension * Parts, !targetsAreRows || Gradients.IsEmpty,
            nameof(TargetGradients));
        Require(Virial, sets * dimension * dimension, optional: true, nameof(Virial));
        Require(Energies, structure.SetCount ?? 0, optional: true, nameof(Energies));
        if (Energy is not null && structure.SetCount is not null)
        {
            throw new ArgumentException("The structure has sets of charges, so it takes Energies in place of Energy.");
        }

        if (!IsComplex && structure.IsComplex)
        {
            throw new ArgumentException("The charges are complex, but the results are not.");
        }
    }

    private static void Require(ReadOnlyMemory<double> array, long length, bool optional, string name)
    {
        if (array.Length != length && !(optional && array.IsEmpty))
        {
            throw new ArgumentException($"{name} has {array.Length} values, but the structure calls for {length}.");
        }
    }
}
