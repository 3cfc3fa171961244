using System.Text.RegularExpressions;
using PeriodicDmk.IO.Readers;
using PeriodicDmk.IO.Symmetry;
using PeriodicDmk.IO.Text;

namespace PeriodicDmk.IO.Cif;

/// <summary>Looks through what the reader did not use for anything that could change the answer.</summary>
internal static partial class UnreadTags
{
    private const RegexOptions AnyCase = RegexOptions.IgnoreCase | RegexOptions.CultureInvariant;
    private const int MaxTagLength = 200;
    private const int MaxOperationLength = 100;

    // Without one of these the reader would fall back on a default.
    private static readonly string[] Optional =
    [
        "_atom_site_occupancy", "_atom_site_charge", "_atom_site_type_symbol", "_atom_type_oxidation_number",
        "_cell_angle_alpha", "_cell_angle_beta", "_cell_angle_gamma", "_chemical_formula_sum", "_cell_formula_units_Z",
    ];

    public static bool NameSymmetry(CifBlock block) => Unread(block).Any(IsSymmetry);

    public static bool NameAtoms(CifBlock block) => Unread(block).Any(item => AtomName().IsMatch(item.Tag));

    public static void Report(CifBlock block, Draft draft, CifSymmetry symmetry, SpaceGroup group)
    {
        if (!symmetry.IsStated && Unread(block).FirstOrDefault(item =>
            MagneticName().IsMatch(item.Tag) && !Triclinic().IsMatch(item.Text)) is { } name)
        {
            throw name.Error(0, $"the magnetic or superspace group {Excerpt.Quote(name.Text)} is named, " +
                "but its symmetry operations are not listed");
        }

        Warn("symmetry under an unknown tag is ignored", item =>
            HasOtherOperations(item, group) || (!symmetry.ListsOperations && IsSymmetry(item)));
        Warn("these tags are ignored, though they may bear on the cell, the sites or the charges",
            item => Structural().IsMatch(item.Tag) || Optional.Any(meant => Spelling.IsSlip(item.Tag, meant)));
        if (symmetry.ListsOperations && group.Centrings.Count() == 1 &&
            block.Remark("_space_group_centring_type") is "A" or "B" or "C" or "F" or "I")
        {
            draft.Warn("_space_group_centring_type is ignored; the listed operations have no centring");
        }

        if (block.Find("_atom_site_attached_hydrogens") is { } hydrogens &&
            Enumerable.Range(0, hydrogens.Count).Any(row => hydrogens[row] is not ("" or "0")))
        {
            draft.Warn("attached hydrogens have no positions, and are left out");
        }

        string? system = block.Remark("_space_group_crystal_system") ?? block.Remark("_symmetry_cell_setting");
        if (!symmetry.IsStated && system is not null && !system.Equals("triclinic", StringComparison.OrdinalIgnoreCase))
        {
            draft.Warn($"the crystal is {Excerpt.Of(system)}, but no space group is given; P1 is assumed");
        }

        if (block.Doubt is not null)
        {
            draft.Warn(block.Doubt);
        }

        void Warn(string warning, Func<CifItem, bool> matters)
        {
            if (Unread(block).Where(matters).Select(item => item.Tag).ToArray() is { Length: > 0 } tags)
            {
                draft.Warn($"{warning}: {Excerpt.List(tags)}");
            }
        }
    }

    private static IEnumerable<CifItem> Unread(CifBlock block) =>
        block.Unread.Where(item => item.Tag.Length <= MaxTagLength);

    private static bool IsSymmetry(CifItem item) =>
        SymmetryWord().IsMatch(item.Tag) && !Descriptive().IsMatch(item.Tag) && !Triclinic().IsMatch(item.Text);

    private static bool HasOtherOperations(CifItem item, SpaceGroup group) =>
        !Descriptive().IsMatch(item.Tag) && Enumerable.Range(0, Math.Min(item.Count, SpaceGroup.MaxOrder)).Any(row =>
            item[row].Length <= MaxOperationLength && item[row].Count(',') >= 2 &&
            CifOperations.ParseSpatialPart(item[row].ToString()) is { } operation && !group.Contains(operation));

    [GeneratedRegex("^_atom_site_(label|type_symbol)$", AnyCase)]
    private static partial Regex AtomName();

    [GeneratedRegex("sym(m|op)|space_?group|equiv_pos|h-m|_hall", AnyCase)]
    private static partial Regex SymmetryWord();

    // These describe the group, its parent or its uses, and place no atom.
    [GeneratedRegex(@"^_(geom|atom|refln|diffrn|exptl|twin|parent|cod_|\[local|sm_|struct|pdbx|topol)|" +
        "(_id|cell_setting|crystal_system|laue_class|bravais_type|schoenflies)$|point_group|patterson|moment", AnyCase)]
    private static partial Regex Descriptive();

    [GeneratedRegex("^_(super)?space_group.*(_(bns|og|uni)|ssg_name|ssg_it_number)|^_superspace_group_name", AnyCase)]
    private static partial Regex MagneticName();

    [GeneratedRegex(@"^(P ?1|1|1\.1|1\.1\.1|x, ?y, ?z)$", AnyCase)]
    private static partial Regex Triclinic();

    [GeneratedRegex(
        "^(?!.*(_esd$|_su$|refinement_flags))(_atom.*(charge|oxid|_occ|_q$)|_cell_(ang|len|alpha|beta|gamma)|" +
        "_struct_ncs_oper_code)",
        AnyCase)]
    private static partial Regex Structural();
}
