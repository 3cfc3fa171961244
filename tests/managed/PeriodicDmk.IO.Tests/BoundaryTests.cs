using static PeriodicDmk.IO.Tests.Reading;

namespace PeriodicDmk.IO.Tests;

/// <summary>Open directions, as files and options give them.</summary>
public class BoundaryTests
{
    private const string Box = "Lattice=\"4 0 0 1 5 0 0 0 20\"";
    private const string Poscar = "slab\n1\n4 0 0\n0 4 0\n1 0 20\nNa Cl\n1 1\nDirect\n0 0 0.4\n0.5 0.5 0.5\n";

    private static readonly ReadOptions Salt = Charges(("Na", 1), ("Cl", -1));

    [Theory]
    [InlineData(Box + " pbc=\"T T F\"", "", "(4, 0, 0) (1, 5, 0) open")]
    [InlineData(Box + " pbc=[False, True, False]", "", "open (1, 5, 0) open")]
    [InlineData("Lattice=\"4 0 0 0 0 0 0 1 6\" pbc=\"T F T\"", "", "(4, 0, 0) open (0, 1, 6)")]
    [InlineData("pbc=\"F F F\"", "", "open open open")]
    [InlineData("", "FFF", "open open open")]
    [InlineData(Box, "FFT", "open open (0, 0, 20)")]
    [InlineData(Box + " pbc=\"T T F\"", "FTT", "open (1, 5, 0) (0, 0, 20)")]
    public void The_user_overrules_an_XYZ_header(string header, string pbc, string cell) =>
        Assert.Equal(cell, Read("a.xyz", Xyz(header), With(pbc)).Cell.ToString());

    [Fact]
    public void Missing_rows_of_vectors_are_open() =>
        Assert.Equal("(0, 3, 0) open open", Read("a.xyz", Xyz("") + "VEC1 0 3 0\n").Cell.ToString());

    [Fact]
    public void A_dump_s_boundaries_count_unless_it_is_treated_as_periodic()
    {
        string slab = DumpTests.Frame.With("pp\n", "fm\n");

        Assert.Equal("(4, 0, 0) (1, 5, 0) open", Read("run", slab).Cell.ToString());
        Assert.Equal(2, Read("run", slab.With("3 9 ", "3 3 ")).Cell.PeriodicCount);
        Assert.Equal(120, Read("run", slab, new() { TreatAsPeriodic = true }).Cell.Volume, 1e-9);
    }

    [Fact]
    public void Fractional_positions_use_the_open_vector()
    {
        double[] expected = [0.4, 0, 8, 2.5, 2, 10];

        AssertClose(expected, Read("POSCAR", Poscar, With("TTF")).Positions.Span);
        AssertClose(
            expected, Read("POSCAR", Poscar, Salt with { Cell = Lattice.Slab([4, 0, 0], [0, 4, 0]) }).Positions.Span);
        Assert.Throws<StructureFormatException>(() => Read("POSCAR", Poscar.With("1 0 20", "0 0 0"), With("TTF")));
    }

    [Fact]
    public void A_slab_that_was_wrapped_across_the_opened_face_is_warned_of()
    {
        Assert.Empty(Read("POSCAR", Poscar, With("TTF")).Warnings);
        AssertWarned(
            Read("POSCAR", Poscar.With("0.4\n", "0.02\n").With("0.5\n", "0.95\n"), With("TTF")), "at both faces");
    }

    [Fact]
    public void An_archive_s_pbc_serves_all_its_frames_and_needs_no_cell_if_nothing_repeats()
    {
        byte[] strip = Npz.Stored(("pbc", Npz.Array<byte>("|b1", "2,", [0, 1])));
        byte[] free = Npz.Stored(
            ("cell", null),
            ("pbc", Npz.Array<long>("<i8", "2,", [0, 0])),
            ("positions_2", Npz.Array<double>("<f8", "1, 2", [1, 2])),
            ("charges_2", Npz.Array<double>("<f8", "1,", [1])));

        Assert.Equal("open (1, 3)", Assert.Single(Frames("a.npz", strip)).Cell.ToString());
        Assert.Equal(["open open", "open open"], Frames("a.npz", free).Select(frame => frame.Cell.ToString()));
        AssertRefused("a.npz", Npz.Stored(("pbc", Npz.Array<byte>("|b1", "3,", [1, 1, 0]))), 0, "the cell is 2D");
        AssertRefused("a.npz", Npz.Stored(("pbc", Npz.Array<double>("<f8", "2,", [1, 0.5]))), 0, "one boolean");
        AssertRefused("a.npz", Npz.Stored(("cell", null)), 0, "--pbc FFF");
    }

    [Fact]
    public void What_leaves_the_cell_in_doubt_is_refused_or_warned_of()
    {
        AssertRefused("a.xyz", Xyz(""), 2, "--pbc FFF");
        AssertRefused("a.xyz", Xyz("pbc=\"T T F\""), 2, "there is no cell");
        AssertRefused("a.xyz", Xyz(Box), 2, "--pbc names 2 directions, but the positions are 3D", With("TF"));
        AssertRefused("a.xyz", Xyz("Lattice=\"4 0 0 0 4 0 0 0 0\""), 2, "flat");
        AssertRefused("a.xyz", Xyz(Box + " pdmk_dimension=2"), 2, "site 2 lies off the plane");
        AssertWarned(Read("a.xyz", Xyz("pbc=\"F F F\""), new() { Cell = Cube }), "--cell enters no sum");
    }

    [Fact]
    public void The_first_release_s_2D_output_is_no_monolayer()
    {
        const string Written =
            "1\nLattice=\"1 0 0 0.25 1 0 0 0 0\" Properties=species:S:1:pos:R:3:initial_charges:R:1:" +
            "potential:R:1 units=\"laplace\" pbc=\"T T F\"\nX 0.5 0.25 0 1 -0.2\n";

        Assert.Equal("(1, 0) (0.25, 1)", Read("a.xyz", Written).Cell.ToString());
    }

    [Fact]
    public void Sites_are_close_across_a_period_but_not_across_an_open_face()
    {
        string ends = Xyz(Box + " pbc=\"T T F\"");

        Assert.Empty(Read("a.xyz", ends.With("2 2 2", "0 0 19.9")).Warnings);
        AssertWarned(Read("a.xyz", ends.With("2 2 2", "3.9 0 -0.1")), "0.141 angstrom apart");
    }

    [Fact]
    public void A_stray_site_makes_no_others_seem_close()
    {
        string rows =
            string.Concat(Enumerable.Range(0, 30).Select(i => $"{i % 3},{i % 5},{i % 2},1\n")) + "1e9,0,1e9,1\n";
        var free = new ReadOptions { Periodic = [false, false, false] };

        Assert.Empty(Read("a.csv", rows, free).Warnings);
        AssertWarned(Read("a.csv", rows + "1,1,1.0001,1\n", free), "sites 2 and 32");
    }

    private static string Xyz(string header) =>
        $"2\n{header} Properties=species:S:1:pos:R:3:charge:R:1\nNa 0 0 0 1\nCl 2 2 2 -1\n";

    private static ReadOptions With(string pbc) =>
        Salt with { Periodic = pbc is "" ? null : [.. pbc.Select(letter => letter == 'T')] };
}
