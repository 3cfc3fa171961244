using System.Globalization;
using System.IO.Compression;
using System.Text.RegularExpressions;
using PeriodicDmk.IO;
using static PeriodicDmk.Cli.Tests.Pdmk;

namespace PeriodicDmk.Cli.Tests;

/// <summary>Ranks give the report, the warnings and the file of one process.</summary>
public sealed partial class RankTests : IDisposable
{
    private const int Sites = 47;
    private const string WholeInput = "makes rank 0 hold the whole input";

    private readonly Scratch _scratch = new();
    private readonly Random _random = new(5);

    [Theory]
    [InlineData("plain", 3, "--gradients --virial")]
    [InlineData("plain", 1, "--forces-only")]
    [InlineData("plain", 2, "--bloch 0.3,0.1,-0.2 --repeat 2")]
    [InlineData("plain", 3, "--pbc TTF --gradients")]
    [InlineData("plain", 3, "--pbc FFF --pairs pairs.txt")]
    [InlineData("plain", 3, "--targets points.npy --targets-only")]
    [InlineData("plain", 2, "--targets points.csv")]
    [InlineData("crowded", 4, "--units ev --pairs pairs.txt")]
    [InlineData("sets", 3, "--gradients --virial")]
    [InlineData("complex sets, transposed and compressed", 4, "--gradients")]
    [InlineData("dipoles", 3, "--dipoles --gradients --hessians --virial --pbc TTF")]
    [InlineData("sets of dipoles", 2, "--forces-only --screening 0.4")]
    [InlineData("two dipoles alone", 3, "--gradients --hessians")]
    [InlineData("frames", 3, "--gradients")]
    [InlineData("two complex sites", 5, "--gradients")]
    [InlineData("crystal of 8", 3, "--virial")]
    [InlineData("crystal of 216", 3, "")]
    public void EachRankTakesItsOwnRows(string input, int ranks, string flags) =>
        Assert.DoesNotContain(WholeInput, Compare(Archive(input), ranks, flags, "npz"), StringComparison.Ordinal);

    [Theory]
    [InlineData("nacl.xyz", "--replicate 3,2,2 --gradients --check", "xyz")]
    [InlineData("water.data", "--exclude-molecules --units kcal --virial --check", "npz")]
    [InlineData("dipoles.data", "--screening 0.3 --gradients --hessians --check", "xyz")]
    [InlineData("oblique.csv", "--cell 1,0,0.5,0.866 --bloch 0.7,0 --repeat 2", "csv")]
    public void TheFirstRankReadsOtherFormats(string sample, string flags, string extension) =>
        Compare(Sample(sample), 3, flags, extension);

    [Theory]
    [InlineData("--check", "npz")]
    [InlineData("--replicate 2,1,1", "npz")]
    [InlineData("", "csv")]
    public void WhatNeedsAllSitesSaysSo(string flags, string extension) =>
        Assert.Contains(WholeInput, Compare(Archive("sets"), 2, flags, extension), StringComparison.Ordinal);

    [Theory]
    [InlineData("last is NaN", "", "rank 2: .*positions has NaN at index 46")]
    [InlineData("damaged", "", "positions is damaged: its checksum")]
    [InlineData("plain", "--far-field finufft", "FINUFFT")]
    [InlineData("plain", "--memory-limit 1K", "memory")]
    [InlineData("plain", "--tolerance 1", "There is no flag --tolerance")]
    [InlineData("bad second frame", "", "charges_2 has the shape")]
    public void AFailureIsReportedOnceAndLeavesNoFile(string input, string flags, string cause)
    {
        Outcome outcome = ThreadRanks.Run(3, ["eval", Archive(input), "-o", _scratch["out.npz"], .. Words(flags)]);

        Assert.Equal(2, outcome.Code);
        Assert.Matches(cause, Assert.Single(outcome.Error.Split('\n'), line => line.Contains("error")));
        Assert.Equal(["in.npz"], _scratch.Names);
    }

