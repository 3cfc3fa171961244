using static PeriodicDmk.IO.Tests.Reading;

namespace PeriodicDmk.IO.Tests;

public class CifTests
{
    private const string Cell = "data_x\n_cell_length_a 4.00(2)\n_cell_length_b 4\n_cell_length_c 4\n";
    private const string Inversion = "loop_\n_symmetry_equiv_pos_as_xyz\nx,y,z\n-x,-y,-z\n";
    private const string Sites =
        "loop_\n_atom_site_label\n_atom_site_type_symbol\n_atom_site_fract_x\n_atom_site_fract_y\n_atom_site_fract_z\n";
    private static readonly string Wurtzite = Sample("wurtzite.cif");

    [Theory]
    [InlineData("0.3333 0.6667", "0.3333 0.6667")]
    [InlineData("0.3333 0.6667", "0.333(1) 0.667(1)")]
    [InlineData("0.3333 0.6667", "0.33333 -0.33334")]
    [InlineData("_space_group_symop_operation_xyz", "_SYMMETRY_EQUIV_POS_AS_XYZ")]
    [InlineData("_space_group_symop_operation_xyz", "_space_group_symop.operation_xyz")]
    [InlineData("z+1/2", "0.5 + Z")]
    [InlineData(
        "_cell_length_a ", "_title\n;\nloop_\n_cell_length_a 9\n;\n_name 'O'Keeffe # no comment'\n_cell_length_a\n")]
    public void Expands_onto_exact_special_positions(string old, string replacement)
    {
        PeriodicStructure structure = Read("a.cif", Wurtzite.With(old, replacement));

        double y = 3.25 / Math.Sqrt(3);
        Assert.Equal(["Zn", "Zn", "O", "O"], structure.Species.ToArray());
        Assert.Equal([2, 2, -2, -2], structure.Charges.ToArray());
        AssertClose([0, y, 0, 3.25 / 2, y / 2, 5.207 / 2], structure.Positions.Span[..6]);
        Assert.Empty(structure.Warnings);
    }

    [Theory]
    [InlineData("Fe1 Fe3+", "", 3)]
    [InlineData("Fe1 Fe+3", "", 3)]
    [InlineData("Fe1 Fe2.5+", "", 2.5)]
    [InlineData("Cl1 Cl-", "", -1)]
    [InlineData("O2- ?", "", -2)]
    [InlineData("FE1 .", "loop_ _atom_type_symbol _atom_type_oxidation_number O -2 Fe +2.000", 2)]
    [InlineData("Fe1 Fe3+", "loop_ _atom_type_symbol _atom_type_oxidation_number Fe3+ 2.67", 2.67)]
    public void Finds_the_charge(string names, string types, double charge) =>
        Assert.Equal([charge], Read("a.cif", $"{Cell}{Sites}{names} 0 0 0\n{types}").Charges.ToArray());

    [Fact]
    public void A_numbered_label_is_no_charge() =>
        AssertRefused("a.cif", $"{Cell}{Sites}O-2 . 0 0 0\n", 1, "--charge O=Q");

    [Fact]
    public void Mixed_valences_stay_apart_and_take_charges_by_label_symbol_or_element()
    {
        PeriodicStructure structure = Read(
            "a.cif",
            $"{Cell}{Sites}A Fe2+ 0 0 0\nB Fe3+ .5 0 0\nC Fe3+ 0 .5 0\n",
            Charges(("Fe", 1), ("Fe3+", 5), ("C", 7)));

        Assert.Equal(["Fe2+", "Fe3+", "Fe3+"], structure.Species.ToArray());
        Assert.Equal([1, 5, 7], structure.Charges.ToArray());
    }

    [Fact]
    public void Partial_sites_share_a_place_and_scale_even_given_charges()
    {
        PeriodicStructure structure = Read(
            "a.cif",
            $"{Cell}{Inversion}{Sites}_atom_site_occupancy\nA Fe2+ 0 0 0 0.25\nB Mg 0 0 0 0.75(1)\nC O2- .5 .5 .5 .\n",
            Charges(("Mg", 2)));

        Assert.Equal([0.5, 1.5, -2], structure.Charges.ToArray());
        Assert.Contains(
            "partial occupancy scales the charge of A, B", Assert.Single(structure.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void A_listed_site_that_an_earlier_one_generates_is_merged()
    {
        PeriodicStructure structure = Read("a.cif", $"{Cell}{Inversion}{Sites}A Na+ .1 .2 0\nB Na+ .9 .8 0.9999\n");

        AssertClose([0.4, 0.8, 0, 3.6, 3.2, 0], structure.Positions.Span);
        Assert.EndsWith("same places: B", Assert.Single(structure.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void Each_block_with_sites_is_a_frame() => Assert.Equal(
        [4, 1],
        Frames("a.cif", $"data_global\n_title x\n{Wurtzite}{Cell}{Sites}A Na+ 0 0 0\n").Select(frame => frame.Count));

    [Theory]
    [InlineData("'-y, -x, z'", "'-y, -y, z'", 16, "not a symmetry operation")]
    [InlineData("'-y, -x, z'", "'-y, -x, z", 16, "not closed")]
    [InlineData(" 0.382", "", 26, "the loop is truncated")]
    [InlineData("0.382", "?", 33, "_atom_site_fract_z is missing")]
    [InlineData("_cell_length_b", "_other", 2, "there is no cell")]
    [InlineData("gamma 120", "gamma 180", 4, "angle")]
    public void Refuses_with_line_and_cause(string old, string replacement, int line, string cause) =>
        AssertRefused("a.cif", Wurtzite.With(old, replacement), line, cause);
}
