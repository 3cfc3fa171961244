using System.Text.RegularExpressions;
using PeriodicDmk.IO.Readers;
using PeriodicDmk.IO.Symmetry;
using PeriodicDmk.IO.Text;

namespace PeriodicDmk.IO.Cif;

/// <summary>The symmetry operations that a data block lists.</summary>
/// <param name="Item">Where they stand.</param>
/// <param name="Distinct">The operations, each once.</param>
/// <param name="Group">The group that they generate.</param>
/// <param name="IsOrdinary">False for a magnetic or superspace group, whose names are not those of the table.</param>
internal sealed partial record CifOperations(
    CifItem Item, SymmetryOperation[] Distinct, SpaceGroup Group, bool IsOrdinary)
{
    public static CifOperations? Read(CifBlock block, Draft draft)
    {
        CifItem? ordinary = block.Find("_space_group_symop_operation_xyz", "_symmetry_equiv_pos_as_xyz");
        CifItem? magnetic = block.Find(
            "_space_group_symop_magn_operation_xyz", "_magnetic_space_group_symop_operation_xyz",
            "_space_group_symop_magn_ssg_operation_algebraic");
        CifItem? item = magnetic ?? ordinary ?? block.Find(
            "_space_group_symop_ssg_operation_algebraic", "_superspace_group_symop_operation_algebraic");
        if (item is null)
        {
            return null;
        }

        SymmetryOperation[] operations = Parse(item, item == ordinary);
        if (item != ordinary && block.Find(
            "_space_group_symop_magn_centering_xyz", "_space_group_symop_magn_centring_xyz",
            "_space_group_symop_magn_ssg_centering_algebraic") is { } centrings)
        {
            SymmetryOperation[] shifts = Parse(centrings, isOrdinary: false);
            RequireFew(centrings, (long)shifts.Length * operations.Length);
            operations = [.. shifts.SelectMany(shift => operations.Select(operation => shift * operation)).Distinct()];
        }

        if (item.Tag.EndsWith("algebraic", StringComparison.OrdinalIgnoreCase) ||
            block.RemarkedNumber("_cell_modulation_dimension") is not null)
        {
            draft.Warn("the modulation is ignored; the result is that of the average structure");
        }

        SpaceGroup group = SpaceGroup.Generate(operations) ??
            throw item.Error(0, "the symmetry operations do not form a group; one of them is wrong");
        if (item != ordinary && ordinary is not null && !Parse(ordinary, isOrdinary: true).All(group.Contains))
        {
            draft.Warn($"{ordinary.Tag} has operations that the magnetic group lacks; only the magnetic ones are used");
        }

        return new(item, operations, group, item == ordinary);
    }

    /// <summary>What an operation does to a position, without time reversal or further dimensions; or null.</summary>
    public static SymmetryOperation? ParseSpatialPart(string text) => SymmetryOperation.Parse(
        NumberedAxis().Replace(string.Join(',', text.Split(',', 4).Take(3)), axis => $"{"xyz"[axis.Value[1] - '1']}"));

    private static SymmetryOperation[] Parse(CifItem item, bool isOrdinary)
    {
        RequireFew(item, item.Count);
        return [.. Enumerable.Range(0, item.Count).Select(row =>
        {
            string text = item[row].ToString();
            return (isOrdinary ? SymmetryOperation.Parse(TimeReversal().Replace(text, "")) : ParseSpatialPart(text)) ??
                throw item.Error(row, $"{Excerpt.Quote(text)} is not a symmetry operation");
        }).Distinct()];
    }

    private static void RequireFew(CifItem item, long count)
    {
        if (count > SpaceGroup.MaxOrder)
        {
            throw item.Error(0, $"there are {count} symmetry operations; the limit is {SpaceGroup.MaxOrder}");
        }
    }

    [GeneratedRegex("[xX][1-3]")]
    private static partial Regex NumberedAxis();

    [GeneratedRegex(", ?[+-]?1$")]
    private static partial Regex TimeReversal();
}
