using System.Text;
using static PeriodicDmk.IO.Tests.Cif.Crystal;
using static PeriodicDmk.IO.Tests.Reading;

namespace PeriodicDmk.IO.Tests.Cif;

/// <summary>A file is checked against itself.</summary>
public class ConsistencyTests
{
    private const string P222 = "x,y,z -x,-y,z -x,y,-z x,-y,-z";
    private static readonly string Salt = Sites("Na+ 0 0 0; Cl- .5 .5 .5");
    private static readonly string General = Sites("Na+ .1 .2 .35");

    [Theory]
    [InlineData("F 2 2 2", P222, 16, "only 4 of the 16 of the space group 'F 2 2 2'; the rest are added")]
    [InlineData("P m m m", P222, 8, "the rest are added")]
    [InlineData("I 2 2 2", "x,y,z", 8, "the rest are added")]
    [InlineData("I 2 2 2", "x,y,z -x+1/4,-y,z -x+1/4,y,-z x,-y,-z", 8, "the rest are added")]
    [InlineData("P 2 2 2", "-x,-y,z -x,y,-z", 4, "their products complete it to 4")]
    [InlineData("P -1", "x,y,z -x+1/2,-y,-z", 2, "")]
    [InlineData("P 1", P222, 4, "the name is ignored")]
    [InlineData("P 21 21 21", P222, 4, "the name is ignored")]
    [InlineData("Q 9", P222, 4, "used unchecked")]
    public void Operations_are_compared_with_the_name(string symbol, string operations, int count, string warning) =>
        Assert.Equal(count, Parse(Cell() + Named(symbol) + Operations(operations) + General).Warned(warning).Count);

    [Theory]
    [InlineData("P 2 2 2", "x,y,z -x,-y,z -x,y,-z x+1/2,-y,-z", "do not form a group")]
    [InlineData("?", "x,y,z -x,-y,z -x,y,-z x+1/2,-y,-z", "do not form a group")]
    [InlineData("?", "x,y,z x+y,y,z", "do not form a group")]
    [InlineData("P 4", P222, "are not those of the space group 'P 4'")]
    [InlineData("?", "x,y,z -y,x-y,z y-x,-x,z", "does not fit the cell")]
    public void Refuses_operations_with_no_one_meaning(string symbol, string operations, string cause) =>
        Refused(Cell() + Named(symbol) + Operations(operations) + General, cause);

    [Theory]
    [InlineData("Na+ 0 0 0; Na+ .5 .5 .5", "", "add no site")]
    [InlineData("Na+ 0 0 0; Cl- .5 .5 .52", "", "make atoms overlap")]
    [InlineData("Na+ 0 0 0; Cl- .5 0 0", "_chemical_formula_sum NaCl _cell_formula_units_Z 1", "contradict the stated")]
    public void A_whole_cell_that_keeps_its_old_name_is_not_expanded(string rows, string more, string reason) =>
        Assert.Equal(
            2, Parse(Cell() + Named("I 2 2 2") + Operations("x,y,z") + Sites(rows) + more).Warned(reason).Count);

    [Theory]
    [InlineData("0.33 0.67 0.25 1 .")]
    [InlineData("0.33 0.66 0.25 0.2 .")]
    [InlineData("0.3300 0.6700 0.25 1 .")]
    [InlineData("0.3250 0.6750 0.25 0.2 2")]
    public void Coarse_coordinates_do_not_split_a_special_position(string site)
    {
        PeriodicStructure structure = Parse(
            Cell(Hexagonal) + Named("P 63/m m c") + Sites($"Mg2+ {site}", "occupancy symmetry_multiplicity"));

        Assert.Equal(2, structure.Warned("moved onto the special positions").Count);
        AssertClose([0, 4 / Math.Sqrt(3), 1.5], structure.Positions.Span[..3]);
    }

    [Theory]
    [InlineData("0.01 0 0 0.5 .")]
    [InlineData("0.003 0 0 0.5 .")]
    [InlineData("0.003 0 0 1 2")]
    public void A_site_that_is_split_on_purpose_stays_split(string site) => Assert.Equal(
        2, Parse(Cell() + Named("P -1") + Sites($"Li+ {site}", "occupancy symmetry_multiplicity")).Count);

