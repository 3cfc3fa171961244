using PeriodicDmk.IO.Text;

namespace PeriodicDmk.IO.Readers;

/// <summary>The columns that hold the components of the dipoles, and of their imaginary parts; or none.</summary>
internal sealed record DipoleColumns(int[] Real, int[] Imaginary)
{
    // Of several, the earlier wins.
    private static readonly string[] Stems = ["dipole", "dipoles", "mu", "dipole_re"];

    public static DipoleColumns None { get; } = new([], []);

    /// <summary>Whether a name, in lower case, is that of a dipole or of one of its components.</summary>
    public static bool IsName(string name) => Stems.Append("dipole_im").Any(stem =>
        name == stem || "xyz".Any(axis => IsComponent(name, stem, axis)));

    /// <summary>Finds one name that spans a vector's columns, as in XYZ, or names such as dipole_x and mux.</summary>
    public static DipoleColumns Find(IReadOnlyList<string> names, int dimension)
    {
        int[] Where(Func<string, bool> matches) =>
            [.. Enumerable.Range(0, names.Count).Where(column => matches(names[column].ToLowerInvariant()))];

        int[] Vector(string stem)
        {
            int[] spanned = Where(name => name == stem);
            int[][] byAxis = [.. "xyz".Select(axis => Where(name => IsComponent(name, stem, axis)))];
            return spanned.Length == dimension ? spanned
                : byAxis.Index().All(axis => axis.Item.Length == (axis.Index < dimension ? 1 : 0))
                    ? [.. byAxis.SelectMany(columns => columns)]
                    : [];
        }

        return Stems.Select(Vector).FirstOrDefault(columns => columns.Length > 0) is int[] real
            ? new(real, Vector("dipole_im"))
            : None;
    }

    public bool Holds(int column) => Real.Contains(column) || Imaginary.Contains(column);

    /// <summary>Adds a row's dipole. A table passes the reader of its numbers, which may have decimal commas.</summary>
    public void Add(Draft draft, Fields row, LineReader lines, DecimalMarks? numbers = null)
    {
        foreach (int column in Real)
        {
            draft.Dipoles.Add(Component(column));
        }

        foreach (int column in Imaginary)
        {
            draft.ImaginaryDipoles.Add(Component(column));
        }

        double Component(int column) =>
            numbers?.Parse(row[column], "the dipole") ?? lines.Real(row[column], "the dipole");
    }

    private static bool IsComponent(string name, string stem, char axis) =>
        name.StartsWith(stem, StringComparison.Ordinal) && name[stem.Length..].TrimStart('_', '.', ' ') == $"{axis}";
}
