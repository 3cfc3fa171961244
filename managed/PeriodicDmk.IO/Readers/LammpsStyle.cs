namespace PeriodicDmk.IO.Readers;

/// <summary>The columns of a LAMMPS Atoms section; an index is -1 where the style has none.</summary>
internal sealed record LammpsStyle(string Name, string[] Columns)
{
    public const int ImageFlags = 3;

    // A file that names no style is tried against the first three.
    private static readonly LammpsStyle[] All =
    [
        Of("charge", "type q x y z"), Of("full", "mol type q x y z"), Of("atomic", "type x y z"),
        Of("molecular", "mol type x y z"), Of("bond", "mol type x y z"), Of("angle", "mol type x y z"),
        Of("dipole", "type q x y z mux muy muz"), Of("sphere", "type diameter density x y z"),
        Of("ellipsoid", "type ellipsoidflag density x y z"), Of("spin", "type x y z spx spy spz sp"),
    ];

    private static readonly string[] Unsupported =
    [
        "amoeba", "body", "bpm", "dielectric", "dpd", "edpd", "electron", "line", "mdpd", "meso", "peri", "rheo",
        "smd", "sph", "tdpd", "template", "tri", "wavepacket",
    ];

    public static string Names => string.Join(", ", All.Select(style => style.Name).Append("hybrid"));

    public int Molecule { get; } = Array.IndexOf(Columns, "mol");

    public int Type { get; } = Array.IndexOf(Columns, "type");

    public int Position { get; } = Array.IndexOf(Columns, "x");

    public static LammpsStyle? Named(string name) => Array.Find(All, style => style.Name == name);

    public static bool IsUnsupported(string name) => Unsupported.Contains(name);

    public static LammpsStyle? WithColumns(int count) => Array.Find(All[..3], style => style.Fits(count));

    /// <summary>The columns of atomic, then in turn those that each part adds.</summary>
    public static LammpsStyle Hybrid(IEnumerable<LammpsStyle> parts) =>
        new("hybrid", [.. Named("atomic")!.Columns.Concat(parts.SelectMany(part => part.Columns)).Distinct()]);

    public bool Fits(int count) => count == Columns.Length || count == Columns.Length + ImageFlags;

    private static LammpsStyle Of(string name, string columns) => new(name, ["id", .. columns.Split(' ')]);
}
