using System.Globalization;
using System.Text.RegularExpressions;

namespace PeriodicDmk.IO.Cif;

/// <summary>A sum formula, such as <c>(Sr0.7 Y0.3) Co O2.62</c>.</summary>
internal static partial class ChemicalFormula
{
    private const int MaxLength = 500;

    /// <summary>How many atoms of each element it has, with D as H; null if it is not understood.</summary>
    public static Dictionary<string, double>? Parse(string? text)
    {
        if (text is null || text.Length > MaxLength)
        {
            return null;
        }

        // Where spaces part the elements, CO is cobalt.
        text = text.Contains(' ') && !text.Any(char.IsAsciiLetterLower)
            ? Capitals().Replace(text, pair => Elements.OfAnyCase(pair.Value) ?? pair.Value)
            : text;
        List<(string Element, double Count)> terms = [];
        Stack<int> opened = [];
        int parsed = 0;
        foreach (Match term in Term().Matches(text))
        {
            parsed += term.Length;
            string name = term.Groups["name"].Value;
            double count = term.Groups["count"].Success
                ? double.Parse(term.Groups["count"].Value, CultureInfo.InvariantCulture)
                : 1;
            if (name is "(" or "[")
            {
                opened.Push(terms.Count);
            }
            else if (name is ")" or "]" && opened.TryPop(out int first))
            {
                for (int i = first; i < terms.Count; i++)
                {
                    terms[i] = (terms[i].Element, terms[i].Count * count);
                }
            }
            else if ((name == "D" ? "H" : Elements.OfLabel(name)) is string element and not Elements.Dummy)
            {
                terms.Add((element, count));
            }
            else
            {
                return null;
            }
        }

        return parsed == text.Length && terms.Exists(term => term.Count > 0)
            ? terms.GroupBy(term => term.Element).ToDictionary(same => same.Key, same => same.Sum(term => term.Count))
            : null;
    }

    [GeneratedRegex(@"\G((?<name>[(\[])|(?<name>[A-Z][a-z]?|[)\]])(?<count>[0-9]{1,9}(\.[0-9]*)?|\.[0-9]+)?)\s*")]
    private static partial Regex Term();

    [GeneratedRegex("(?<![A-Z])[A-Z]{2}(?![A-Z])")]
    private static partial Regex Capitals();
}
