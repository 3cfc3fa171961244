namespace PeriodicDmk.Benchmarks.Peers;

/// <summary>Runs LAMMPS in its metal units, on a rectangular cell. Positive charges have atom type 1.</summary>
internal static class Lammps
{
    public static CondaProgram Program { get; } = new("lammps", "lmp");

    /// <summary>Runs some commands. Returns the log, and the named columns of each atom in order of id.</summary>
    /// <param name="system">The atoms. Its excluded pairs become bonds.</param>
    /// <param name="velocities">Three values for each atom, or none.</param>
    /// <param name="commands">What follows the reading of the atoms.</param>
    /// <param name="columns">What to return, if anything.</param>
    public static (string Log, double[] Values) Run(
        ChargeSystem system, double[] velocities, string commands, string columns = "") =>
        CondaProgram.InNewFolder<(string, double[])>(folder =>
        {
            string dump = $"write_dump all custom atoms.dump {columns} modify sort id format float %.17g";
            File.WriteAllLines(Path.Combine(folder, "atoms.data"), DataFile(system, velocities));
            File.WriteAllText(Path.Combine(folder, "script"), $"""
                units metal
                boundary {string.Join(' ', system.Periodic.Select(isPeriodic => isPeriodic ? 'p' : 'f'))}
                atom_style {(system.Pairs.Count > 0 ? "full" : "charge")}
                read_data atoms.data
                {commands}
                {(columns.Length > 0 ? dump : "")}

                """);
            string log = Program.Run(folder, ["-in", "script", "-log", "none", "-nocite"]);
            return (log, columns.Length == 0 ? [] : [.. File.ReadLines(Path.Combine(folder, "atoms.dump"))
                .SkipWhile(line => !line.StartsWith("ITEM: ATOMS", StringComparison.Ordinal)).Skip(1)
                .SelectMany(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries)).Select(double.Parse)]);
        });

    private static IEnumerable<string> DataFile(ChargeSystem system, double[] velocities)
    {
        bool hasBonds = system.Pairs.Count > 0;
        static string[] Section(string title, string[] lines) => lines.Length > 0 ? ["", title, "", .. lines] : [];
        string Atom(double[] x, int j) => $"{j + 1} {(hasBonds ? "1 " : "")}{(system.Charges[j] > 0 ? 1 : 2)} "
            + $"{system.Charges[j]} {x[0]} {x[1]} {x[2]}";
        return
        [
            "Charges", "", $"{system.Count} atoms", "2 atom types",
            hasBonds ? $"{system.Pairs.Count} bonds\n1 bond types" : "",
            $"0 {system.Cell[0]} xlo xhi", $"0 {system.Cell[4]} ylo yhi", $"0 {system.Cell[8]} zlo zhi",
            .. Section("Atoms", [.. system.Positions.Chunk(3).Select(Atom)]),
            .. Section("Velocities", [.. velocities.Chunk(3).Select((v, j) => $"{j + 1} {v[0]} {v[1]} {v[2]}")]),
            .. Section("Bonds", [.. system.Pairs.Select((pair, k) => $"{k + 1} 1 {pair.First + 1} {pair.Second + 1}")]),
        ];
    }
}
