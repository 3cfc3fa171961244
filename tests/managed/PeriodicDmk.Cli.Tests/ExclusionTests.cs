using static PeriodicDmk.Cli.Tests.Pdmk;

namespace PeriodicDmk.Cli.Tests;

public sealed class ExclusionTests : IDisposable
{
    private const string Chain = "1 2,2 3,3 4";
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    // Neighbours have opposite charges, so the pairs 1, 2 and 3 bonds apart add -3 / 1.5, 2 / 3 and -1 / 4.5.
    [Theory]
    [InlineData("--exclude-bonds", 0, 0, 0)]
    [InlineData("--exclude-molecules", 0, 0, 0)]
    [InlineData("--bond-scales 0,0,0.5", 0, 0, 0.5)]
    [InlineData("--bond-scales 0.25,1,0.75", 0.25, 1, 0.75)]
    public void Bonded_pairs_are_scaled_in_the_cell_and_in_a_supercell(string flags, double s12, double s13, double s14)
    {
        string input = Write("1 1 1 1", Chain);
        double expected = Gaussian(input, "").Energy - 2 * (s12 - 1) + (s13 - 1) * 2 / 3 - (s14 - 1) / 4.5;

        Outcome outcome = Gaussian(input, flags);

        Assert.Equal(expected, outcome.Energy, 1e-10);
        Assert.Empty(outcome.Error);
        Assert.Equal(expected, Gaussian(input, $"{flags} --replicate 3,2,1").Energy / 6, 1e-10);
    }

    [Fact]
    public void Listed_pairs_follow_their_sites_across_the_cell_s_faces_into_a_supercell()
    {
        string input = Write("0 0 0 0", "");
        string pairs = _scratch.Write("pairs.txt", "1 2 0.5\n");

        Assert.Equal(
            Gaussian(input, "").Energy + 0.5 / 1.5,
            Evaluate(input, "--units", "gaussian", "--pairs", pairs, "--replicate", "3,1,2").Energy / 6,
            1e-10);
    }

    [Theory]
    [InlineData("--exclude-molecules", "longer than half the cell")]
    [InlineData("--exclude-bonds", "the cell is too small")]
    public void A_long_molecule_is_warned_of_until_a_supercell_makes_room(string flag, string warning)
    {
        string input = Write("1 1 1 1", Chain, length: 7);
        Outcome roomy = Gaussian(input, $"{flag} --replicate 2,1,1");

        Gaussian(input, flag).AssertWarned(warning);
        Assert.Equal(Gaussian(input, "").Energy + 2 - 2.0 / 3 + 1 / 4.5, roomy.Energy / 2, 1e-10);
        Assert.Empty(roomy.Error);
    }

    [Theory]
    [InlineData("1 2 3 4", "", "excludes nothing")]
    [InlineData("0 0 0 0", "1 2,3 4", "contradict the bonds: 2 bonds in no one molecule")]
    [InlineData("1 1 1 1", "1 2,3 4", "contradict the bonds: the molecule of site 1 is in separate pieces")]
    [InlineData("0 0 1 1", "1 2,3 4", "contradict the bonds: 1 bond in no one molecule")]
    [InlineData("0 0 1 1", "", "if the ids count from 0")]
    [InlineData("1 2 2 1", "", "contradict the distances")]
    public void Doubtful_molecule_ids_are_warned_of(string molecules, string bonds, string warning) =>
        Gaussian(Write(molecules, bonds), "--exclude-molecules").AssertWarned(warning);

    [Fact]
    public void Molecules_may_be_named_and_an_excluded_pair_may_be_close()
    {
        string input = _scratch.Write("a.csv", "mol,x,y,z,q\nA,0,0,0,1\nA,0.1,0,0,-1\nB,4,4,4,1\nB,4,5,4,-1\n");
        Outcome whole = Evaluate(input, "--cell", "9", "--units", "ev");

        Outcome excluded = Evaluate(input, "--cell", "9", "--units", "ev", "--exclude-molecules");

        whole.AssertWarned("sites 1 and 2 are implausibly close");
        Assert.Equal(whole.Energy + 11 * 14.39964547842567, excluded.Energy, 1e-8);
        Assert.Empty(excluded.Error);
    }

    private static Outcome Gaussian(string input, string flags) =>
        Evaluate(input, ["--units", "gaussian", .. flags.Split(' ', StringSplitOptions.RemoveEmptyEntries)]);

    /// <summary>Four sites 1.5 apart on a line along x, wrapped by the cell's face after the second.</summary>
    private string Write(string molecules, string bonds, double length = 12)
    {
        string[] pairs = bonds.Split(',', StringSplitOptions.RemoveEmptyEntries);
        IEnumerable<string> atoms = molecules.Split(' ').Select((molecule, i) =>
            $"{i + 1} {molecule} 1 {(i % 2 == 0 ? "1" : "-1")} {List([(length - 2 + 1.5 * i) % length])} 1 1");
        return _scratch.Write("a.data", $"""
            chain
            4 atoms
            {pairs.Length} bonds
            0 {length} xlo xhi
            0 11 ylo yhi
            0 10 zlo zhi
            2 -1 3 xy xz yz
            Atoms # full
            {string.Join('\n', atoms)}
            Bonds
            {string.Join('\n', pairs.Select((pair, i) => $"{i + 1} 1 {pair}"))}
            """);
    }
}
