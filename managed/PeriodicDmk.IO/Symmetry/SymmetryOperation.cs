using PeriodicDmk.IO.Text;

namespace PeriodicDmk.IO.Symmetry;

/// <summary>An affine map of fractional coordinates, as in <c>-y, x-y, z+2/3</c>.</summary>
/// <remarks>Two are equal if they differ by a lattice translation.</remarks>
internal sealed class SymmetryOperation : IEquatable<SymmetryOperation>
{
    // Every small denominator divides this, so rounding errors never carry an entry into the next step.
    private const long Steps = 7_207_200;
    private const int MaxDenominator = 48;

    // Row k holds the factors of x, y and z, then the translation.
    private readonly double[] _rows;

    private SymmetryOperation(double[] rows) => _rows = rows;

    public static SymmetryOperation Identity { get; } = Translation(0, 0, 0);

    public SymmetryOperation Rotation => Map((row, column) => column < 3 ? this[row, column] : 0);

    public bool IsTranslation => Rotation.Equals(Identity);

    public double Trace => this[0, 0] + this[1, 1] + this[2, 2];

    public double Determinant =>
        this[0, 0] * Cofactor(0, 0) + this[0, 1] * Cofactor(0, 1) + this[0, 2] * Cofactor(0, 2);

    public double this[int row, int column] => _rows[4 * row + column];

    /// <summary>The map that applies <paramref name="right"/> first.</summary>
    public static SymmetryOperation operator *(SymmetryOperation left, SymmetryOperation right) =>
        Map((row, column) => left[row, 0] * right[0, column] + left[row, 1] * right[1, column] +
            left[row, 2] * right[2, column] + (column == 3 ? left[row, 3] : 0));

    public static SymmetryOperation Translation(double x, double y, double z) =>
        new([1, 0, 0, x, 0, 1, 0, y, 0, 0, 1, z]);

    /// <summary>The map with these entries, by row and column; column 3 is the translation.</summary>
    public static SymmetryOperation Map(Func<int, int, double> entry)
    {
        var rows = new double[12];
        for (int i = 0; i < rows.Length; i++)
        {
            rows[i] = entry(i / 4, i % 4);
        }

        return new(rows);
    }

    /// <summary>The operation, or null where the text is none that keeps volumes.</summary>
    public static SymmetryOperation? Parse(string text) =>
        ParseMap(text) is { } map && Math.Abs(Math.Abs(map.Determinant) - 1) < 1e-9 ? map : null;

    /// <summary>Any map that has an inverse, such as a change of basis; or null.</summary>
    public static SymmetryOperation? ParseMap(string text)
    {
        string[] parts = string.Concat(text.Where(c => !char.IsWhiteSpace(c)))
            .ToLowerInvariant().Replace('\u2212', '-').Split(',');
        var map = new SymmetryOperation(new double[12]);
        for (int k = 0; k < 3; k++)
        {
            if (parts.Length != 3 || !TryParseRow(parts[k], map._rows.AsSpan(4 * k, 4)))
            {
                return null;
            }
        }

        return Math.Abs(map.Determinant) > 1e-6 ? map : null;
    }

    /// <summary>Parses a number, or a quotient such as 2/3.</summary>
    public static bool TryParseFraction(ReadOnlySpan<char> text, out double value)
    {
        int slash = text.IndexOf('/');
        double denominator = 1;
        bool parsed = Numbers.TryParse(slash < 0 ? text : text[..slash], out value) &&
            (slash < 0 || Numbers.TryParse(text[(slash + 1)..], out denominator));
        value /= denominator;
        return parsed && Math.Abs(value) < 1e3;
    }

    public SymmetryOperation Inverse()
    {
        double determinant = Determinant;
        return Map((row, column) => column < 3 ? Cofactor(column, row) / determinant : 0) *
            Translation(-this[0, 3], -this[1, 3], -this[2, 3]);
    }

    public Point Transform(Point point) => new(Row(0, point), Row(1, point), Row(2, point));

    /// <summary>The image of a point, wrapped into [0, 1).</summary>
    public Point Apply(Point point) => Transform(point).Wrapped();

    public bool Equals(SymmetryOperation? other)
    {
        for (int i = 0; i < _rows.Length; i++)
        {
            if (other is null || Step(i) != other.Step(i))
            {
                return false;
            }
        }

        return true;
    }

    public override bool Equals(object? obj) => Equals(obj as SymmetryOperation);

    public override int GetHashCode()
    {
        var hash = default(HashCode);
        for (int i = 0; i < _rows.Length; i++)
        {
            hash.Add(Step(i));
        }

        return hash.ToHashCode();
    }

    private static bool TryParseRow(ReadOnlySpan<char> text, Span<double> row)
    {
        while (!text.IsEmpty)
        {
            double sign = text[0] == '-' ? -1 : 1;
            text = text[0] is '+' or '-' ? text[1..] : text;
            ReadOnlySpan<char> term = text.IndexOfAny('+', '-') is >= 0 and int end ? text[..end] : text;
            text = text[term.Length..];

            // A factor may stand on either side of its letter: 1/2x, 1/2*x, x/2.
            int letter = term.IndexOfAnyInRange('x', 'z');
            if (letter >= 0 && term[(letter + 1)..] is not ([] or ['/', ..]))
            {
                return false;
            }

            ReadOnlySpan<char> factor = letter < 0
                ? term
                : string.Concat(letter == 0 ? "1" : term[..letter].TrimEnd('*'), term[(letter + 1)..]);
            if (!TryParseFraction(factor, out double value))
            {
                return false;
            }

            row[letter < 0 ? 3 : term[letter] - 'x'] += sign * value;
        }

        row[3] = MeantFraction(row[3]);
        return true;
    }

    // The translations of the usual settings are multiples of 1/24, though 1/3 be typed 0.333, or even 0.33.
    // Those of a supercell have other small denominators.
    private static double MeantFraction(double typed)
    {
        double? Nearest(int denominator, double tolerance) =>
            Math.Round(denominator * typed) / denominator is var exact && Math.Abs(exact - typed) < tolerance
                ? exact
                : null;

        double? meant = Nearest(24, 1e-3) ?? (Nearest(100, 1e-12) is null ? null : Nearest(6, 7e-3));
        for (int denominator = 5; meant is null && denominator <= MaxDenominator; denominator++)
        {
            meant = Nearest(denominator, 6e-5);
        }

        return meant ?? typed;
    }

    private double Row(int k, Point p) => this[k, 0] * p.X + this[k, 1] * p.Y + this[k, 2] * p.Z + this[k, 3];

    private double Cofactor(int row, int column) =>
        this[(row + 1) % 3, (column + 1) % 3] * this[(row + 2) % 3, (column + 2) % 3] -
        this[(row + 1) % 3, (column + 2) % 3] * this[(row + 2) % 3, (column + 1) % 3];

    // The odd offset keeps decimal fractions, too, off the edge of a step.
    private long Step(int index)
    {
        long step = (long)Math.Floor(_rows[index] * Steps + 0.4321);
        return index % 4 == 3 ? (step % Steps + Steps) % Steps : step;
    }
}