    [Fact]
    public void ARankReadsLittleMoreThanItsRows()
    {
        const int Rows = 100_000;
        byte[] archive =
            Npz.Stored(("positions", Doubles($"{Rows}, 2", 2 * Rows)), ("charges", Doubles($"{Rows},", Rows)));

        (int Rows, long Bytes)[] shares = ThreadRanks.OnEach(4, ranks =>
        {
            using var file = new CountingStream(archive);
            return (StructureFile.ReadStream(file, "in.npz", new() { Ranks = ranks }).Single().Count, file.BytesRead);
        });

        Assert.All(shares, share => Assert.Equal(Rows / 4, share.Rows));
        Assert.All(shares, share => Assert.InRange(share.Bytes, archive.Length / 5, archive.Length / 3));
    }

    [Fact]
    public void RanksWithOtherArgumentsAreRefused() =>
        ThreadRanks.Run(2, rank => ["eval", Sample("nacl.xyz"), "--tol", $"1e-{rank + 5}"]).AssertRefused("1e-6");

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    public void OneCancelledRankStopsAll(int rank)
    {
        string[] arguments = ["eval", Sample("nacl.xyz"), "-o", _scratch["out.xyz"]];

        Outcome outcome = ThreadRanks.Run(3, _ => arguments, cancelled: rank);

        Assert.Equal((1, "pdmk: stopped"), (outcome.Code, outcome.Error.Trim()));
        Assert.Empty(_scratch.Names);
    }

    public void Dispose() => _scratch.Dispose();

    // The plans may differ, and with them the times and the errors far below the tolerance.
    [GeneratedRegex(@"^(Plan|Time|Error) .*|""check"":\{[^}]*\}|""seconds"":.*", RegexOptions.Multiline)]
    private static partial Regex OfTheRun();

    [GeneratedRegex(@"[-+]?[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?")]
    private static partial Regex Number();

    private static void AssertAlike(string expected, string actual, double tolerance)
    {
        static double[] Numbers(string text) =>
            [.. Number().Matches(text).Select(match => double.Parse(match.Value, CultureInfo.InvariantCulture))];
        static string Rest(string text) => Number().Replace(text, "#").Replace(" ", "", StringComparison.Ordinal);

        (expected, actual) = (OfTheRun().Replace(expected, ""), OfTheRun().Replace(actual, ""));
        Assert.Equal(Rest(expected), Rest(actual));
        Assert.Equal(Numbers(expected), Numbers(actual), (a, b) => Math.Abs(a - b) <= tolerance * (1 + Math.Abs(a)));
    }

    /// <summary>Returns the warnings of the ranks.</summary>
    private string Compare(string input, int ranks, string flags, string extension)
    {
        _scratch.Write("pairs.txt", "0 46\n3 20 0.5\n45 1 0.25\n");
        _scratch.Write("points.npy", Npz.Array("<f8", "2, 3", Uniform(6)));
        _scratch.Write("points.csv", "x,y,z\n0.1,0.2,0.3\n");
        (string one, string many) = (_scratch[$"one.{extension}"], _scratch[$"many.{extension}"]);
        string[] arguments = ["eval", input, "--tol", "1e-12", "--threads", "1", .. Words(flags)];

        Outcome expected = Run([.. arguments, "-o", one, "--json"]).Succeeded();
        Outcome actual = ThreadRanks.Run(ranks, [.. arguments, "-o", many, "--json"]).Succeeded();

        AssertAlike(expected.Output, actual.Output, 1e-10);
        Assert.Equal(ranks, (int)actual.Frames[0]["plan"]!["ranks"]!);
        Assert.Equal(expected.Error.Split('\n'), actual.Error.Split('\n').Where(line => !line.Contains(WholeInput)));
        AssertAlike(Content(one), Content(many), 1e-9);

        // The text gives seven digits.
        AssertAlike(Run(arguments).Succeeded().Output, ThreadRanks.Run(ranks, arguments).Succeeded().Output, 1e-6);
        return actual.Error;

        string Content(string path) => extension != "npz" ? File.ReadAllText(path) : string.Join('\n', Arrays(path)
            .Select(array => $"{array.Key} ({string.Join(',', array.Value.Shape)}) {List(array.Value.Values)}"));
    }

    private string[] Words(string flags) => [.. flags.Split(' ', StringSplitOptions.RemoveEmptyEntries)
        .Select(word => File.Exists(_scratch[word]) ? _scratch[word] : word)];

    private double[] Uniform(int count, double size = 1) =>
        [.. Enumerable.Range(0, count).Select(_ => size * (2 * _random.NextDouble() - 1))];

