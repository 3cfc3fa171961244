using PeriodicDmk.Reference.Tests;
using static PeriodicDmk.Cli.Tests.Pdmk;

namespace PeriodicDmk.Cli.Tests;

/// <summary>Files with the quirks of public ones, against energies from a classical Ewald sum.</summary>
public class FaultFileTests
{
    private const double CaesiumChloride = -7.113709747;

    [Theory]
    [InlineData("06-units-nano.data", "", CaesiumChloride)]
    [InlineData("13-unnamed-molecular.data", "--charge 1=1,2=-1", -23.05175221)]
    [InlineData("14-ddec-charges.xyz", "", -25.89407562)]
    [InlineData("15-vec-lines.xyz", "--charge Cs=1,Cl=-1", CaesiumChloride)]
    [InlineData("16-POSCAR.gz", "--charge Cs=1,Cl=-1", CaesiumChloride)]
    [InlineData("17-ions.pqr", "", CaesiumChloride)]
    [InlineData("18-ions.lammpstrj", "", CaesiumChloride)]
    [InlineData("19-two-lattice-keys.xyz", "", -2.101934821)]
    [InlineData("20-XDATCAR", "--charge Mg=2,O=-2", -47.93202022, -47.07688361, -46.42348765)]
    [InlineData("21-POSCARS", "--charge Mg=2,O=-2", -47.93202022, -47.07688361, -46.42348765)]
    [InlineData("22-molecules-all-zero.data", "--exclude-bonds", -0.06899551567)]
    public void Energies_to_the_digits_given(string name, string flags, params double[] energies) => AssertClose(
        energies,
        Evaluate(Fault(name), flags.Split(' ', StringSplitOptions.RemoveEmptyEntries)).Frames
            .Select(frame => (double)frame["energy"]!),
        5e-9);

    [Theory]
    [InlineData("22-molecules-all-zero.data", "contradict the bonds")]
    [InlineData("23-long-chain.data", "longer than half the cell")]
    public void Doubtful_molecules_are_warned_of(string name, string warning) =>
        Evaluate(Fault(name), "--exclude-molecules").AssertWarned(warning);

    [Fact]
    public void A_supercell_makes_room_for_a_long_chain() => Assert.Equal(
        -7.085778946,
        Evaluate(Fault("23-long-chain.data"), "--exclude-molecules", "--replicate", "3,3,3").Energy / 27,
        5e-9);

    [Fact]
    public void An_excluded_site_on_its_atom_spoils_no_gradient_and_draws_no_warning()
    {
        using var scratch = new Scratch();

        Outcome outcome = Evaluate(
            Fault("24-site-on-its-atom.xyz"), "--exclude-molecules", "--gradients", "-o", scratch["a.csv"]);

        Assert.Empty(outcome.Succeeded().Error);
        AssertClose(
            [-0.10604591, -0.15393422, -0.19102173],
            Columns(scratch["a.csv"], "gradient_x", "gradient_y", "gradient_z")[..3],
            5e-9);
    }

    private static string Fault(string name) => ReferenceData.PathOf($"faults/{name}");
}
