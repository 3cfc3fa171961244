using System.Globalization;

namespace PeriodicDmk.IO.Symmetry;

/// <summary>A space group with its axes and origin: one row of the table.</summary>
/// <param name="Number">The group's number in International Tables.</param>
/// <param name="Symbol">The Hermann-Mauguin symbol, with spaces.</param>
/// <param name="Choice">Origin choice 1 or 2; H or R for hexagonal or rhombohedral axes; or empty.</param>
/// <param name="Axes">A code such as b1 or cab; * for an enlarged cell; or empty.</param>
/// <param name="Hall">The Hall symbol.</param>
internal sealed record Setting(int Number, string Symbol, string Choice, string Axes, string Hall)
{
    private readonly Lazy<SpaceGroup> _group = new(() => HallSymbol.Parse(Hall)!);

    /// <summary>The settings of each group, the standard one first.</summary>
    public static Setting[] All { get; } = [.. SpaceGroupTable.Rows.Split('\n', StringSplitOptions.TrimEntries)
        .Select(row => row.Split('|'))
        .Select(row => new Setting(int.Parse(row[0], CultureInfo.InvariantCulture), row[1], row[2], row[3], row[4]))];

    /// <summary>The operations: those of the Hall symbol, unless others are set.</summary>
    public SpaceGroup Group
    {
        get => _group.Value;
        init => _group = new(value);
    }

    public string Name => Choice.Length == 0 ? Symbol : $"{Symbol} :{Choice}";

    public bool IsEnlarged => Axes == "*";

    public bool HasTwoOrigins => Choice is "1" or "2";

    /// <summary>Whether a lower-case code such as 2, h, b1, cab or 2cab fits this setting.</summary>
    public bool HasCode(string code)
    {
        string choice = code is ['1' or '2' or 'h' or 'r', ..] ? code[..1] : "";
        string axes = code[choice.Length..];
        bool choiceFits = choice.Length == 0 || choice.Equals(Choice, StringComparison.OrdinalIgnoreCase) ||
            (choice == "1" && Choice.Length == 0);

        // Groups without a cell choice have the unique axis alone: b, where others have b1.
        return choiceFits && (axes.Length == 0 || axes == Axes || (axes, Axes) is ("abc", "") ||
            (axes.Length == 1 && Axes.Length == 2 && axes[0] == Axes[0]) ||
            (axes.Length == 2 && Axes.Length == 1 && axes[0] == Axes[0]));
    }
}
