using static PeriodicDmk.IO.Tests.Reading;

namespace PeriodicDmk.IO.Tests;

public class DipoleTests
{
    private const string Xyz = "1\nProperties=species:S:1:pos:R:3:charge:R:1:dipoles:R:3\nX 0 0 0 2 0.5 1 -3\n";

    private const string Dump = "ITEM: NUMBER OF ATOMS\n1\nITEM: ATOMS x y z q mux muy muz mu\n0 0 0 2 0.5 1 -3 3.2\n";

    private static readonly ReadOptions Plain = new() { Cell = Cube };
    private static readonly ReadOptions Asked = Plain with { Dipoles = true };

    [Theory]
    [InlineData("a.xyz", Xyz)]
    [InlineData("a.csv", "x,y,z,q,dipole_x,dipole_y,dipole_z\n0,0,0,2,0.5,1,-3\n")]
    [InlineData("a.csv", "MuZ;x;y;z;q;mux (e A);muy\n-3;0;0;0;2;0,5;1\n")]
    public void Dipoles_beside_charges_must_be_asked_for(string name, string text)
    {
        PeriodicStructure unasked = Read(name, text, Plain);
        PeriodicStructure asked = Read(name, text, Asked);

        Assert.True(unasked.Dipoles.IsEmpty);
        AssertWarned(unasked, "are left out; --dipoles adds them");
        AssertClose([2, 0.5, 1, -3], [.. asked.Charges.Span, .. asked.Dipoles.Span]);
        Assert.Empty(asked.Warnings);
    }

    [Fact]
    public void Dipoles_alone_need_no_flag_and_no_charges()
    {
        PeriodicStructure read = Read("a.csv", "x,y,z,mux,muy,muz\n0,0,0,0.5,1,-3\n", Plain);

        AssertClose([0, 0.5, 1, -3], [.. read.Charges.Span, .. read.Dipoles.Span]);
        AssertWarned(read, "the dipoles alone are summed");
    }

    [Fact]
    public void Lammps_dipoles_are_in_the_units_of_its_charges_and_lengths()
    {
        PeriodicStructure plain = Read("a.dump", Dump, Plain);
        PeriodicStructure si = Read("a.dump", Dump, Plain with { LammpsUnits = LammpsUnits.Si });

        AssertClose([0.5, 1, -3], plain.Dipoles.Span);
        Assert.Empty(plain.Warnings);
        Assert.Equal(-3, si.Dipoles.Span[2] * 1.602176634e-19, 1e-12);
        AssertClose([0.8, -0.6, 0], Read("a.data", Sample("dipoles.data")).Dipoles.Span[^3..]);
    }

    [Fact]
    public void A_title_may_name_the_units_with_any_spaces() =>
        Assert.Null(Read("a.data", Sample("dipoles.data").With("units = lj", "units\u00A0=\tlj")).LengthUnit);

    [Fact]
    public void Incomplete_dipoles_are_warned_of_or_refused()
    {
        const string Partial = "x,y,z,q,mux,muy\n0,0,0,2,0.5,1\n";

        AssertWarned(Read("a.csv", Partial, Plain), "these columns are ignored: mux, muy");
        AssertRefused("a.csv", Partial, 2, "--dipoles finds none", Asked);
        AssertRefused("a.xyz", Xyz.With("-3", "up"), 3, "the dipole", Asked);
    }

    [Fact]
    public void An_archive_takes_dipoles_alone_or_with_charges_or_sets()
    {
        static byte[] Archive(string shape, params (string, byte[]?)[] others) => Npz.Stored(
        [
            ("cell", Npz.Array<double>("<f8", "2, 2", [4, 0, 0, 4])),
            ("positions", Npz.Array<double>("<f8", "2, 2", [0, 0, 1, 2])),
            ("dipoles", Npz.Array<double>("<f8", shape, [1, 2, 3, 4])),
            .. others,
        ]);
        byte[] beside = Archive("2, 2", ("charges", Npz.Array<double>("<f8", "2,", [1, -1])));
        byte[] sets = Archive(
            "2, 2", ("charges", null), ("charge_sets", Npz.Array<double>("<f8", "2, 2", [1, -1, 2, -2])));

        AssertClose([1, 2, 3, 4], Frames("a.npz", beside)[0].Dipoles.Span);
        AssertClose([1, 2, 3, 4], Frames("a.npz", beside, new() { Dipoles = true })[0].Dipoles.Span);
        AssertClose([1, 2, 3, 4], Frames("a.npz", Archive("2, 2", ("charges", null)))[0].Dipoles.Span);
        AssertClose([1, 2, 3, 4, 1, 2, 3, 4], Frames("a.npz", sets)[0].Dipoles.Span);
        AssertRefused("a.npz", Archive("4,", ("charges", null)), 0, "2 positions need (2, 2)");
    }
}
