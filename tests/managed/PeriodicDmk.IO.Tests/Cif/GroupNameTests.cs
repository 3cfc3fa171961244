using static PeriodicDmk.IO.Tests.Cif.Crystal;

namespace PeriodicDmk.IO.Tests.Cif;

/// <summary>A group that is named, with no operations listed.</summary>
public class GroupNameTests
{
    private const string Cubic = "60 60 60 90 90 90";
    private const string Rhombohedral = "9 9 9 70 70 70";
    private static readonly string General = Sites("Na+ 0.0713 0.1937 0.3571");

    [Theory]
    [InlineData("Fm3m", Cubic, "-F 4 2 3")]
    [InlineData("F M -3 M", Cubic, "-F 4 2 3")]
    [InlineData("Fm3\u0305m", Cubic, "-F 4 2 3")]
    [InlineData("F 4/m \u22123 2/m", Cubic, "-F 4 2 3")]
    [InlineData("Fm-3m (No. 225)", Cubic, "-F 4 2 3")]
    [InlineData(@"Fm\bar{3}m", Cubic, "-F 4 2 3")]
    [InlineData("F m 3- m", Cubic, "-F 4 2 3")]
    [InlineData("F43m", Cubic, "F -4 2 3")]
    [InlineData("P63mmc", "12 12 18 90 90 120", "-P 6c 2c")]
    [InlineData("225", Cubic, "-F 4 2 3")]
    [InlineData("F d -3 m S", Cubic, "F 4d 2 3 -1d")]
    [InlineData("F d 3 m Z", Cubic, "-F 4vw 2vw 3")]
    [InlineData("Fd-3m O2", Cubic, "-F 4vw 2vw 3")]
    [InlineData("227:1", Cubic, "F 4d 2 3 -1d")]
    [InlineData("P 4/n m m (origin choice 2)", Cubic, "-P 4a 2a")]
    [InlineData("P2(1)/c", "7 8 9 90 100 90", "-P 2ybc")]
    [InlineData("P2\u2081/n", "7 8 9 90 100 90", "-P 2yn")]
    [InlineData("P2_1/n", "7 8 9 90 90 100", "-P 2n")]
    [InlineData("P 21/c", Cubic, "-P 2ybc")]
    [InlineData("Cmce", Cubic, "-C 2bc 2")]
    [InlineData("Pbnm", Cubic, "-P 2c 2ab")]
    [InlineData("C -1", Cubic, "-C 1")]
    [InlineData("F4/mmm", Cubic, "-F 4 2")]
    [InlineData("R-3c", Hexagonal, "-R 3 2\"c")]
    [InlineData("R-3c", Rhombohedral, "-P 3* 2n")]
    [InlineData("R 3 c {rhombohedral axes}", Rhombohedral, "P 3* -2n")]
    [InlineData("R -3 m H", "40 40 60 90 90 120", "-R 3 2\"")]
    [InlineData("H 3 2", Hexagonal, "R 3 2\"")]
    public void A_spelling_means_its_setting(string symbol, string cell, string hall) => Assert.Equal(
        Parse($"{Cell(cell)}_symmetry_space_group_name_Hall '{hall}'\n{General}").Places(),
        Parse(Cell(cell) + Named(symbol) + General).Warned("").Places());

    [Theory]
    [InlineData("-P 1 (x+1/4,y,z)", "x,y,z -x+1/2,-y,-z")]
    [InlineData("P 2 (3 0 0)", "x,y,z -x+1/2,-y,z")]
    [InlineData("P_2yb_(z,x,y)", "x,y,z -x,-y,z+1/2")]
    [InlineData("P 1 (x/2,y,z)", "x,y,z x+1/2,y,z")]
    public void A_Hall_symbol_may_change_the_basis(string hall, string operations) => Assert.Equal(
        Parse(Cell() + Operations(operations) + General).Places(),
        Parse($"{Cell()}_space_group_name_Hall '{hall}'\n{General}").Places());