    private string Archive(string kind)
    {
        double[] positions = Uniform(3 * Sites, 4);
        if (kind == "crowded")
        {
            // An excluded pair and another at one place, and a pair that is close only across the boundary.
            positions.AsSpan(0, 3).CopyTo(positions.AsSpan(3 * 46));
            positions.AsSpan(3 * 5, 3).CopyTo(positions.AsSpan(3 * 30));
            new[] { 0.05, 1, 1, 59.9, 1, 1 }.CopyTo(positions, 3 * 11);
        }

        positions[^1] = kind == "last is NaN" ? double.NaN : positions[^1];
        byte[] cell = Npz.Array<double>("<f8", "3, 3", [kind == "crowded" ? 60 : 8, 0, 0, 1, 9, 0, 2, -1, 7]);
        (string, byte[]?)[] changes = kind switch
        {
            "sets" => [("charges", null), ("charge_sets", Doubles($"3, {Sites}", 3 * Sites)),
                ("targets", Doubles("7, 3", 21))],
            "complex sets, transposed and compressed" => [("charges", null),
                ("charge_sets", Npz.Array(">c16", $"2, {Sites}", Uniform(4 * Sites), fortran: true)),
                ("positions", Npz.Array("<f4", $"{Sites}, 3", Array.ConvertAll(positions, x => (float)x), true))],
            "dipoles" => [("dipoles", Doubles($"{Sites}, 3", 3 * Sites)), ("targets", Doubles("2, 3", 6))],
            "sets of dipoles" => [("charges", null), ("charge_sets", Doubles($"2, {Sites}", 2 * Sites)),
                ("dipoles", Doubles($"2, {Sites}, 3", 6 * Sites))],
            "two dipoles alone" =>
                [("positions", Doubles("2, 3", 6)), ("charges", null), ("dipoles", Doubles("2, 3", 6))],
            "frames" => [("cell_2", cell), ("cell_3", cell), ("positions_3", Doubles("2, 3", 6)),
                ("charges_3", Doubles("2,", 2)), ("targets_3", Doubles("1, 3", 3))],
            "bad second frame" =>
                [("cell_2", cell), ("positions_2", Doubles("2, 3", 6)), ("charges_2", Doubles("3,", 3))],
            "two complex sites" =>
                [("positions", Doubles("2, 3", 6)), ("charges", Npz.Array("<c16", "2,", Uniform(4)))],
            "crystal of 8" => RockSalt(2),
            "crystal of 216" => RockSalt(6),
            _ => [],
        };
        byte[] stored = Npz.Array("<f8", $"{Sites}, 3", positions);
        byte[] archive = Npz.Archive(
            kind.Contains("compressed") ? CompressionLevel.Optimal : CompressionLevel.NoCompression,
            [("cell", cell), ("positions", stored), ("charges", Doubles($"{Sites},", Sites)), .. changes]);
        if (kind == "damaged")
        {
            archive[archive.AsSpan().IndexOf(stored) + stored.Length - sizeof(double)] ^= 1;
        }

        return _scratch.Write("in.npz", archive);
    }

    private byte[] Doubles(string shape, int count) => Npz.Array("<f8", shape, Uniform(count));

    private static (string, byte[]?)[] RockSalt(int side)
    {
        int[][] sites = [.. Enumerable.Range(0, side * side * side)
            .Select(i => new[] { i / side / side, i / side % side, i % side }).OrderBy(site => 1 - site.Sum() % 2)];
        return
        [
            ("cell", Npz.Array<int>("<i4", "3, 3", [side, 0, 0, 0, side, 0, 0, 0, side])),
            ("positions", Npz.Array<int>("<i4", $"{sites.Length}, 3", [.. sites.SelectMany(site => site)])),
            ("charges", Npz.Array<int>("<i4", $"{sites.Length},", [.. sites.Select(site => 1 - site.Sum() % 2 * 2)])),
        ];
    }

    // A derived stream's spans are read through this overload too.
    private sealed class CountingStream(byte[] content) : MemoryStream(content)
    {
        public long BytesRead { get; private set; }

        public override int Read(byte[] buffer, int offset, int count)
        {
            int read = base.Read(buffer, offset, count);
            BytesRead += read;
            return read;
        }
    }
}
