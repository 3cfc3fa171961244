using static PeriodicDmk.IO.Tests.Cif.Crystal;
using static PeriodicDmk.IO.Tests.Reading;

namespace PeriodicDmk.IO.Tests.Cif;

/// <summary>Species, charges, coordinates and the syntax around them.</summary>
public class SiteTests
{
    private const string Both = "label type_symbol";
    private static readonly string Pair = Sites("K1 K 0 0 0; F1 F .5 .5 .5", leading: Both);
    private static readonly string Salt = Sites("K+ 0 0 0; F- .5 .5 .5");

    [Theory]
    [InlineData("'_Na'", "?", "Na", "")]
    [InlineData("FeM1", "?", "Fe", "")]
    [InlineData("LaSr1", "?", "La", "reading LaSr as La")]
    [InlineData("ZN2", "?", "Zn", "")]
    [InlineData("Ow1", "O", "O", "")]
    [InlineData("Ow1", "?", "O", "reading Ow as O")]
    [InlineData("Wat1", "?", "O", "reading Wat as O")]
    [InlineData("H2O", "?", "O", "as O")]
    [InlineData("W1", "H2 O", "O", "reading W as O")]
    [InlineData("W1", "?", "W", "")]
    [InlineData("CA1", "C", "C", "reading CA as C")]
    [InlineData("CA1", "Ca", "Ca", "")]
    [InlineData("CA1", "?", "Ca", "reading CA as Ca")]
    [InlineData("NH1", "N", "N", "")]
    [InlineData("D1", "D", "D", "")]
    public void A_label_names_its_element(string label, string formula, string species, string warning)
    {
        PeriodicStructure structure = Parse(
            Cell() + Formula(formula) + Sites($"{label} 0 0 0", leading: "label"),
            Charges((species == "D" ? "H" : species, 3)));

        Assert.Equal([species], structure.Warned(warning).Species.ToArray());
        Assert.Equal([3], structure.Charges.ToArray());
    }

    [Fact]
    public void A_label_may_start_with_an_underscore() => Assert.Equal(
        "K1 Na1",
        Parse(Cell() + Sites("K 0 0 0; _Na .5 .5 .5", leading: "label"), Charges(("K", 1), ("Na", 1))).Contents());

    [Fact]
    public void A_word_that_only_starts_like_an_element_takes_its_own_charge()
    {
        string text = Cell() + Sites("O1 0 0 0; Vac1 .5 .5 .5", leading: "label");

        Refused(text, "--charge Vac=Q", Charges(("O", -2)));
        Assert.Equal([-2, 0], Parse(text, Charges(("O", -2), ("Vac", 0))).Warned("").Charges.ToArray());
    }

    [Fact]
    public void A_label_that_is_another_species_does_not_take_its_charge()
    {
        string text = Cell() + Sites("Zn Fe 0 0 0; Fe Zn .5 .5 .5", leading: Both);
        string types = "loop_ _atom_type_symbol _atom_type_oxidation_number Zn 2 Fe 3";

        Assert.Equal([3, 2], Parse(text, Charges(("Zn", 2), ("Fe", 3))).Charges.ToArray());
        Assert.Equal([3, 2], Parse(text + types).Charges.ToArray());
        Parse(text.With("Fe Zn", "Fe Fe"), Charges(("Zn", 2), ("Fe", 3))).Warned("holds another species: Zn (Fe)");
    }

    [Theory]
    [InlineData("loop_ _atom_type_symbol _atom_type_oxidation_number F1 -1 K1 +1")]
    [InlineData("loop_ _atom_type_symbol _atom_type_oxidation_number F- -1 K+ +1")]
    [InlineData("loop_ _atom_type_symbol _atom_type_partial_charge F -1 K 1")]
    [InlineData("loop_ _atom_site_label _atom_site_charge F1 -1 K1 1")]
    public void Charges_in_another_loop_find_their_sites(string loop)
    {
        Assert.Equal([1, -1], Parse(Cell() + Pair + loop).Warned("").Charges.ToArray());
        Assert.Equal([1, -1], Parse($"{Cell()}{loop}\n{Pair}").Charges.ToArray());
    }

    [Theory]
    [InlineData("'0.75Ba + 0.25K'")]
    [InlineData("'0.75(2)Ba+0.25(2)K'")]
    [InlineData("'0.75Ba2+ + 0.25K+'")]
    [InlineData("Ba0.75K0.25")]
    public void A_mixture_is_its_parts(string symbol)
    {
        PeriodicStructure structure = Parse(
            Cell() + Sites($"Ba {symbol} .1 .2 .3 0.5", "occupancy", Both), Charges(("Ba", 2), ("K", 1)));

        Assert.Equal("Ba1 K1", structure.Contents());
        Assert.Equal([0.75, 0.125], structure.Charges.ToArray());
        Assert.Equal(structure.Positions[..3].ToArray(), structure.Positions[3..].ToArray());
    }

