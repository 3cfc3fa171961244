using PeriodicDmk.IO.Text;

namespace PeriodicDmk.IO.Readers;

/// <summary>Settles each site's charge: the user's if given, else the file's, times the site's occupancy.</summary>
internal static class ChargeAssignment
{
    public const string NoSpecies = "--charge sets charges by species, but the file names none";

    public static void Apply(Draft draft, ReadOptions options)
    {
        IReadOnlyDictionary<string, double>? given = options.Charges;
        CheckDipoles(draft, options);
        bool dipolesAlone = draft is { Dipoles.Count: > 0, Charges.Count: 0 } && given is not { Count: > 0 };
        if (dipolesAlone && !options.Dipoles)
        {
            draft.Warn("there are no charges, so the dipoles alone are summed");
        }

        while (draft.Charges.Count < draft.Count)
        {
            draft.Charges.Add(dipolesAlone ? 0 : double.NaN);
        }

        if (given is { Count: > 0 } && draft.Count > 0)
        {
            Override(draft, given);
        }

        RefuseUnknown(draft);
        Span<double> charges = draft.Charges.Span;
        for (int i = 0; i < draft.Occupancies.Count; i++)
        {
            charges[i] *= draft.Occupancies.Span[i];
        }

        if (Finite.IndexOfException(charges) is >= 0 and int site)
        {
            throw draft.Error($"the charge of site {site + 1} is not finite");
        }
    }

    private static void CheckDipoles(Draft draft, ReadOptions options)
    {
        if (options.Dipoles && draft is { Count: > 0, Dipoles.Count: 0 })
        {
            throw draft.Error("--dipoles finds none; XYZ takes dipoles:R:3, and a table a column for each of its " +
                "axes, as in dipole_x or mux");
        }

        if (Finite.IndexOfException(draft.Dipoles.Span) >= 0)
        {
            throw draft.Error("a dipole is not finite");
        }
    }

    private static void Override(Draft draft, IReadOnlyDictionary<string, double> given)
    {
        if (draft.SiteKinds.Count == 0)
        {
            throw draft.Error(NoSpecies);
        }

        string?[] keys = [.. draft.Kinds.Select(kind => kind.FindKey(given))];
        double?[] byKind = [.. keys.Select(key => key is null ? default(double?) : given[key])];
        for (int i = 0; i < draft.Count; i++)
        {
            if (byKind[draft.SiteKinds.Span[i]] is double charge)
            {
                draft.Charges.Span[i] = charge;
                if (draft.ImaginaryCharges.Count > 0)
                {
                    draft.ImaginaryCharges.Span[i] = 0;
                }
            }
        }

        string[] unused = [.. given.Keys.Except(keys.OfType<string>())];
        if (unused.Length > 0)
        {
            draft.Warn($"no site takes the charge given for {Excerpt.List(unused)}; " +
                $"the species are {Excerpt.List(draft.Kinds.Select(kind => kind.Name).Distinct())}");
        }
    }

    private static void RefuseUnknown(Draft draft)
    {
        var uncharged = new SortedSet<int>();
        Span<double> charges = draft.Charges.Span;
        for (int i = 0; i < charges.Length; i++)
        {
            if (double.IsNaN(charges[i]))
            {
                uncharged.Add(draft.SiteKinds.Count > 0
                    ? draft.SiteKinds.Span[i]
                    : throw draft.Error("there are no charges; add a column named charge"));
            }
        }

        if (uncharged.Count > 0)
        {
            string[] names = [.. uncharged.Select(kind => draft.Kinds[kind].Name).Distinct()];
            throw draft.Error($"there is no charge for {Excerpt.List(names)}; " +
                $"give each its value with --charge {Excerpt.List(names.Select(name => $"{name}=Q"), ",")}");
        }
    }
}
