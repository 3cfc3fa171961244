using System.IO.Compression;
using System.Reflection.PortableExecutable;
using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace PeriodicDmk.Package.Tests;

/// <summary>What the packages hold, and what they depend on.</summary>
public sealed class ContentTests
{
    public static TheoryData<string> Packages => ["PeriodicDmk", "PeriodicDmk.IO", "PeriodicDmk.Mpi", "pdmk", .. RuntimePackages];

    private static IEnumerable<string> RuntimePackages =>
        Directory.GetFiles(Feed.Folder, "PeriodicDmk.runtime.*.nupkg")
            .Select(path => Path.GetFileName(path).Replace($".{Feed.Version}.nupkg", "", StringComparison.Ordinal))
            .Order();

    [Theory]
    [MemberData(nameof(Packages))]
    public void EveryPackageHasItsReadmeLicenceAndNotices(string id) =>
        Assert.Superset(new HashSet<string> { "README.md", "LICENSE", "THIRD-PARTY-NOTICES.md", "licenses/Apache-2.0.txt" }, Entries(id));

    [Theory]
    [InlineData("PeriodicDmk")]
    [InlineData("PeriodicDmk.IO")]
    [InlineData("PeriodicDmk.Mpi")]
    public void ALibraryHasItsDocumentationAndSymbolsButNoNativeCode(string id)
    {
        using var assembly = new PEReader(Read(id, $"lib/net10.0/{id}.dll"));

        Assert.Contains(assembly.ReadDebugDirectory(), entry => entry.Type == DebugDirectoryEntryType.EmbeddedPortablePdb);
        Assert.Contains($"lib/net10.0/{id}.xml", Entries(id));
        Assert.DoesNotContain(Entries(id), entry => entry.Contains("pdmk-", StringComparison.Ordinal));
    }

    [Fact]
    public void TheLibraryDependsOnExactlyTheRuntimePackagesThatWereBuilt()
    {
        Assert.NotEmpty(RuntimePackages);
        Assert.Equal(RuntimePackages.Select(id => $"{id} [{Feed.Version}]"), Dependencies("PeriodicDmk"));
        Assert.All(RuntimePackages, id => Assert.Contains(Entries(id), entry => entry.Contains("/native/", StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData("PeriodicDmk.IO")]
    [InlineData("PeriodicDmk.Mpi")]
    public void AnAdditionDependsOnExactlyThisLibrary(string id) =>
        Assert.Contains($"PeriodicDmk [{Feed.Version}]", Dependencies(id));

    [Theory]
    [InlineData("probe")]
    [InlineData("x86-64-v2")]
    [InlineData("x86-64-v3")]
    [InlineData("x86-64-v4")]
    public void ALinuxLibraryNeedsOnlyGlibcAndExportsOnlyTheAbi(string variant)
    {
        Host.SkipUnlessLinuxX64();
        using var scratch = new Scratch();
        ZipFile.ExtractToDirectory(Feed.PathOf("PeriodicDmk.runtime.linux-x64"), scratch.Root);
        string library = $"runtimes/linux-x64/native/libpdmk-{variant}.so";

        string headers = scratch.Run("objdump", "--private-headers", library);
        string[] exports = scratch.Run("nm", "--dynamic", "--defined-only", "--just-symbols", library).Trim().Split('\n');

        HashSet<string> glibc = ["libc.so.6", "libm.so.6", "libdl.so.2", "libpthread.so.0", "librt.so.1", "ld-linux-x86-64.so.2"];
        Assert.Subset(glibc, Captures(headers, @"NEEDED +(\S+)"));
        Assert.DoesNotMatch("RPATH|RUNPATH", headers);
        Assert.All(exports, name => Assert.StartsWith("pdmk_", name, StringComparison.Ordinal));
    }

    [Fact]
    public void EveryLinuxLibraryLoadsOnRhel8()
    {
        Host.SkipUnlessLinuxX64();
        OldGlibc.SkipUnlessInstalled();
        using var scratch = new Scratch();
        foreach (string id in RuntimePackages.Append("pdmk"))
        {
            ZipFile.ExtractToDirectory(Feed.PathOf(id), scratch.PathOf(id));
        }

        string needs = scratch.Run("readelf", ["--version-info", .. Directory.GetFiles(scratch.Root, "*.so", SearchOption.AllDirectories)]);

        Assert.InRange(Captures(needs, @"GLIBC_([\d.]+)").Max(Version.Parse)!, new Version(2, 0), OldGlibc.Version);
    }

    private static HashSet<string> Captures(string text, string pattern) =>
        [.. Regex.Matches(text, pattern).Select(match => match.Groups[1].Value)];

    private static HashSet<string> Entries(string id)
    {
        using ZipArchive package = ZipFile.OpenRead(Feed.PathOf(id));
        return [.. package.Entries.Select(entry => entry.FullName)];
    }

    private static MemoryStream Read(string id, string entry)
    {
        using ZipArchive package = ZipFile.OpenRead(Feed.PathOf(id));
        using Stream source = package.GetEntry(entry)!.Open();
        var copy = new MemoryStream();
        source.CopyTo(copy);
        copy.Position = 0;
        return copy;
    }

    private static IEnumerable<string> Dependencies(string id) =>
        XDocument.Load(Read(id, $"{id}.nuspec")).Descendants()
            .Where(element => element.Name.LocalName == "dependency")
            .Select(element => $"{element.Attribute("id")?.Value} {element.Attribute("version")?.Value}")
            .Order();
}