    [Theory]
    [InlineData("Si0+ 0 0 0 8", "Si8", "origin choice 1, since it fits the stated")]
    [InlineData("Si0+ 0 0 0 16", "Si16", "origin choice 2, since it fits the stated")]
    [InlineData(
        "Si0+ 0 0 0 .", "Si8", "cannot settle it; guessing origin choice 1 (8 sites), but if it is 2 (16 sites)")]
    [InlineData("Si0+ .125 .125 .125 .", "Si8", "cannot settle it; guessing origin choice 2")]
    [InlineData(
        "Zn2+ .125 .125 .125 .; Fe3+ .5 .5 .5 .; O2- .26 .26 .26 .", "Zn8 Fe16 O32", "2, since the other makes")]
    [InlineData("Si4+ 0 0 0 .; O2- .125 .125 .125 .", "Si8 O16", "1, since only it makes the cell neutral")]
    public void An_open_origin_is_settled_or_said_to_be_open(string rows, string contents, string warning) =>
        Assert.Equal(
            contents,
            Parse(Cell("8 8 8 90 90 90") + Named("F d -3 m") + Sites(rows, "symmetry_multiplicity"))
                .Warned(warning).Contents());

    [Fact]
    public void The_formula_settles_an_origin() => Assert.Equal(
        "Si16",
        Parse(Cell() + Named("Fd-3m") + Formula("Si", 16) + Sites("Si0+ 0 0 0")).Warned("origin choice 2").Contents());

    [Fact]
    public void A_number_alone_means_the_standard_axes_unless_the_file_shows_others()
    {
        string start = $"{Cell("5 6 7 90 90 90")}_space_group_IT_number 62\n";

        Assert.Equal(8, Parse(start + Sites("Ca2+ .1 .2 .25")).Warned("using 'P n m a', though the file may").Count);
        Assert.Equal(4, Parse(start + Sites("Ca2+ .1 .2 .25 4c", "Wyckoff_symbol")).Warned("which fits").Count);
    }

    [Fact]
    public void The_cell_overrules_the_named_axes_of_a_rhombohedral_group() => Assert.Equal(
        6, Parse(Cell(Rhombohedral) + Named("R -3 :H") + General).Warned("the cell is that of 'R -3 :R'").Count);

    [Fact]
    public void Names_of_two_origins_are_refused_unless_the_contents_decide()
    {
        string text = $"{Cell()}{Named("Fd-3m:1")}_space_group_name_Hall '-F 4vw 2vw 3'\n{Sites("C0+ 0 0 0")}";

        Refused(text, "named both");
        Assert.Equal(8, Parse(text + Formula("C", 8)).Warned("using 'Fd-3m:1'").Count);
    }

    [Fact]
    public void Of_two_names_that_differ_the_contents_may_bear_out_one()
    {
        string text = $"{Cell()}{Named("P 1")}_space_group_IT_number 229\n{Sites("Fe0+ 0 0 0")}";

        Refused(text, "named both 'P 1' and number 229");
        Assert.Equal(2, Parse(text + Formula("Fe", 2)).Warned("using number 229").Count);
    }

    [Theory]
    [InlineData("F m -3 q", Cubic, "'F m -3 q' is not known")]
    [InlineData("C 21/c", Cubic, "is not known")]
    [InlineData("P 42/m m c S", Cubic, "is not known")]
    [InlineData("P m -3 m :2", Cubic, "is not known")]
    [InlineData("P42m", Cubic, "is not known")]
    [InlineData("P4m", Cubic, "is not known")]
    [InlineData("P 4 2", Cubic, "is not known")]
    [InlineData("231", Cubic, "number 231 is not known")]
    [InlineData("P 63/m m c", Cubic, "does not fit the cell")]
    [InlineData("F m -3 m", "4 4 4 60 60 60", "does not fit the cell")]
    public void Refuses_a_name_that_means_nothing_here(string symbol, string cell, string cause) =>
        Refused(Cell(cell) + Named(symbol) + General, cause);
}
