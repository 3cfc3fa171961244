using static PeriodicDmk.IO.Tests.Reading;

namespace PeriodicDmk.IO.Tests.Cif;

/// <summary>Writes small CIFs, and looks at what is read from them.</summary>
internal static class Crystal
{
    public const string Hexagonal = "4 4 6 90 90 120";

    private static readonly string[] CellTags =
        ["length_a", "length_b", "length_c", "angle_alpha", "angle_beta", "angle_gamma"];

    /// <summary>The start of a block, seven lines long.</summary>
    public static string Cell(string parameters = "6 6 6 90 90 90") =>
        "data_x\n" + string.Concat(CellTags.Zip(parameters.Split(' '), (tag, value) => $"_cell_{tag} {value}\n"));

    public static string Named(string symbol) => $"_space_group_name_H-M_alt '{symbol}'\n";

    public static string Formula(string sum, int? units = null) =>
        $"_chemical_formula_sum '{sum}'\n" + (units is null ? "" : $"_cell_formula_units_Z {units}\n");

    /// <summary>A loop of the operations between the spaces.</summary>
    public static string Operations(string operations, string tag = "_space_group_symop_operation_xyz") =>
        $"loop_\n{tag}\n{operations.Replace(' ', '\n')}\n";

    /// <summary>A loop of the rows between the semicolons: leading columns, x, y, z, further columns.</summary>
    public static string Sites(string rows, string further = "", string leading = "type_symbol") =>
        "loop_\n" + string.Concat($"{leading} fract_x fract_y fract_z {further}".Trim().Split(' ')
            .Select(column => $"_atom_site_{column}\n")) + rows.Replace("; ", "\n", StringComparison.Ordinal) + "\n";

    public static PeriodicStructure Parse(string text, ReadOptions? options = null) => Read("a.cif", text, options);

    /// <summary>The count of each species, as in "Na4 Cl4".</summary>
    public static string Contents(this PeriodicStructure structure) => string.Join(
        ' ', structure.Species.ToArray().CountBy(name => name).Select(count => $"{count.Key}{count.Value}"));

    /// <summary>The positions, rounded and in an order that does not depend on that of the operations.</summary>
    public static (long, long, long)[] Places(this PeriodicStructure structure) =>
        [.. structure.Positions.ToArray().Select(value => (long)Math.Floor(value * 1e6 + 0.4321)).Chunk(3)
            .Select(point => (point[0], point[1], point[2])).Order()];

    /// <summary>Asserts that there is a warning with this text, or none at all if the text is empty.</summary>
    public static PeriodicStructure Warned(this PeriodicStructure structure, string text)
    {
        if (text.Length == 0)
        {
            Assert.Empty(structure.Warnings);
        }
        else
        {
            Assert.Contains(structure.Warnings, warning => warning.Contains(text, StringComparison.Ordinal));
        }

        return structure;
    }

    public static void Refused(string text, string cause, ReadOptions? options = null) => Assert.Contains(
        cause, Assert.Throws<StructureFormatException>(() => Parse(text, options)).Message, StringComparison.Ordinal);
}
