using PeriodicDmk.IO.Symmetry;

namespace PeriodicDmk.IO.Cif;

/// <summary>Picks among the settings that a name leaves open, by what else the file says.</summary>
internal sealed class SettingChoice(CellMetric metric, Func<SpaceGroup, CifExpansion> expand)
{
    /// <summary>A cell that an operation strains by more than this is not of the group's crystal system.</summary>
    public const double MaxStrain = 0.03;

    /// <summary>Those of the settings that suit the shape of the cell best, if any does.</summary>
    public Setting[] FittingCell(Setting[] settings)
    {
        // A hundredth of a degree tells a monoclinic cell's unique axis no longer.
        const double Noise = 1e-4;
        double least = settings.Select(setting => metric.Strain(setting.Group)).DefaultIfEmpty().Min();
        return [.. settings.Where(setting => metric.Strain(setting.Group) <= Math.Min(least + Noise, MaxStrain))];
    }

    /// <summary>The setting to use of some that fit the cell, and what the user should know of the choice.</summary>
    public (Setting Setting, List<string> Notes) Choose(GroupName name, Setting[] settings)
    {
        List<string> notes = [];
        int fewest = settings.Min(setting => expand(setting.Group).Objections);
        Setting[] best = [.. settings.Where(setting => expand(setting.Group).Objections == fewest)];
        string symbol = best[0].Symbol;
        if (symbol != settings[0].Symbol || (name.IsNumber && best.Any(setting => setting.Symbol != symbol)))
        {
            string[] others = [.. best.Select(setting => $"'{setting.Symbol}'").Distinct().Skip(1)];
            notes.Add($"the space group {name} leaves the axes open; using '{symbol}'" +
                (symbol == settings[0].Symbol ? "" : ", which fits the stated multiplicities or formula") +
                (others.Length == 0 ? "" : $", though the file may mean {string.Join(" or ", others)}"));
        }

        if (settings.Where(setting => setting.Symbol == symbol).ToArray() is not [{ HasTwoOrigins: true } one, var two])
        {
            return (best[0], notes);
        }

        (Setting chosen, string? reason) = ChooseOrigin(one, two);
        Setting other = chosen == one ? two : one;
        notes.Add(reason is not null
            ? $"the origin choice of '{symbol}' is not stated; using origin choice {chosen.Choice}, since {reason}"
            : $"the origin choice of '{symbol}' is not stated, and the file cannot settle it; guessing origin choice " +
                $"{chosen.Choice} ({expand(chosen.Group).Count} sites), but if it is {other.Choice} " +
                $"({expand(other.Group).Count} sites) the result is wrong; write '{one.Name}' or '{two.Name}'");
        return (chosen, notes);
    }

    private (Setting Setting, string? Reason) ChooseOrigin(Setting one, Setting two)
    {
        (CifExpansion first, CifExpansion second) = (expand(one.Group), expand(two.Group));
        if (first.Objections != second.Objections)
        {
            return (first.Objections < second.Objections ? one : two, "it fits the stated multiplicities or formula");
        }

        if (first.HasOverlaps != second.HasOverlaps)
        {
            return (second.HasOverlaps ? one : two, "the other makes atoms overlap");
        }

        if (first.IsNeutral != second.IsNeutral)
        {
            return (first.IsNeutral ? one : two, "only it makes the cell neutral");
        }

        // A wrong origin tends to crowd the atoms. In a tie, origin 2 is the more usual.
        return (first.ShortestDistance > second.ShortestDistance * (1 + 1e-9) ? one : two, null);
    }
}
