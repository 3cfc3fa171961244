using System.CommandLine;
using PeriodicDmk.IO.Text;

namespace PeriodicDmk.Cli.Flags;

/// <summary>Flags with a value, and the parsers of those values. A parser refuses by an ArgumentException.</summary>
internal static class Flag
{
    public static Option<T?> Of<T>(string name, string valueName, string description, Func<string, T?> parse) =>
        new(name)
        {
            Description = description,
            HelpName = valueName,
            Arity = ArgumentArity.ExactlyOne,
            CustomParser = result =>
            {
                try
                {
                    return parse(result.Tokens[0].Value);
                }
                catch (ArgumentException error)
                {
                    result.AddError($"{name}: {Excerpt.Cause(error).TrimEnd('.')}.");
                    return default;
                }
            },
        };

    public static Option<bool> Switch(string name, string description) =>
        new(name) { Description = description, Arity = ArgumentArity.Zero };

    public static Option<double?> Positive(string name, string valueName, string description) =>
        Of<double?>(name, valueName, description, text =>
            Number(text) is > 0 and double value ? value : throw Not(text, "positive"));

    public static Option<int?> Count(string name, string valueName, string description) =>
        Of<int?>(name, valueName, description, text => WholeNumber(text));

    /// <summary>A flag whose values are the names of an enumeration, in any case.</summary>
    public static Option<T?> Choice<T>(string name, string description, params T[] except)
        where T : struct, Enum
    {
        T[] values = [.. Enum.GetValues<T>().Except(except)];
        string[] names = Array.ConvertAll(values, each => each.ToString().ToLowerInvariant());
        string list = string.Join(", ", names);

        // A long value would widen the first column of the whole help.
        (string valueName, string help) =
            names.Length > 3 ? ("NAME", $"{description} One of {list}.") : (string.Join('|', names), description);
        return Of<T?>(name, valueName, help, text =>
            Array.IndexOf(names, text.ToLowerInvariant()) is >= 0 and int index
                ? values[index]
                : throw Not(text, $"one of {list}"));
    }

    /// <summary>A list, or null where its flag is absent and the parser would make up an empty one.</summary>
    public static T[]? GetList<T>(this ParseResult parsed, Option<T[]?> flag) =>
        parsed.GetResult(flag) is null ? null : parsed.GetValue(flag);

    public static double Number(string text) =>
        Numbers.TryParse(text, out double value) && double.IsFinite(value) ? value : throw Not(text, "a finite number");

    /// <summary>A count from 1 up, which may be written as 1e6.</summary>
    public static int WholeNumber(string text) =>
        Number(text) is >= 1 and <= int.MaxValue and double value && double.IsInteger(value)
            ? (int)value
            : throw Not(text, $"a whole number from 1 to {int.MaxValue}");

    public static string[] Items(string text) => text.Split([',', ';', ' '], StringSplitOptions.RemoveEmptyEntries);

    public static double[] NumberList(string text) =>
        Items(text) is { Length: > 0 } items ? Array.ConvertAll(items, Number) : throw Not(text, "a list of numbers");

    /// <summary>A size such as 500M or 1.5GiB. The prefixes count in powers of 1024.</summary>
    public static long Bytes(string text)
    {
        string size = text.ToUpperInvariant().TrimEnd('B').TrimEnd('I');
        int power = size.Length == 0 ? 0 : "KMGT".IndexOf(size[^1], StringComparison.Ordinal) + 1;
        return Numbers.TryParse(power > 0 ? size[..^1] : size, out double value) &&
            Math.ScaleB(value, 10 * power) is >= 1 and < long.MaxValue and double bytes
            ? (long)bytes
            : throw Not(text, "a size such as 500M or 2G");
    }

    public static ArgumentException Not(string text, string expected) =>
        new($"{Excerpt.Quote(text)} is not {expected}");
}
