using System.Globalization;
using System.IO.Compression;
using System.Text;
using static PeriodicDmk.IO.Tests.Reading;

namespace PeriodicDmk.IO.Tests;

/// <summary>Any bytes end in a sound result or a format error. PDMK_MUTATIONS asks for a longer search.</summary>
public class MutationTests
{
    // Whatever counts a small file claims, reading it takes little memory.
    private const long MaxBytes = 16 << 20;

    private static readonly int Rounds =
        int.Parse(Environment.GetEnvironmentVariable("PDMK_MUTATIONS") ?? "2000", CultureInfo.InvariantCulture);

    private static readonly byte[][] Splices = [.. ((string[])
    [
        "\n", "\r", " ", "\t", ",", ";", "\"", "'", "#", "=", ":", "[", "(", "/", "-", "+", ".", "?", "\\", "_", "\0",
        "\uFEFF", "0", "1", "-1", "1e308", "1e-320", "nan", "2147483648", "99999999", "99999999999999999999", "x",
        "\n;",
        "\nloop_\n", "\ndata_\n", "\nAtoms\n", "\n0\n", "pbc=", "Selective\n", "Cartesian",
        "\nITEM: ", "\nEND\n", "\nATOM ", "\nCRYST1", "\nSCALE1 1 0 0\n", "\nTv 1 0 0\n",
    ]).Select(Encoding.UTF8.GetBytes)];

    [Theory]
    [InlineData("nacl.xyz", StructureFormat.Xyz)]
    [InlineData("fluorite.vasp", StructureFormat.Poscar)]
    [InlineData("wurtzite.cif", StructureFormat.Cif)]
    [InlineData("water.data", StructureFormat.Lammps)]
    [InlineData("oblique.csv", StructureFormat.Csv)]
    public void Mutated_text(string name, StructureFormat format)
    {
        string text =
            string.Join('\n', Sample(name).Split('\n').Take(format == StructureFormat.Csv ? 4 : int.MaxValue));
        byte[] original = Encoding.UTF8.GetBytes(text);
        Search(random => Mutate(original, random), OptionsFor(name), format);
    }

    [Theory]
    [InlineData(DumpTests.Frame + DumpTests.Frame, StructureFormat.Dump)]
    [InlineData(GroTests.Frame + GroTests.Frame, StructureFormat.Gro)]
    [InlineData(PdbTests.Models, StructureFormat.Pdb)]
    [InlineData(PdbTests.Pqr, StructureFormat.Pqr)]
    [InlineData(VaspFrameTests.ChangingCell, StructureFormat.Xdatcar)]
    [InlineData("2\n\nNa 0 0 0 1\nCl 2 2 2 -1\nVEC1 4 0 0\nVEC2 0 4 0\nVEC3 0 0 4\ntext\n", StructureFormat.Xyz)]
    [InlineData("units = si\n2 atoms\n1 bonds\n0 4 xlo xhi\n0 4 ylo yhi\nAtoms # hybrid\n1 1 0 0 0 1 1\n" +
        "2 1 1 1 0 1 -1\nBonds\n1 1 1 2\n", StructureFormat.Lammps)]
    public void Mutated_frames(string text, StructureFormat format) => Search(
        random => Mutate(Encoding.UTF8.GetBytes(text), random),
        Charges(("Na", 1), ("Cl", -1), ("O", -2), ("H", 1)),
        format);

    [Fact]
    public void Mutated_gzip() => Search(
        random => Mutate(Gzip(Encoding.UTF8.GetBytes(DumpTests.Frame)), random), new(), StructureFormat.Dump);

    [Theory]
    [InlineData(CompressionLevel.NoCompression)]
    [InlineData(CompressionLevel.Optimal)]
    public void Mutated_archive(CompressionLevel level) =>
        Search(random => Mutate(Npz.Archive(level), random), new(), StructureFormat.Npz);

    // The archive around the array is sound, so the checksum lets the damage through to the array's parser.
    [Fact]
    public void Mutated_array() => Search(
        random =>
            Npz.Stored(("positions", Mutate(Npz.Array<float>("<f4", "2, 2", [1, 2, 3, 4], fortran: true), random))),
        new(),
        StructureFormat.Npz);

    private static void Search(Func<Random, byte[]> make, ReadOptions options, StructureFormat format)
    {
        int accepted = 0;
        for (int seed = 0; seed < Rounds; seed++)
        {
            byte[] bytes = make(new Random(seed));
            long allocated = GC.GetAllocatedBytesForCurrentThread();
            try
            {
                Assert.All(Frames("a", bytes, options with { Format = seed % 4 == 0 ? null : format }), AssertSound);
                accepted++;
            }
            catch (StructureFormatException error)
            {
                Assert.DoesNotContain(error.Message, char.IsControl);
            }
            catch (Exception error)
            {
                Assert.Fail($"Seed {seed}: {error}\n{Encoding.Latin1.GetString(bytes)}");
            }

            Assert.True(GC.GetAllocatedBytesForCurrentThread() - allocated < MaxBytes, $"Seed {seed} takes too much.");
        }

        Assert.InRange(accepted, 1, Rounds - 1);
    }

    private static void AssertSound(PeriodicStructure structure)
    {
        Assert.Equal(structure.Count, structure.Charges.Length + structure.ComplexCharges.Length);
        Assert.True(structure.Species.IsEmpty || structure.Species.Length == structure.Count);
        Assert.All([.. structure.Positions.Span, .. structure.Charges.Span], value =>
            Assert.True(double.IsFinite(value)));
        Assert.All(structure.Warnings, warning => Assert.DoesNotContain(warning, char.IsControl));
    }

    private static byte[] Mutate(byte[] bytes, Random random)
    {
        for (int edits = random.Next(1, 4); edits > 0 && bytes.Length > 0; edits--)
        {
            int at = random.Next(bytes.Length);
            int end = Math.Min(bytes.Length, at + random.Next(1, 1 << random.Next(1, 7)));
            bytes = random.Next(12) switch
            {
                0 => bytes[..at],
                1 or 2 => [.. bytes[..at], .. bytes[end..]],
                3 => [.. bytes[..end], .. bytes[at..]],
                4 or 5 or 6 => [.. bytes[..at], (byte)random.Next(256), .. bytes[(at + 1)..]],
                7 or 8 => [.. bytes[..at], .. random.GetItems(Splices, 1)[0], .. bytes[end..]],
                _ => [.. bytes[..at], .. random.GetItems(Splices, 1)[0], .. bytes[at..]],
            };
        }

        return bytes;
    }
}
