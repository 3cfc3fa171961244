using System.Globalization;
using System.Text;
using static PeriodicDmk.IO.Tests.Reading;

namespace PeriodicDmk.IO.Tests;

/// <summary>What holds for every text format.</summary>
public class TextTests
{
    public static TheoryData<string> Samples =>
        ["nacl.xyz", "fluorite.vasp", "wurtzite.cif", "water.data", "oblique.csv"];

    [Theory]
    [MemberData(nameof(Samples))]
    public void Encoding_and_line_ends_change_nothing(string name)
    {
        string text = Sample(name);
        PeriodicStructure expected = Read(name, text, OptionsFor(name));
        IEnumerable<byte[]> variants =
            from encoding in (Encoding[])[Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode]
            from mark in (string[])["", "\uFEFF"]
            from end in (string[])["\n", "\r\n", "\r"]
            select encoding.GetBytes(mark + text.TrimEnd().ReplaceLineEndings(end));

        Assert.All(variants, bytes => AssertSame(expected, Frames(name, bytes, OptionsFor(name))[0]));
    }

    [Theory]
    [MemberData(nameof(Samples))]
    public void The_locale_changes_nothing(string name)
    {
        PeriodicStructure expected = Read(name, Sample(name), OptionsFor(name));
        CultureInfo before = CultureInfo.CurrentCulture;
        var commas = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        (commas.NumberFormat.NumberDecimalSeparator, commas.NumberFormat.NumberGroupSeparator) = (",", ".");
        try
        {
            CultureInfo.CurrentCulture = commas;
            AssertSame(expected, Read(name, Sample(name), OptionsFor(name)));
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }

    [Theory]
    [MemberData(nameof(Samples))]
    public void The_content_tells_the_format_under_any_name(string name)
    {
        StructureFormat expected = Read(name, Sample(name), OptionsFor(name)).Format;

        Assert.Equal(expected, Read("input", Sample(name), OptionsFor(name)).Format);
        Assert.Equal(expected, Read("input.csv", Sample(name), OptionsFor(name)).Format);
    }

    [Fact]
    public void The_format_can_be_overruled() =>
        Assert.Equal(1, Read("a.xyz", "1 2 3 4\n", new() { Format = StructureFormat.Csv, Cell = Cube }).Count);

    [Fact]
    public void Lines_are_counted_rightly_wherever_a_block_of_the_file_ends()
    {
        for (int padding = 0; padding < 12; padding++)
        {
            string rows = string.Concat(Enumerable.Repeat("é,1,2,3,4\r\n", 12_000));
            AssertRefused(
                "a.csv", $"name,x,y,z,q{new string(' ', padding)}\r\n{rows}é,1,2,3,?\r\n", 12_002, "the charge is '?'");
        }
    }

    [Fact]
    public void A_legacy_code_page_is_harmless_in_a_comment_and_refused_in_a_name()
    {
        Assert.Equal(
            4, Frames("a.cif", Encoding.Latin1.GetBytes(Sample("wurtzite.cif").With("Zinc", "Ångström")))[0].Count);
        AssertRefused("a.xyz", Encoding.Latin1.GetBytes(Sample("nacl.xyz").With("Cl", "Clé")), 7, "not valid UTF-8");
    }

    [Fact]
    public void What_is_no_structure_is_refused()
    {
        AssertRefused("a.xyz", "", 0, "the file is empty");
        AssertRefused("notes", "Dear reader,\n", 0, "--format");
        AssertRefused("a.xyz", new byte[3_000_000], 1, "longer than the limit");
    }

    [Fact]
    public void Reading_can_be_cancelled() => Assert.Throws<OperationCanceledException>(
        () => Frames("a.xyz", Sample("nacl.xyz"), new() { CancellationToken = new(canceled: true) }));

    [Fact]
    public void A_supercell_lists_copy_after_copy()
    {
        PeriodicStructure supercell =
            Read("a.csv", "A,0,0,1\nB,0.5,0,-1\n", new() { Cell = Lattice.FromVectors([1, 0], [1, 2]) })
            .Replicate(2, 2);

        Assert.Equal("(2, 0) (2, 4)", supercell.Cell.ToString());
        Assert.Equal([0, 0, 0.5, 0, 1, 2, 1.5, 2, 1, 0, 1.5, 0, 2, 2, 2.5, 2], supercell.Positions.ToArray());
        Assert.Equal("ABABABAB", string.Concat(supercell.Species.ToArray()));
        Assert.Throws<ArgumentException>(() => supercell.Replicate(2, 2, 2));
        Assert.Throws<ArgumentException>(() => supercell.Replicate(int.MaxValue, int.MaxValue));
    }
}