    [Theory]
    [InlineData("0.1 0.2 0.30001")]
    [InlineData("0.9 0.8 0.701")]
    public void Species_that_share_a_site_get_the_very_same_place(string second)
    {
        PeriodicStructure structure = Parse(
            Cell() + Named("P -1") + Sites($"K+ 0.1 0.2 0.3 0.25; Ba2+ {second} 0.75", "occupancy"));

        Assert.Equal([0.25, 0.25, 1.5, 1.5], structure.Warned("sites that they share").Charges.ToArray());
        Assert.Equal(structure.Positions[..6].ToArray(), structure.Positions[6..].ToArray());
    }

    [Theory]
    [InlineData("K+ .1 .2 .3 0.5; K+ .9 .8 .7 0.5", 2, "merged with earlier sites")]
    [InlineData("K+ .1 .2 .3 0.5; K+ .1 .2 .3 0.5", 4, "partial occupancy")]
    [InlineData("K+ .1 .2 .3 1; Na+ .1 .2 .3 1", 4, "add up to more than 1 at the place of Na+")]
    public void A_place_is_not_filled_twice_in_silence(string rows, int count, string warning) =>
        Assert.Equal(count, Parse(Cell() + Named("P -1") + Sites(rows, "occupancy")).Warned(warning).Count);

    [Theory]
    [InlineData("P m m m", "1", "2")]
    [InlineData("P m m m", "8", "4")]
    [InlineData("P m m m", "1", "1")]
    [InlineData("R -3 :R", "3", "18")]
    public void Multiplicities_come_in_several_conventions(string symbol, string first, string second) => Parse(
        Cell() + Named(symbol) + Sites($"K+ 0 0 0 {first}; F- .3 0 0 {second}", "symmetry_multiplicity")).Warned("");

    [Fact]
    public void A_wrong_multiplicity_is_refused_unless_the_formula_bears_out_the_cell()
    {
        string text = Cell() + Named("P m m m") + Sites("K+ 0 0 0 1; F- .3 0 0 4", "symmetry_multiplicity");

        AssertRefused("a.cif", text, 16, "the site F- has multiplicity 2, but the file states 4");
        Assert.Equal(3, Parse(text + Formula("K F2", 1)).Warned("but the file states 4").Count);
    }

    [Theory]
    [InlineData("Na Cl", 4, "")]
    [InlineData("CL NA", null, "")]
    [InlineData("(Na Cl)2", 2, "")]
    [InlineData("Na4 Cl4", 4, "")]
    [InlineData("rock salt", 4, "")]
    [InlineData("Na Cl", 1, "the cell holds Na4 Cl4, but _chemical_formula_sum is 'Na Cl' with Z = 1")]
    [InlineData("Na Cl Br0.1", 4, "the cell holds Na4 Cl4")]
    [InlineData("Na Cl H2", 4, "only the hydrogen differs")]
    public void A_formula_that_leaves_the_cell_credible(string sum, int? units, string warning) =>
        Assert.Equal(8, Parse(Cell() + Named("Fm-3m") + Formula(sum, units) + Salt).Warned(warning).Count);

    [Theory]
    [InlineData("Na Cl", 4)]
    [InlineData("Na Cl2", null)]
    [InlineData("Na Cl O3", 1)]
    public void Refuses_a_cell_that_lacks_what_the_formula_has(string sum, int? units) =>
        Refused(Cell() + Formula(sum, units) + Salt, $"the cell holds Na1 Cl1, but _chemical_formula_sum is '{sum}'");

    [Theory]
    [InlineData("_space_group_symop_magn_operation.xyz", "_space_group_symop_magn_centering.xyz")]
    [InlineData("_space_group_symop.magn_operation_xyz", "_space_group_symop.magn_centering_xyz")]
    public void Magnetic_operations_combine_with_their_centrings(string operations, string centrings) => Assert.Equal(
        Parse(Cell() + Named("I -1") + General).Places(),
        Parse(Cell() + "_parent_space_group.name_H-M 'F m -3 m'\n_space_group_magn.name_BNS P_S-1\n" +
            Operations("x,y,z,+1 -x,-y,-z,-1 x,y,z,-1", operations) +
            Operations("x,y,z,+1 x+1/2,y+1/2,z+1/2,-1", centrings) + General).Warned("").Places());

