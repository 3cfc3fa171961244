namespace PeriodicDmk.IO.Readers;

/// <summary>A kind of site: the name that it is shown by, and the keys by which a user may give its charge.</summary>
/// <param name="Name">The species.</param>
/// <param name="Alias">A narrower name, such as a POTCAR's Fe_pv, a CIF's Fe3+ or a LAMMPS type number.</param>
/// <param name="Label">The narrowest name: a CIF's site label.</param>
internal sealed record Kind(string Name, string? Alias = null, string? Label = null)
{
    /// <summary>Whether the name is no element's, however it starts: Fe/Ni is not iron.</summary>
    public bool IsNoElement { get; init; }

    /// <summary>The key of <paramref name="charges"/> that fits most narrowly, or null.</summary>
    public string? FindKey(IReadOnlyDictionary<string, double> charges)
    {
        string? element = IsNoElement ? null : Name == "D" ? "H" : Elements.OfLabel(Name);
        ReadOnlySpan<string?> names = [Label, Alias, Name, element];
        foreach (string? name in names)
        {
            if (name is not null && charges.ContainsKey(name))
            {
                return name;
            }
        }

        return null;
    }
}
