using static PeriodicDmk.IO.Tests.Cif.Crystal;

namespace PeriodicDmk.IO.Tests.Cif;

/// <summary>Partly occupied sites neither lose charge nor gain it when they meet their images.</summary>
public class DisorderTests
{
    private const string Images = "H+ .1 .2 .3 0.5; H+ .9 .8 .7 0.5";
    private static readonly string Start = Cell("20 20 20 90 90 90") + Named("P -1");

    [Theory]
    [InlineData("; K+ .3 0 0 1", "?", 4, "whose occupancies they add to: H+")]
    [InlineData("; K+ .3 0 0 1; K+ .7 0 0 1", "?", 3, "merged with earlier sites at the same places: H+, K+")]
    [InlineData("", "H2", 2, "whose occupancies they add to")]
    [InlineData("", "H", 1, "merged with earlier sites")]
    public void Listed_images_add_up_unless_the_file_lists_the_whole_cell(
        string more, string formula, double charge, string warning) => Assert.Equal(
        charge,
        Parse(Start + Formula(formula, 1) + Sites(Images + more, "occupancy")).Warned(warning).Charges.ToArray().Sum());

    [Theory]
    [InlineData("0.5 2", "symmetry_multiplicity", 1, "put together")]
    [InlineData("0.5 1", "site_symmetry_order", 1, "put together")]
    [InlineData("0.5 1 -1", "symmetry_multiplicity disorder_group", 1, "put together")]
    [InlineData("0.5 2", "site_symmetry_order", 0.5, "counted once")]
    [InlineData("0.5", "", 0.5, "counted once there; if they are split")]
    [InlineData("1 1", "site_symmetry_order", 1, "")]
    public void A_closely_split_site_keeps_all_its_parts(string values, string columns, double charge, string warning)
    {
        PeriodicStructure structure = Parse(Start + Sites($"Li+ 0.0008 0 0 {values}", $"occupancy {columns}"));

        Assert.Equal([charge], structure.Warned(warning).Charges.ToArray());
        Assert.Equal([(0, 0, 0)], structure.Places());
    }

    [Fact]
    public void Rounding_is_no_split()
    {
        PeriodicStructure structure = Parse(
            Cell(Hexagonal) + Named("P 3") + Sites("Li+ 0.3333 0.6667 0 0.25 1", "occupancy site_symmetry_order"));

        Assert.Equal([0.25], structure.Charges.ToArray());
        Assert.Contains("partial occupancy", Assert.Single(structure.Warnings), StringComparison.Ordinal);
    }
}
