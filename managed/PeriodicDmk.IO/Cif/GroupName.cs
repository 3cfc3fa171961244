using PeriodicDmk.IO.Symmetry;
using PeriodicDmk.IO.Text;

namespace PeriodicDmk.IO.Cif;

/// <summary>One way in which a data block names its space group.</summary>
/// <param name="Item">Where it stands.</param>
/// <param name="Settings">What it may mean, the most usual first; none if it is not understood.</param>
internal sealed record GroupName(CifItem Item, Setting[] Settings)
{
    /// <summary>Whether the block has a coordinate system code that fits none of the settings.</summary>
    public bool DefiesCode { get; private init; }

    public bool IsHall => Item.Tag.EndsWith("Hall", StringComparison.OrdinalIgnoreCase);

    public bool IsNumber => char.IsAsciiDigit(Item.Text.FirstOrDefault());

    /// <summary>The names in a block, the most exact first: Hall symbols, Hermann-Mauguin symbols, numbers.</summary>
    public static GroupName[] ReadAll(CifBlock block)
    {
        string[] tags =
        [
            "_space_group_name_Hall", "_symmetry_space_group_name_Hall", "_space_group_name_H-M_alt",
            "_symmetry_space_group_name_H-M", "_space_group_name_H-M_full", "_space_group_name_H-M",
            "_space_group_IT_number", "_symmetry_Int_Tables_number",
        ];
        string? code = block.Find("_space_group_IT_coordinate_system_code")?.Text.ToLowerInvariant();
        return [.. tags.Select(tag => block.Find(tag)).OfType<CifItem>()
            .Where(item => item.Text.ToLowerInvariant() is not ("unknown" or "none" or "0"))
            .Select(item => Interpret(item, code))];
    }

    /// <summary>Whether it may mean this setting. A number means its group in an enlarged cell too.</summary>
    public bool Admits(Setting setting) =>
        Settings.Contains(setting) || (IsNumber && setting.IsEnlarged && Settings[0].Number == setting.Number);

    public override string ToString() => IsNumber ? $"number {Excerpt.Of(Item.Text)}" : Excerpt.Quote(Item.Text);

    private static GroupName Interpret(CifItem item, string? code)
    {
        var name = new GroupName(item, []);
        if (name.IsHall)
        {
            var setting = new Setting(0, Excerpt.Of(item.Text), "", "", item.Text);
            return HallSymbol.Parse(item.Text) is null ? name : name with { Settings = [setting] };
        }

        Setting[] settings = HermannMauguin.Find(item.Text);
        Setting[] coded = [.. settings.Where(setting => code is not null && setting.HasCode(code))];
        return coded.Length > 0
            ? name with { Settings = coded }
            : name with { Settings = settings, DefiesCode = code is not null };
    }
}