    [Fact]
    public void A_share_without_a_partner_is_not_dropped_in_silence() =>
        Parse(Cell() + Sites("Ba0.7 0 0 0"), Charges(("Ba", 2))).Warned("reading Ba0.7 as Ba");

    [Fact]
    public void A_mixture_without_shares_needs_a_charge_of_its_own() =>
        Refused(Cell() + Sites("Ba/K 0 0 0"), "--charge Ba/K=Q", Charges(("Ba", 2), ("K", 1)));

    [Fact]
    public void Cartesian_sites_are_expanded_and_stay_when_the_cell_is_replaced()
    {
        string text = Cell() + Named("I 1") + Sites("K+ 7 1 2").With("fract", "Cartn");

        AssertClose([7, 1, 2, 10, 4, 5], Parse(text).Warned("").Positions.Span);
        AssertClose([7, 1, 2, 10, 4, 5], Parse(text, new() { Cell = Cube }).Positions.Span);
    }

    [Fact]
    public void Cartesian_axes_follow_the_stated_matrix()
    {
        string text = Cell("2 4 5 90 90 90") + Sites("K+ 1 2 0.5").With("fract", "Cartn");
        string matrix = "_atom_sites_Cartn_tran_matrix_11 0 _atom_sites_Cartn_tran_matrix_12 4\n" +
            "_atom_sites_Cartn_tran_matrix_23 5 _atom_sites_Cartn_tran_matrix_31 2\n";

        AssertClose([0.5, 1, 2], Parse(text + matrix).Warned("").Positions.Span);
        Refused(text + matrix.With("12 4", "12 3"), "is not that of the cell");
        Parse(text.With("gamma 90", "gamma 100")).Warned("taking a along x");
    }

    [Theory]
    [InlineData("_cell_length_b", "_title 'wrapped by\n an editor'\n_cell_length_b")]
    [InlineData("_cell_length_b", "loop_ _author _address Someone\n_cell_length_b")]
    [InlineData("_cell_length_b", "_note '''a\n_cell_length_a 9\n''' _cell_length_b")]
    [InlineData("_cell_length_b", "_cell_length_a 6.0\n_cell_length_b")]
    [InlineData("data_x", "A title\ndata_my crystal")]
    [InlineData("'I 1'", "\u2018I 1\u2019")]
    [InlineData("'I 1'", "I 1")]
    [InlineData("_space_group_name_H-M_alt 'I 1'", "loop_ _symmetry_equiv_pos_as_xyz\nx, y, z\nx+.5, y+.5, z+.5")]
    [InlineData("F- .5 0 0", "F- 1/2 0 0")]
    public void A_blemish_with_one_meaning_changes_nothing(string old, string replacement)
    {
        string text = Cell() + Named("I 1") + Sites("K+ 0 0 0; F- .5 0 0");

        AssertSame(Parse(text), Parse(text.With(old, replacement)).Warned(""));
    }

    [Theory]
    [InlineData("_cell_length_b", "_cell_length_a 7\n_cell_length_b", "_cell_length_a appears twice")]
    [InlineData("_cell_length_b 6", "_cell_length_b 6 .5", "which is not one number")]
    [InlineData("K+ 0 0 0", "K+ 1e9 0 0", "a million cells away")]
    public void Refuses_a_blemish_in_what_it_uses(string old, string replacement, string cause) =>
        Refused((Cell() + Salt).With(old, replacement), cause);

    [Fact]
    public void A_dot_is_zero_only_where_a_multiplicity_checks_it()
    {
        string text = Cell() + Named("Pm-3m") + Sites("F- .5 . . 3", "symmetry_multiplicity");

        Assert.Equal(
            Parse(text.With(". . 3", "0 0 3")).Places(), Parse(text).Warned("a dot for a coordinate").Places());
        Refused(text.With(". . 3", ". . ?"), "_atom_site_fract_y is missing");
        Refused(text.With(". . 3", "? . 3"), "_atom_site_fract_y is missing");
        Refused(text.With(". . 3", ". . 6"), "has multiplicity 3");
    }

    [Fact]
    public void Refuses_to_pile_models_on_each_other() =>
        Refused(Cell() + Sites("K+ 0 0 0 1; K+ .1 0 0 2", "pdbx_PDB_model_num"), "a second model starts here");
}