    [Fact]
    public void A_magnetic_name_alone_is_refused() =>
        Refused($"{Cell()}_space_group_magn.name_BNS \"P n' m a'\"\n{General}", "operations are not listed");

    [Fact]
    public void A_modulated_structure_gives_its_average() => Assert.Equal(2, Parse(Cell() + General +
        Operations("x1,x2,x3,x4 -x1,-x2,-x3,-x4+1/2", "_space_group_symop_ssg_operation_algebraic"))
        .Warned("the modulation is ignored").Count);

    [Theory]
    [InlineData("loop_ _my_ops x,y,z -x,-y,-z", "symmetry under an unknown tag is ignored: _my_ops")]
    [InlineData("_symmetry_spacegroup Pnma", "symmetry under an unknown tag is ignored: _symmetry_spacegroup")]
    [InlineData("_symmetry_cell_setting cubic", "no space group is given")]
    [InlineData("_note x\nsymmetry_space_group_name_H-M Pnma", "at line 15 is ignored, since a tag starts with _")]
    [InlineData("_space_group_centring_type F _symmetry_equiv_pos_as_xyz x,y,z", "have no centring")]
    [InlineData("_space_group_IT_number 1 _space_group_IT_coordinate_system_code cab", "no setting of number 1")]
    [InlineData("loop_ _atom_type_symbol _atom_type_oxidation_number Na+ 0", "the sign that these types spell: Na+")]
    [InlineData("_cell_angle_gama 120", "the charges: _cell_angle_gama")]
    [InlineData("_cell_volume 187.06", "the lengths and angles that are used give 216")]
    [InlineData("_note x\nCl- .5 .5 .5", "belong to no loop")]
    [InlineData("loop_ _a _b 1", "part of the file may be missing")]
    public void Warns_of_what_it_ignores(string more, string warning) =>
        Assert.Equal(1, Parse(Cell() + General + more).Warned(warning).Count);

    [Theory]
    [InlineData("6 6 6 90 ? 90")]
    [InlineData("6 6 6 90")]
    public void Warns_of_an_unknown_angle(string cell) =>
        Parse(Cell(cell) + General).Warned("_cell_angle_beta has no value; taking 90");

    [Fact]
    public void Says_nothing_of_flags_and_uncertainties() =>
        Parse(Cell() + Sites("K+ 0 0 0 P 0.1", "refinement_flags_occupancy occupancy_esd")).Warned("");

    [Fact]
    public void Warns_of_symmetry_in_another_block()
    {
        Parse($"data_global\n{Named("Fm-3m")}{Cell()}{Salt}").Warned("symmetry in another data block");
        Parse($"{Cell()}{Salt}data_group\n{Named("Fm-3m")}").Warned("symmetry in another data block");
    }

    [Fact]
    public void Warns_of_a_block_whose_atoms_have_no_coordinates() =>
        Parse(Cell() + Salt + Cell() + Salt.With("fract", "frac")).Warned("block at line 15 is skipped");

    [Fact]
    public void A_fault_in_a_later_block_spares_the_first()
    {
        using var stream = new MemoryStream(Encoding.UTF8.GetBytes($"{Cell()}{Salt}data_y\n_title\n;\n"));
        using IEnumerator<PeriodicStructure> frames = StructureFile.ReadStream(stream, "a.cif").GetEnumerator();

        Assert.True(frames.MoveNext());
        Assert.Throws<StructureFormatException>(() => frames.MoveNext());
    }

    [Theory]
    [InlineData("ocupancy")]
    [InlineData("chrage")]
    [InlineData("q")]
    public void Warns_of_a_misspelt_column(string column) =>
        Parse(Cell() + Sites("K+ 0 0 0 0.5", column)).Warned($"the charges: _atom_site_{column}");

    [Fact]
    public void Operations_overrule_the_named_origin_aloud() => Parse(
        Cell() + Named("P n n n :2") + General + Operations($"{P222} -x+1/2,-y+1/2,-z+1/2"))
        .Warned("'P n n n :2' has another origin");

    [Fact]
    public void Warns_of_a_cell_that_is_slightly_out_of_shape() =>
        Parse(Cell("6 6 6.06 90 90 90") + Named("Fm-3m") + Salt).Warned("changes lengths by 1%");
}
