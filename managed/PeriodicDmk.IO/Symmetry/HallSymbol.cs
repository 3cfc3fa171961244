using System.Text.RegularExpressions;

namespace PeriodicDmk.IO.Symmetry;

/// <summary>Hall's notation, as International Tables B, A1.4.2 defines it: <c>-F 4vw 2vw 3</c>.</summary>
internal static partial class HallSymbol
{
    private const int MaxMatrices = 4;

    /// <summary>The group, or null where the text is no Hall symbol.</summary>
    public static SpaceGroup? Parse(string text)
    {
        Match symbol = Symbol().Match(text.Replace('_', ' ').Replace("''", "\"", StringComparison.Ordinal)
            .Trim().ToLowerInvariant());
        string[] matrices = symbol.Groups["matrices"].Value.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        if (!symbol.Success || matrices.Length is 0 or > MaxMatrices)
        {
            return null;
        }

        List<SymmetryOperation> generators = [SymmetryOperation.Identity];
        (int Order, char Axis) previous = (0, 'z');
        for (int i = 0; i < matrices.Length; i++)
        {
            if (ParseMatrix(matrices[i], i, ref previous) is not { } generator)
            {
                return null;
            }

            generators.Add(generator);
        }

        generators.AddRange(symbol.Groups["centric"].Success ? [Negated(SymmetryOperation.Identity)] : []);
        generators.AddRange(Centrings(symbol.Groups["lattice"].Value[0]));
        return symbol.Groups["basis"].Success
            ? ChangeBasis(generators, symbol.Groups["basis"].Value)
            : SpaceGroup.Generate(generators);
    }

    private static SymmetryOperation? ParseMatrix(string text, int position, ref (int Order, char Axis) previous)
    {
        Match matrix = Matrix().Match(text);
        if (!matrix.Success)
        {
            return null;
        }

        int order = matrix.Groups["order"].Value[0] - '0';
        string marks = matrix.Groups["marks"].Value;
        char axis = marks.FirstOrDefault(mark => mark is >= 'x' and <= 'z');
        char diagonal = marks.FirstOrDefault(mark => mark is '\'' or '"' or '*');
        if (axis == 0 && diagonal == 0)
        {
            (axis, diagonal) = (position, order, previous.Order) switch
            {
                (0, _, _) or (_, 1, _) => ('z', '\0'),
                (1, 2, 2 or 4) => ('x', '\0'),
                (1, 2, 3 or 6) => ('z', '\''),
                (2, 3, _) => ('z', '*'),
                _ => ('\0', '?'),
            };
        }

        axis = axis == 0 ? previous.Axis : axis;
        previous = (order, axis);
        if (SymmetryOperation.Parse(AboutZ(order, diagonal)) is not { } aboutZ)
        {
            return null;
        }

        // The rotations about x and y are those about z, with the axes renamed in turn.
        int turn = 'z' - axis;
        var rotation =
            SymmetryOperation.Map((row, column) => column < 3 ? aboutZ[(row + turn) % 3, (column + turn) % 3] : 0);
        Point shift = marks.Aggregate(default(Point), (sum, mark) => sum + Shift(mark, axis - 'x', order));
        return SymmetryOperation.Translation(shift.X, shift.Y, shift.Z) *
            (text[0] == '-' ? Negated(rotation) : rotation);
    }

    private static string AboutZ(int order, char diagonal) => (order, diagonal) switch
    {
        (1, '\0') => "x,y,z",
        (2, '\0') => "-x,-y,z",
        (3, '\0') => "-y,x-y,z",
        (4, '\0') => "-y,x,z",
        (6, '\0') => "x-y,x,z",
        (2, '\'') => "-y,-x,-z",
        (2, '"') => "y,x,-z",
        (3, '*') => "z,x,y",
        _ => "",
    };

    private static Point Shift(char mark, int axis, int order) => mark switch
    {
        >= 'a' and <= 'c' => Point.Of(k => k == mark - 'a' ? 0.5 : 0),
        >= 'u' and <= 'w' => Point.Of(k => k == mark - 'u' ? 0.25 : 0),
        >= '1' and <= '5' => Point.Of(k => k == axis ? (double)(mark - '0') / order : 0),
        'n' => new(0.5, 0.5, 0.5),
        'd' => new(0.25, 0.25, 0.25),
        _ => default,
    };

    private static SymmetryOperation[] Centrings(char lattice) => lattice switch
    {
        'a' => [SymmetryOperation.Translation(0, 0.5, 0.5)],
        'b' => [SymmetryOperation.Translation(0.5, 0, 0.5)],
        'c' => [SymmetryOperation.Translation(0.5, 0.5, 0)],
        'i' => [SymmetryOperation.Translation(0.5, 0.5, 0.5)],
        'r' => [SymmetryOperation.Translation(2 / 3.0, 1 / 3.0, 1 / 3.0)],
        's' => [SymmetryOperation.Translation(1 / 3.0, 1 / 3.0, 2 / 3.0)],
        't' => [SymmetryOperation.Translation(1 / 3.0, 2 / 3.0, 1 / 3.0)],
        'f' => [.. Centrings('a'), .. Centrings('b')],
        _ => [],
    };

    private static SymmetryOperation Negated(SymmetryOperation rotation) =>
        SymmetryOperation.Map((row, column) => 0 - rotation[row, column]);

    // Either a map, or a shift of the origin in twelfths. The old cell's edges may be centrings of the new one.
    private static SpaceGroup? ChangeBasis(List<SymmetryOperation> generators, string text)
    {
        if (text.Split(' ', StringSplitOptions.RemoveEmptyEntries) is [var x, var y, var z] && !text.Contains(','))
        {
            text = $"x+{x}/12,y+{y}/12,z+{z}/12".Replace("+-", "-", StringComparison.Ordinal);
        }

        if (SymmetryOperation.ParseMap(text) is not { } change)
        {
            return null;
        }

        SymmetryOperation back = change.Inverse();
        SymmetryOperation[] edges =
        [
            SymmetryOperation.Translation(1, 0, 0), SymmetryOperation.Translation(0, 1, 0),
            SymmetryOperation.Translation(0, 0, 1),
        ];
        return SpaceGroup.Generate([.. generators.Concat(edges).Select(generator => change * generator * back)]);
    }

    [GeneratedRegex(@"^(?<centric>-)?(?<lattice>[pabcirstf]) (?<matrices>[^()]+)(\((?<basis>[^()]+)\))?$")]
    private static partial Regex Symbol();

    [GeneratedRegex("""^-?(?<order>[12346])(?<marks>[1-5xyz'"*abcnuvwd]{0,8})$""")]
    private static partial Regex Matrix();
}
