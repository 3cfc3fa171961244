using PeriodicDmk.IO.Readers;
using PeriodicDmk.IO.Symmetry;
using static System.FormattableString;

namespace PeriodicDmk.IO.Cif;

/// <summary>Settles a data block's space group from its operations and its names, each checked by the others.</summary>
internal sealed class CifSymmetry(CifBlock block, Draft draft, CellMetric metric, Func<SpaceGroup, CifExpansion> expand)
{
    // More than the rounding of a cell's lengths and angles explains.
    private const double NoticeableStrain = 2e-3;

    private readonly CifOperations? _listed = CifOperations.Read(block, draft);
    private readonly GroupName[] _names = GroupName.ReadAll(block);
    private readonly SettingChoice _choice = new(metric, expand);

    public bool ListsOperations => _listed is not null;

    public bool IsStated => ListsOperations || _names.Length > 0;

    /// <summary>Whether both the listed operations and a name give the group, and it is not P1.</summary>
    public bool IsAttested { get; private set; }

    private IEnumerable<GroupName> Understood => _names.Where(name => name.Settings.Length > 0);

    public SpaceGroup Settle()
    {
        SpaceGroup group = _listed is not null ? FromOperations(_listed) : FromNames();
        double strain = metric.Strain(group);
        string misfit = Invariant($"the symmetry does not fit the cell: it changes lengths by {100 * strain:0.#}%");
        if (strain > SettingChoice.MaxStrain)
        {
            throw (_listed?.Item ?? _names[0].Item).Error(0, $"{misfit}; check the cell's lengths and angles");
        }

        if (strain > NoticeableStrain)
        {
            draft.Warn(misfit);
        }

        return group;
    }

    private static bool Allows(GroupName name, SpaceGroup group) =>
        name.Settings.Any(setting => setting.Group.Order == group.Order && setting.Group.Contains(group)) ||
        name.Settings.Any(setting => group.IsShiftOf(setting.Group));

    private static bool NamesOtherOrigin(GroupName name, SpaceGroup group) =>
        name.Settings is [{ HasTwoOrigins: true, Group: var named }] && !named.Contains(group) &&
        group.IsShiftOf(named);

    private SpaceGroup FromOperations(CifOperations listed)
    {
        SpaceGroup group = listed.Group;
        GroupName[] names = listed.IsOrdinary ? [.. Understood] : [];
        if (listed.Distinct.Length < group.Order)
        {
            // A wrong sign or shift in one operation breeds translations that nothing else in the file has.
            SpaceGroup lattice = SpaceGroup.Generate([.. listed.Distinct.Where(operation => operation.IsTranslation)])!;
            if (names.Length > 0
                ? !names.Any(name => Allows(name, group) || Completions(name, group).Length > 0)
                : !group.Centrings.All(lattice.Contains))
            {
                throw listed.Item.Error(0, "the symmetry operations do not form a group" +
                    (names.Length > 0 ? $", and are no part of the space group {names[0]}" : "; one of them is wrong"));
            }

            draft.Warn($"the {listed.Distinct.Length} symmetry operations are not a whole group; " +
                $"their products complete it to {group.Order}");
        }

        if (listed.IsOrdinary && names.Length == 0 && _names.Length > 0)
        {
            draft.Warn($"the space group {_names[0]} is not known, so the listed operations are used unchecked");
        }

        if (names.FirstOrDefault(name => NamesOtherOrigin(name, group)) is { } shifted)
        {
            draft.Warn($"the listed symmetry operations are used, though {shifted} has another origin");
        }

        IsAttested = group.Order > 1 && names.Any(name => Allows(name, group));
        return Reconcile(group, "the listed symmetry operations", names);
    }

    private SpaceGroup FromNames()
    {
        if (_names.Length == 0)
        {
            return SpaceGroup.Trivial;
        }

        // A number does not stand in for a symbol that is not understood, which may well name another setting.
        GroupName first = Understood.FirstOrDefault(name => !name.IsNumber) ?? _names[0];
        if (first.Settings.Length == 0)
        {
            throw first.Item.Error(0, $"the space group {first} is not known, and no symmetry operations are listed");
        }

        if (_names[0] != first)
        {
            draft.Warn($"the space group {_names[0]} is not known; using {first}");
        }

        GroupName[] others = [.. Understood.Where(name => name != first)];
        if (first.IsHall)
        {
            return others.Any(name => NamesOtherOrigin(name, first.Settings[0].Group))
                ? Arbitrate([first, .. others.Where(name => !name.IsNumber)])
                : Reconcile(first.Settings[0].Group, $"the operations of the Hall symbol {first}", others);
        }

        if (first.DefiesCode)
        {
            draft.Warn($"_space_group_IT_coordinate_system_code is ignored, since it is no setting of {first}");
        }

        // Each name may narrow what the others leave open.
        Setting[] common = [.. first.Settings.Where(setting => others.All(name => name.Admits(setting)))];
        return common.Length > 0 ? Choose(first, FittingCell(first, common)) : Arbitrate([first, .. others]);
    }

