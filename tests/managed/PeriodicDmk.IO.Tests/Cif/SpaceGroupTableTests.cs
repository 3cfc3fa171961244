using System.Diagnostics;
using static PeriodicDmk.IO.Tests.Cif.Crystal;

namespace PeriodicDmk.IO.Tests.Cif;

/// <summary>Every setting under each of its names, against the operations that gemmi and spglib give.</summary>
public class SpaceGroupTableTests
{
    private const string Interpreter = "/usr/bin/python3";
    private const int SettingCount = 530;
    private static readonly string General = Sites("Na+ 0.0713 0.1937 0.3571");

    [Fact]
    public void Each_setting_of_gemmi_by_symbol_by_Hall_symbol_and_by_number()
    {
        string[][] settings = Python($"""
            import gemmi
            for g in list(gemmi.spacegroup_table())[:{SettingCount}]:
                print(g.number, g.xhm(), g.hall, g.qualifier, ' '.join(op.triplet() for op in g.operations()), sep='|')
            """);

        Assert.All(settings, setting =>
        {
            (string number, string symbol, string operations) = (setting[0], setting[1], setting[4]);
            string cell = CellFor(operations);
            string hall = $"_space_group_name_Hall\n;{setting[2]}\n;\n";
            string code = $"{symbol.Split(':').ElementAtOrDefault(1)}{setting[3]}";
            string coded = $"_space_group_IT_number {number}\n_space_group_IT_coordinate_system_code '{code}'\n";
            PeriodicStructure expected = Parse(cell + Operations(operations) + Named(symbol) + hall + coded + General);

            Assert.Equal(operations.Split(' ').Length, expected.Warned("").Count);
            Assert.All(
                [Named(symbol), Named(symbol.Replace(" ", "", StringComparison.Ordinal)), hall],
                name => Assert.Equal(expected.Places(), Parse(cell + name + General).Warned("").Places()));
            Assert.Equal(expected.Places(), Parse(cell + coded + General).Places());
        });
    }

    [Fact]
    public void Each_setting_of_spglib_by_full_symbol_and_by_Hall_symbol()
    {
        string[][] settings = Python($$"""
            import spglib
            for index in range(1, {{SettingCount}} + 1):
                kind, found = spglib.get_spacegroup_type(index), spglib.get_symmetry_from_database(index)
                field = lambda name: kind[name] if isinstance(kind, dict) else getattr(kind, name)
                row = lambda r, t: ''.join(f'{f:+d}{axis}' for f, axis in zip(r, 'xyz') if f) + f'+{t:.6f}'
                operations = [','.join(map(row, r, t)) for r, t in zip(found['rotations'], found['translations'])]
                print(field('international_full'), field('choice'), field('hall_symbol'), ' '.join(operations), sep='|')
            """);

        Assert.All(settings, setting =>
        {
            string cell = CellFor(setting[3]);
            string code = $"_space_group_IT_coordinate_system_code '{setting[1]}'\n";
            (long, long, long)[] expected = Parse(cell + Operations(setting[3]) + General).Warned("").Places();

            Assert.Equal(expected, Parse(cell + Named(setting[0]) + code + General).Warned("").Places());
            Assert.Equal(expected, Parse($"{cell}_space_group_name_Hall\n;{setting[2]}\n;\n{General}").Places());
        });
    }

    // A cube has the shape of every group but those on hexagonal axes.
    private static string CellFor(string operations) =>
        Cell(operations.Replace("1", "", StringComparison.Ordinal).Contains("x-y", StringComparison.Ordinal)
            ? "60 60 90 90 90 120"
            : "60 60 60 90 90 90");

    private static string[][] Python(string script)
    {
        (string output, string error) = ("", $"{Interpreter} is missing.");
        bool hasPython = File.Exists(Interpreter);
        if (hasPython)
        {
            using Process process = Process.Start(new ProcessStartInfo(Interpreter, ["-W", "ignore", "-c", script])
            {
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            })!;
            Task<string> errors = process.StandardError.ReadToEndAsync();
            (output, error) = (process.StandardOutput.ReadToEnd(), errors.Result);
        }

        Assert.SkipWhen(
            (!hasPython || error.Contains("No module named", StringComparison.Ordinal)) &&
                Environment.GetEnvironmentVariable("CI") != "true",
            "Debian's python3-gemmi and python3-spglib are not installed.");
        string[][] rows = [.. output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(row => row.Split('|'))];
        Assert.True(rows.Length == SettingCount, error);
        return rows;
    }
}
