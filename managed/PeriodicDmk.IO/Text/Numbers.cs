using System.Globalization;
using System.Text.RegularExpressions;

namespace PeriodicDmk.IO.Text;

/// <summary>Numbers as files spell them, whatever the user's locale.</summary>
internal static partial class Numbers
{
    private const int MaxRespelledLength = 128;

    /// <summary>Parses a real number, NaN and infinity included.</summary>
    public static bool TryParse(ReadOnlySpan<char> text, out double value, bool decimalComma = false)
    {
        if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value))
        {
            return true;
        }

        if (text.Length > MaxRespelledLength)
        {
            return false;
        }

        Span<char> plain = stackalloc char[text.Length];
        for (int i = 0; i < text.Length; i++)
        {
            plain[i] = text[i] switch
            {
                'D' or 'd' => 'e',
                '\u2212' => '-',
                ',' when decimalComma && i + 1 < text.Length => '.',
                char other => other,
            };
        }

        return double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out value);
    }

    public static bool IsNumber(ReadOnlySpan<char> text) => TryParse(text, out _);

    public static bool TryParseInteger(ReadOnlySpan<char> text, out long value) =>
        long.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out value);

    /// <summary>Parses a finite number, or blames the current line.</summary>
    public static double Real(this LineReader lines, ReadOnlySpan<char> text, string what, bool decimalComma = false) =>
        TryParse(text, out double value, decimalComma) && double.IsFinite(value)
            ? value
            : throw lines.Error(Complaint(text, what, "a finite number"));

    /// <summary>Parses a whole number that is not negative, or blames the current line.</summary>
    public static long Whole(this LineReader lines, ReadOnlySpan<char> text, string what) =>
        TryParseInteger(text, out long value) && value >= 0
            ? value
            : throw lines.Error(Complaint(text, what, "a whole number"));

    public static string Complaint(ReadOnlySpan<char> text, string what, string expected) =>
        text.IsEmpty ? $"{what} is missing" : $"{what} is {Excerpt.Quote(text)}, which is not {expected}";

    /// <summary>Parts the numbers that a Fortran format ran together, as in 0.25-0.75.</summary>
    public static ReadOnlySpan<char> Unglue(ReadOnlySpan<char> line) =>
        GluedSign().IsMatch(line) ? GluedSign().Replace(line.ToString(), " -") : line;

    [GeneratedRegex(@"(?<=[0-9])-(?=[0-9]*\.)")]
    private static partial Regex GluedSign();
}
