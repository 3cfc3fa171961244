using System.Globalization;
using System.Text.RegularExpressions;

namespace PeriodicDmk.IO.Cif;

/// <summary>What a CIF's type symbol or site label says: Fe3+, Fe+3, O2-, Na+, FE1, Ow2, 0.7La + 0.3Sr.</summary>
internal static partial class CifSymbol
{
    private const int MaxMixtureLength = 200;

    /// <summary>The first run of letters: Na in _Na1.</summary>
    public static ReadOnlySpan<char> Word(ReadOnlySpan<char> symbol)
    {
        int start = 0;
        while (start < symbol.Length && !char.IsLetter(symbol[start]))
        {
            start++;
        }

        int end = start;
        while (end < symbol.Length && char.IsLetter(symbol[end]))
        {
            end++;
        }

        return symbol[start..end];
    }

    /// <summary>The element that a symbol stands for, or null; and whether that is more than a guess.</summary>
    /// <param name="symbol">A type symbol or a label.</param>
    /// <param name="isLabel">A label is free text, where a type symbol should be an element.</param>
    /// <param name="present">The elements that the file says it has; empty if it does not say.</param>
    public static (string? Element, bool IsSure) Element(
        ReadOnlySpan<char> symbol, bool isLabel, IReadOnlySet<string> present)
    {
        ReadOnlySpan<char> word = Word(symbol);
        if (word.IsEmpty || NamesSeveral(symbol))
        {
            return (null, true);
        }

        if (Water().IsMatch(symbol) || (word is "W" && isLabel && present.Contains("O") && !present.Contains("W")))
        {
            return ("O", false);
        }

        // LaSr1 and La0.7 say more than lanthanum.
        bool saysMore = (word.Length == 4 && word[2..].SequenceEqual(Elements.OfLabel(word[2..]))) ||
            (!isLabel && symbol.Contains('.') && Charge(symbol, isLabel) is null);
        (string? element, bool isSure) = ElementOfWord(symbol, isLabel, present);
        return (element, isSure && !saysMore);
    }

    /// <summary>The charge that a symbol spells, or null. In a mere label, O-2 is the second oxygen.</summary>
    public static double? Charge(ReadOnlySpan<char> symbol, bool isLabel)
    {
        ReadOnlySpan<char> word = Word(symbol);
        symbol = symbol[(symbol.IndexOf(word) + word.Length)..];

        // Mineralogists append the site: Fe3+M1.
        if (isLabel && symbol.IndexOf('+') is > 0 and int plus && symbol[(plus + 1)..] is [>= 'A' and <= 'Z', ..])
        {
            symbol = symbol[..(plus + 1)];
        }

        return symbol switch
        {
            [.. var size, var sign and ('+' or '-')] => Signed(size, sign),
            [var sign and ('+' or '-'), .. var size] when !isLabel => Signed(size, sign),
            _ => null,
        };
    }

    /// <summary>The parts of 0.7La + 0.3Sr or La0.7Sr0.3; none if the symbol is no mixture.</summary>
    public static (string Symbol, double Share)[] Mixture(string symbol)
    {
        if (symbol.Length > MaxMixtureLength || !symbol.Contains('.'))
        {
            return [];
        }

        Match match = SharesFirst().Match(symbol) is { Success: true } first ? first : SharesLast().Match(symbol);
        return [.. match.Groups["symbol"].Captures.Zip(match.Groups["share"].Captures,
            (part, share) => (part.Value, double.Parse(share.Value, CultureInfo.InvariantCulture)))];
    }

    private static (string? Element, bool IsSure) ElementOfWord(
        ReadOnlySpan<char> symbol, bool isLabel, IReadOnlySet<string> present)
    {
        ReadOnlySpan<char> word = Word(symbol);
        string? one = word is "D" or ['D', 'w' or 'W'] ? "D" : Elements.OfAnyCase(word[..1]);
        string? two = word.Length > 1 ? Elements.OfAnyCase(word[..2]) : null;
        bool hasOne = one is not null && present.Contains(one == "D" ? "H" : one);
        bool hasTwo = two is not null && present.Contains(two);
        bool capitals = word.Length > 1 && char.IsUpper(word[1]);
        if (two is null || (hasOne && !hasTwo && (isLabel || capitals)))
        {
            // As a type, OH or NH4 is a group of atoms.
            return (one, word.Length == 1 || (isLabel && hasOne && two is null));
        }

        // CA1 may be calcium or an alpha carbon, and CO3 cobalt or a carbonate. FeM1 is iron, but Cent is no cerium.
        bool isPlainType = !isLabel && (symbol.Length == 2 || Charge(symbol, isLabel) is not null);
        bool wordEnds = word.Length == 2 || (isLabel && !capitals && char.IsUpper(word[2]));
        return (two, (hasTwo && !hasOne) || (wordEnds && (!capitals || one is null || isPlainType)));
    }

    // Fe/Ni says who shares the site, but not in what parts.
    private static bool NamesSeveral(ReadOnlySpan<char> symbol) =>
        symbol.IndexOfAny("/,+") is > 0 and int mark && (symbol[mark] != '+' || !char.IsDigit(symbol[mark - 1])) &&
        Elements.OfAnyCase(Word(symbol[mark..])) is not null;

    private static double? Signed(ReadOnlySpan<char> size, char sign) =>
        double.TryParse(
            size.IsEmpty ? "1" : size, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out double value)
            ? sign == '-' ? -value : value
            : null;

    [GeneratedRegex("^_?(wat|wa(?![a-z])|h2o|d2o|hoh)", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Water();

    [GeneratedRegex(@"^((?<share>[01]?\.[0-9]+)(\([0-9]+\))? *" +
        @"(?<symbol>[A-Za-z][A-Za-z0-9]*([+-][0-9]?)??)( *\+ *|$))+$")]
    private static partial Regex SharesFirst();

    [GeneratedRegex(@"^((?<symbol>[A-Z][a-z]?)(?<share>0?\.[0-9]+)(\([0-9]+\))? *){2,}$")]
    private static partial Regex SharesLast();
}
