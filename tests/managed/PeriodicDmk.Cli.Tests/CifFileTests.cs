using PeriodicDmk.Reference.Tests;
using static PeriodicDmk.Cli.Tests.Pdmk;

namespace PeriodicDmk.Cli.Tests;

/// <summary>CIFs with the flaws of public files, against energies from a classical Ewald sum.</summary>
public class CifFileTests
{
    [Theory]
    [InlineData("01-magnetic.mcif", "Mn=2,F=-1", -65.32757243)]
    [InlineData("02-centring-missing.cif", null, -167.4132931)]
    [InlineData("03-two-decimals.cif", null, -224.8790542)]
    [InlineData("04-shared-site.cif", null, -405.4289, 5e-5)]
    [InlineData("05-label-shadows-element.cif", "Mg=2,Al=3,O=-2", -1878.207334, 5e-7)]
    [InlineData("07-water-label.cif", "Ca=2,O=-2,H=1", -83.43692640)]
    [InlineData("08-group-named-only.cif", null, -182.5671206)]
    [InlineData("09-oxidation-by-label.cif", null, -7.113709747)]
    [InlineData("10-wrapped-title.cif", null, -7.113709747)]
    [InlineData("11-cartesian.cif", "Cs=1,Cl=-1", -7.113709747)]
    [InlineData("12-mixture-symbol.cif", "La=3,Sr=2,Mn=3.3,O=-2", -168.4168445)]
    public void Energy_to_the_digits_given(string name, string? charges, double energy, double rounding = 5e-8) =>
        Assert.Equal(
            energy,
            Evaluate(ReferenceData.PathOf($"faults/{name}"), charges is null ? [] : ["--charge", charges]).Energy,
            rounding);
}
