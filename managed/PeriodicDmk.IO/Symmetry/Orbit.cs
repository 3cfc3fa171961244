namespace PeriodicDmk.IO.Symmetry;

/// <summary>What was done to a listed site, beyond applying the operations.</summary>
[Flags]
internal enum SiteRepair
{
    None = 0,
    MovedOntoSpecialPosition = 1,
    MovedOntoSharedSite = 2,
    Repeated = 4,
    Overfull = 8,

    /// <summary>The parts of a split site were put together.</summary>
    Gathered = 16,

    /// <summary>It counts once on a special position, though it may be split around it.</summary>
    PerhapsSplit = 32,

    /// <summary>It is an image of a like site, and both count.</summary>
    AddedToImage = 64,
}

/// <summary>The images of a listed site: a run of <see cref="OrbitExpander.Points"/>, which sites may share.</summary>
/// <param name="First">The first of its points.</param>
/// <param name="Multiplicity">How many points it has.</param>
/// <param name="Weight">How many parts of a split site lie on each point.</param>
/// <param name="Repair">What was done to it.</param>
internal readonly record struct Orbit(int First, int Multiplicity, int Weight, SiteRepair Repair)
{
    /// <summary>How many sites it adds to the cell.</summary>
    public int Count => Had(SiteRepair.Repeated) ? 0 : Multiplicity;

    public bool Had(SiteRepair repair) => (Repair & repair) != 0;
}
