using System.Globalization;
using static PeriodicDmk.IO.Tests.Cif.Crystal;
using static PeriodicDmk.IO.Tests.Reading;

namespace PeriodicDmk.IO.Tests.Cif;

/// <summary>Any CIF ends in a sound result or a format error. PDMK_MUTATIONS asks for a longer search.</summary>
public class FuzzTests
{
    // Allocation stands in for time too, since it does not depend on the machine's load.
    private const long MaxAllocatedBytes = 100 << 20;

    private static readonly int Rounds =
        int.Parse(Environment.GetEnvironmentVariable("PDMK_MUTATIONS") ?? "1000", CultureInfo.InvariantCulture);

    private static readonly string[] Seeds =
    [
        Cell() + Named("P n -3") + Formula("(K.5 Ba.5) O2", 2) + "_space_group_IT_number 201\n" + Sites(
            "A '0.5K + 0.5Ba' 0 0 0 1 2a; O1 O2- .25 .25 .25 1 4b", "occupancy Wyckoff_symbol", "label type_symbol"),
        Cell(Hexagonal) + "_space_group_name_Hall 'P 31 2 (0 0 4)'\n" + Named("P 31 1 2") +
            Operations("x,y,z -y,x-y,z+1/3") + Sites("K1 0.33 0.67 .1; Wat 0.1 0.2 0.3", leading: "label") +
            "loop_ _atom_type_symbol _atom_type_oxidation_number K1 1 O -2\n" +
            "loop_ _atom_site_label _atom_site_charge K1 1",
        Cell() + Operations("x,y,z,+1 -x,-y,-z,-1", "_space_group_symop_magn_operation.xyz") +
            Operations("x,y,z,+1 x+1/2,y,z,-1", "_space_group_symop_magn_centering.xyz") +
            "_atom_sites_fract_tran_matrix_11 .16667 _atom_sites_fract_tran_matrix_22 .16667\n" +
            "_atom_sites_fract_tran_matrix_33 .16667\n" + Sites("K+ 1 2 3; O2- 0 0 1.5").With("fract", "Cartn"),
        Cell() + Named("P2/m") + Sites(
            "K+ .0008 . 0 0.5 2 -1; O2- .1 .2 .3 0.5 4 1; O2- .9 .8 .7 0.5 4 1; Ba2+ .3 0 .1 1 2 .",
            "occupancy symmetry_multiplicity disorder_group") + $"data_y\n{Named("P1")}_atom_site_label K",
    ];

    private static readonly string[] Words =
    [
        .. Seeds.SelectMany(seed => seed.Split(' ', '\n')).Distinct(), "", "?", ".", "''", "'''", "'", "\n;", "1e308",
        "-1e-320", "1e-9", "nan", "1/0", "999999", "x+1/1536,y,z", "x+y,y,z", "999x+y,x,z", "(x/99,y,z)'", "-1", "62",
    ];

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Mutated_words(int index)
    {
        ReadOptions options = Charges(("K", 1), ("Ba", 2), ("O", -2)) with { Format = StructureFormat.Cif };
        AssertSound(Parse(Seeds[index], options));
        int accepted = 0;
        for (int seed = 0; seed < Rounds; seed++)
        {
            string text = Mutate(Seeds[index], new Random(seed));
            long before = GC.GetAllocatedBytesForCurrentThread();
            try
            {
                Assert.All(Frames("a.cif", text, options), AssertSound);
                accepted++;
            }
            catch (StructureFormatException error)
            {
                Assert.DoesNotContain(error.Message, char.IsControl);
            }
            catch (Exception error)
            {
                Assert.Fail($"Seed {seed}: {error}\n{text}");
            }

            Assert.True(GC.GetAllocatedBytesForCurrentThread() - before < MaxAllocatedBytes, $"Seed {seed}:\n{text}");
        }

        Assert.InRange(accepted, Rounds / 20, Rounds - 1);
    }

    [Theory]
    [InlineData("K+ 0 0 0 0.0001 {0}")]
    [InlineData("K+ 0.{0:D8} 0 0 1 {0}")]
    public void A_pile_of_sites_is_refused_before_it_takes_quadratic_time(string row) => Refused(
        Cell() + Sites(
            string.Join("; ", Enumerable.Range(0, 2000)
                .Select(i => string.Format(CultureInfo.InvariantCulture, row, i))),
            "occupancy charge"),
        "more than 1000 sites crowd");

    private static void AssertSound(PeriodicStructure structure)
    {
        Assert.Equal(structure.Count, structure.Charges.Length);
        Assert.Equal(structure.Count, structure.Species.Length);
        Assert.True(structure.Positions.ToArray().Concat(structure.Charges.ToArray()).All(double.IsFinite));
        Assert.DoesNotContain(string.Concat(structure.Warnings), char.IsControl);
    }

    private static string Mutate(string text, Random random)
    {
        List<string> words = [.. text.Replace("\n", " \n ", StringComparison.Ordinal).Split(' ')];
        for (int edits = random.Next(1, 4); edits > 0; edits--)
        {
            int at = random.Next(words.Count);
            string word = words[at];
            string other = Words[random.Next(Words.Length)];
            int cut = random.Next(word.Length + 1);
            words[at] = random.Next(5) switch
            {
                0 => $"{word} {other}",
                1 => word[..cut] + other[random.Next(other.Length + 1)..],
                2 => word.Insert(cut, $"{(char)random.Next(128)}"),
                _ => other,
            };
        }

        return string.Join(' ', words);
    }
}
