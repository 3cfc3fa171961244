using static PeriodicDmk.IO.Tests.Reading;

namespace PeriodicDmk.IO.Tests;

public class PoscarTests
{
    private const string Vectors = "2 0 0\n1 2 0\n0 0 4\n";
    private const string Plain = $"title\n2\n{Vectors}Fe O\n1 1\nDirect\n0 0 0\n0.5 0.5 0.25\n";
    private static readonly ReadOptions Ions = Charges(("Fe", 2), ("O", -2));

    [Theory]
    [InlineData(Plain)]
    [InlineData($"volume\n-128\n{Vectors}Fe O\n1 1\nCartesian\n0 0 0\n1.5 1 1\n")]
    [InlineData("three scales\n4 2 8\n1 0 0\n0.5 2 0\n0 0 1\nFe O\n1 1\nk\n0 0 0\n0.75 1 0.25\n")]
    [InlineData($"\n2.0D0 ! scale\n{Vectors}Fe_pv/3f2a O_s\n1 1 # counts\nSelective dynamics\ndirect\n" +
        "0 0 0 T T F\n.5 .5 .25 F F F O\n")]
    [InlineData($"{Plain}\n0.1 0.1 0.1\n0.2 0.2 0.2\n")]
    [InlineData($"wrapped\n2\n{Vectors}Fe\nO\n1\n1\nDirect\n0 0 0\n0.5 0.5 0.25\n")]
    [InlineData($"O Fe\n2\n{Vectors}1 1\nS\nDirect\n0 0 0 T T T Fe\n0.5 0.5 0.25 F F F ! O\n")]
    [InlineData($"Fe O rock salt\n2\n{Vectors}1 1\nDirect\n0 0 0\n0.5 0.5 0.25\n")]
    public void Reads_any_spelling(string text)
    {
        PeriodicStructure structure = Read("CONTCAR", text, Ions);

        AssertClose([2, 4, 0], structure.Cell.GetVector(1));
        Assert.Equal(128, structure.Cell.Volume, 1e-12);
        AssertClose([0, 0, 0, 3, 2, 2], structure.Positions.Span);
        Assert.Equal(["Fe", "O"], structure.Species.ToArray());
        Assert.Equal([2, -2], structure.Charges.ToArray());
    }

    [Fact]
    public void A_potential_s_name_is_a_narrower_key_than_its_element() => Assert.Equal(
        [3, 2], Read("POSCAR", Plain.With("Fe O", "Fe_pv Fe"), Charges(("Fe", 2), ("Fe_pv", 3))).Charges.ToArray());

    [Fact]
    public void Species_with_no_names_are_numbered() =>
        AssertRefused("POSCAR", Plain.With("Fe O\n", ""), 3, "--charge 1=Q,2=Q");

    [Fact]
    public void Rows_beyond_the_counts_are_pointed_out() => Assert.Contains(
        "from line 11 are ignored", Assert.Single(Read("POSCAR", $"{Plain}0.1 0.2 0.3\n", Ions).Warnings),
        StringComparison.Ordinal);

    [Theory]
    [InlineData("0.5 0.5 0.25\n", "", 9, "truncated: it has 1 of its 2 positions")]
    [InlineData("1 1\n", "1 1 1\n", 7, "2 species but 3 counts")]
    [InlineData("1 1\n", "1 1000000000\n", 7, "the limit is")]
    [InlineData("Direct\n", "", 8, "Direct or Cartesian is missing")]
    [InlineData("title\n2\n", "title\n1 -1 1\n", 2, "three positive")]
    [InlineData("0 0 4", "3 2 0", 3, "flat")]
    public void Refuses_with_line_and_cause(string old, string replacement, int line, string cause) =>
        AssertRefused("POSCAR", Plain.With(old, replacement), line, cause, Ions);
}
