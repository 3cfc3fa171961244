using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace PeriodicDmk.IO.Symmetry;

/// <summary>Finds the settings that a Hermann-Mauguin symbol or a group's number may mean.</summary>
internal static partial class HermannMauguin
{
    private const int MaxLength = 100;
    private const int LastMonoclinic = 15;
    private const int FirstCubic = 195;

    private static readonly ILookup<string, Setting> BySpelling = Setting.All
        .SelectMany(Spellings, (setting, spelling) => (Key: Squeeze(spelling), Setting: setting))
        .ToLookup(pair => pair.Key, pair => pair.Setting);

    private static readonly ILookup<string, Setting> ByBareSpelling = BySpelling
        .SelectMany(same => same, (same, setting) => (Key: BarOrSlash().Replace(same.Key, ""), Setting: setting))
        .ToLookup(pair => pair.Key, pair => pair.Setting);

    /// <summary>The settings, the most usual first; none if the text is not understood.</summary>
    public static Setting[] Find(string text)
    {
        if (text.Length > MaxLength || ScrewOrTwoAxes().IsMatch(text))
        {
            return [];
        }

        string key = Squeeze(TexBar().Replace(GroupNumber().Replace(text, ""), "-"));
        if (FindSymbol(key) is { Length: > 0 } settings)
        {
            return settings;
        }

        Match suffixed = Suffixed().Match(key);
        string code = suffixed.Groups["code"].Value;

        // S and Z are the ICSD's origins 1 and 2. On a group with one origin, its S means a shift that it leaves out.
        return [.. FindSymbol(suffixed.Groups["symbol"].Value).Where(setting => code switch
        {
            "s" => setting.Choice == "1",
            "z" => setting.Choice == "2",
            "1" when !key.Contains(':') => setting.Choice == "1",
            _ => setting.HasCode(code),
        })];
    }

    private static Setting[] FindSymbol(string key)
    {
        if (BySpelling.Contains(key))
        {
            return [.. BySpelling[key]];
        }

        if (BySpelling[BarAfterDigit().Replace(key, "-$1")].ToArray() is { Length: > 0 } barred)
        {
            return barred;
        }

        // File names drop bars and slashes. P42m may then be two groups, and P4m was once short for P4mm.
        if (key.Length > 3 && ByBareSpelling[key].DistinctBy(setting => setting.Number).Count() == 1)
        {
            return [.. ByBareSpelling[key]];
        }

        // A full symbol names an axis before each plane. The short one keeps only a tetragonal or hexagonal main axis.
        string planes = TwofoldAxis().Replace(key, "");
        return [.. BySpelling[planes].Concat(BySpelling[CubicAxis().Replace(planes, "")]).Distinct()
            .Where(setting => setting.Number > LastMonoclinic &&
                setting.Group.Rotations.Any(rotation => rotation.Trace < -2.5))];
    }

    private static IEnumerable<string> Spellings(Setting setting)
    {
        string[] parts = setting.Symbol.Split(' ');
        yield return setting.Symbol;
        if (!setting.IsEnlarged)
        {
            yield return setting.Number.ToString(CultureInfo.InvariantCulture);
        }

        if (setting.Number <= LastMonoclinic && parts.Length == 4)
        {
            yield return string.Concat(parts.Where(part => part != "1"));
        }

        // Since 1992 the double glide plane, which is the centred face, is written e.
        if (setting.Number is 39 or 41 or 64 or 67 or 68)
        {
            yield return string.Concat(parts.Select((part, i) => i == parts[0][0] - 'A' + 1 ? "e" : part));
        }

        // Until 1983 cubic groups had no bar on the 3.
        if (setting.Number >= FirstCubic && parts[2] == "-3")
        {
            yield return setting.Symbol.Replace("-3", "3", StringComparison.Ordinal);
        }

        // The Protein Data Bank's H is R on hexagonal axes.
        if (setting.Choice == "H")
        {
            yield return $"H{setting.Symbol[1..]}";
        }
    }

    // No two groups share a symbol once the spaces and the marks of subscripts are gone.
    private static string Squeeze(string text)
    {
        var key = new StringBuilder();
        foreach (char c in text.ToLowerInvariant())
        {
            if (c is '\u0304' or '\u0305' && key.Length > 0)
            {
                key.Insert(key.Length - 1, '-');
            }
            else if (!char.IsWhiteSpace(c) && !"_~(){}[],".Contains(c))
            {
                key.Append(c switch
                {
                    '\u2212' or '\u2013' => '-',
                    >= '\u2081' and <= '\u2085' => (char)(c - '\u2080' + '0'),
                    _ => c,
                });
            }
        }

        return key.ToString();
    }

    [GeneratedRegex(@"(?<=\S)\s*\(?(no\.?|#)\s*[0-9]+\)?", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex GroupNumber();

    [GeneratedRegex("^(?<symbol>[^:]+?)(:?(origin(choice)?|o)(?<code>[12])|" +
        ":?(?<code>[hr])(exagonal|hombohedral)(axes|setting)?|:(?<code>[-a-z1-3]+)|(?<=[a-z].+)(?<code>[12szhr]))$")]
    private static partial Regex Suffixed();

    // Older texts write P 4 2 for P422, and P 3 2 for P321 or P312.
    [GeneratedRegex("^[Pp] +([346] +2|4 +3)$")]
    private static partial Regex ScrewOrTwoAxes();

    [GeneratedRegex(@"\\(bar|overline)")]
    private static partial Regex TexBar();

    [GeneratedRegex("([1346])-")]
    private static partial Regex BarAfterDigit();

    [GeneratedRegex("[-/]")]
    private static partial Regex BarOrSlash();

    [GeneratedRegex("(?<!^.[46])21?/")]
    private static partial Regex TwofoldAxis();

    [GeneratedRegex("(?<=^.)4[12]?/(?=.-?3)")]
    private static partial Regex CubicAxis();
}
