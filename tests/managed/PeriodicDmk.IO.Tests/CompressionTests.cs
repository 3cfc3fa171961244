using System.IO.Compression;
using System.Text;
using static PeriodicDmk.IO.Tests.Reading;

namespace PeriodicDmk.IO.Tests;

public class CompressionTests
{
    private static readonly byte[] Salt = Gzip(Encoding.UTF8.GetBytes(Sample("nacl.xyz")));

    [Theory]
    [InlineData("nacl.xyz")]
    [InlineData("fluorite.vasp")]
    [InlineData("wurtzite.cif")]
    [InlineData("water.data")]
    [InlineData("oblique.csv")]
    public void Gzip_changes_nothing(string name) => AssertSame(
        Read(name, Sample(name), OptionsFor(name)),
        Assert.Single(Frames($"{name}.gz", Gzip(Encoding.UTF8.GetBytes(Sample(name))), OptionsFor(name))));

    [Fact]
    public void An_archive_may_be_in_gzip() => AssertSame(
        Frames("a", Npz.Archive(CompressionLevel.Optimal))[0],
        Frames("a", Gzip(Npz.Archive(CompressionLevel.Optimal)))[0]);

    [Fact]
    public void Members_joined_end_to_end_are_all_read() => Assert.Equal(2, Frames("a", [.. Salt, .. Salt]).Length);

    [Fact]
    public void A_file_cut_short_anywhere_is_refused() => Assert.All(
        Enumerable.Range(2, Salt.Length - 2), length => AssertRefused("a", Salt[..length], 0, "truncated"));

    [Fact]
    public void A_wrong_checksum_is_refused() =>
        AssertRefused("a", [.. Salt[..^8], (byte)~Salt[^8], .. Salt[^7..]], 0, "damaged");

    [Fact]
    public void Expansion_stops_at_its_limit()
    {
        byte[] megabyte = Gzip(Encoding.UTF8.GetBytes(new string(' ', (1 << 20) - 1) + '\n'));

        AssertRefused(
            "a", [.. Salt, .. Enumerable.Repeat(megabyte, 129).SelectMany(member => member)], 0,
            "expands beyond the limit of 128 MiB or 100 times");
    }

    [Theory]
    [InlineData("BZh91AY&SY", "bzip2")]
    [InlineData("\u00FD7zXZ\0", "xz")]
    [InlineData("(\u00B5/\u00FD", "zstd")]
    [InlineData("7z\u00BC\u00AF", "7z")]
    public void Other_compression_is_refused_by_name(string start, string name) =>
        AssertRefused("a.xyz", Encoding.Latin1.GetBytes($"{start}rest"), 0, $"compressed with {name}");

    [Fact]
    public void A_zip_of_anything_but_arrays_is_refused_by_name()
    {
        using var bytes = new MemoryStream();
        using (var zip = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            zip.CreateEntry("POSCAR");
        }

        AssertRefused("a.zip", bytes.ToArray(), 0, "compressed with zip");
    }
}