    private Setting[] FittingCell(GroupName name, Setting[] settings)
    {
        if (_choice.FittingCell(settings) is { Length: > 0 } fitting)
        {
            return fitting;
        }

        Setting[] otherAxes = _choice.FittingCell([.. Setting.All.Where(setting =>
            setting.Choice is "H" or "R" && setting.Symbol == settings[0].Symbol)]);
        if (otherAxes.Length == 0)
        {
            throw name.Item.Error(0, $"the space group {name} does not fit the cell's lengths and angles");
        }

        draft.Warn($"the space group is {name}, but the cell is that of '{otherAxes[0].Name}', which is used");
        return otherAxes;
    }

    private SpaceGroup Choose(GroupName name, Setting[] settings)
    {
        (Setting setting, List<string> notes) = _choice.Choose(name, settings);
        notes.ForEach(draft.Warn);
        return setting.Group;
    }

    // Of names that contradict each other, one wins only if the cell and its contents bear out that one alone.
    private SpaceGroup Arbitrate(GroupName[] names)
    {
        GroupName[] fitting = [.. names.Where(name => _choice.FittingCell(name.Settings).Length > 0)];
        GroupName[] confirmed = [.. fitting.Where(name =>
            _choice.FittingCell(name.Settings).Any(setting => expand(setting.Group).IsConfirmed))];
        string conflict =
            $"the space group is named both {string.Join(" and ", names.Select(name => $"{name}").Distinct())}";
        if (confirmed.Length == 0 || !confirmed.All(name => name.Settings.Intersect(confirmed[0].Settings).Any()))
        {
            throw names[0].Item.Error(0, $"{conflict}, which differ; remove the wrong one");
        }

        draft.Warn($"{conflict}; using {confirmed[0]}, which fits the stated multiplicities or formula");
        return Choose(confirmed[0], _choice.FittingCell(confirmed[0].Settings));
    }

    /// <summary>The group to use, where operations are given and names may differ from them.</summary>
    private SpaceGroup Reconcile(SpaceGroup given, string source, GroupName[] names)
    {
        if (names.FirstOrDefault(name => !Allows(name, given)) is not { } name)
        {
            return given;
        }

        bool seconded = names.Any(other => Allows(other, given));
        CifExpansion asGiven = expand(given);
        Setting[] completions = _choice.FittingCell(Completions(name, given));
        if (completions.Length > 0)
        {
            (Setting setting, List<string> notes) = _choice.Choose(name, completions);
            CifExpansion whole = expand(setting.Group);

            // Programs that write out the whole cell often keep the name of the group that it came from.
            string? against = whole.Objections < asGiven.Objections ? null
                : whole.Objections > asGiven.Objections ? "the rest contradict the stated multiplicities or formula"
                : whole.Count <= asGiven.Count ? "the rest add no site"
                : seconded ? "another of the group's names agrees with them"
                : whole.HasOverlaps && !asGiven.HasOverlaps ? "the rest make atoms overlap"
                : null;
            draft.Warn($"{source} are only {given.Order} of the {setting.Group.Order} of the space group {name}; " +
                (against is null ? "the rest are added" : $"they alone are used, since {against}"));
            if (against is not null)
            {
                return given;
            }

            notes.ForEach(draft.Warn);
            return setting.Group;
        }

        // The group may be in another setting or cell, and P1 is what programs write when they know no name.
        string conflict = $"{source} are not those of the space group {name}";
        SpaceGroup named = name.Settings[0].Group;
        if (!(seconded || named.HasClassOf(given) || named.Order == 1 || asGiven.IsConfirmed ||
            (given.Order == 1 && _choice.FittingCell(name.Settings).Length == 0)))
        {
            throw name.Item.Error(0, $"{conflict}; remove whichever is wrong");
        }

        draft.Warn($"{conflict} in any setting that the name allows; the name is ignored");
        return given;
    }

    /// <summary>The settings of a name that have all these operations and more.</summary>
    private static Setting[] Completions(GroupName name, SpaceGroup given)
    {
        Setting[] containing = [.. name.Settings.Where(setting => setting.Group.Contains(given))];

        // About an origin of the file's own, the centring alone can be told.
        return containing.Length > 0 ? containing : [.. name.Settings
            .Where(setting => setting.Group.Order > given.Order && setting.Group.Rotations.SetEquals(given.Rotations))
            .Select(setting => SpaceGroup.Generate([.. given.Operations, .. setting.Group.Centrings]) is { } centred &&
                centred.IsShiftOf(setting.Group) ? setting with { Group = centred } : null)
            .OfType<Setting>().Take(1)];
    }
}
