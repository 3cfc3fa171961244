using System.Text;
using static PeriodicDmk.IO.Tests.Reading;

namespace PeriodicDmk.IO.Tests;

public class ForeignFormatTests
{
    private const string Rows = "0.0 0.0 0.0 1.0\n1.0 1.0 1.0 -1.0\n";

    [Theory]
    [InlineData("a", "CRYSTAL\nPRIMVEC\n" + Rows, "XSF")]
    [InlineData("a", "ATOMIC_POSITIONS angstrom\n" + Rows, "Quantum ESPRESSO")]
    [InlineData("a", "@<TRIPOS>MOLECULE\n" + Rows, "MOL2")]
    [InlineData("a", "lattice_vector 4.0 0.0 0.0\natom 0.0 0.0 0.0 Na\n", "FHI-aims")]
    [InlineData("a", "t\nt\n1 0.0 0.0 0.0\n9 0.1 0.0 0.0\n9 0.0 0.1 0.0\n9 0.0 0.0 0.1\n1 1.0 0.0 0.0 0.0\n", "cube")]
    [InlineData("a", "title\n2\n0.0 0.0 0.0 1.0 1.0 1.0\n", "AMBER")]
    [InlineData("a", "mesh\n2\nReciprocal lattice\n" + Rows, "k-points")]
    [InlineData("a", "T\0\0\0CORD", "DCD")]
    [InlineData("a", "\u0089HDF\r\n", "HDF5")]
    [InlineData("a.g96", Rows, "GROMOS")]
    public void Is_named_and_never_taken_for_a_table(string name, string content, string format) =>
        AssertRefused(name, Encoding.Latin1.GetBytes(content), 0, format, new() { Cell = Cube });

    [Fact]
    public void A_table_with_a_header_or_a_stated_format_is_read_under_any_name()
    {
        Assert.Equal(2, Read("a.crd", $"x y z q\n{Rows}", new() { Cell = Cube }).Count);
        Assert.Equal(2, Read("a.crd", Rows, new() { Cell = Cube, Format = StructureFormat.Csv }).Count);
    }
}
