namespace PeriodicDmk.IO;

/// <summary>The chemical symbols.</summary>
internal static class Elements
{
    /// <summary>The symbol of a site that is no element, as ASE spells it.</summary>
    public const string Dummy = "X";

    private const int Lawrencium = 103;

    private static readonly string[] Symbols = (
        "X H He Li Be B C N O F Ne Na Mg Al Si P S Cl Ar K Ca Sc Ti V Cr Mn Fe Co Ni Cu Zn Ga Ge As Se Br Kr " +
        "Rb Sr Y Zr Nb Mo Tc Ru Rh Pd Ag Cd In Sn Sb Te I Xe Cs Ba La Ce Pr Nd Pm Sm Eu Gd Tb Dy Ho Er Tm Yb Lu " +
        "Hf Ta W Re Os Ir Pt Au Hg Tl Pb Bi Po At Rn Fr Ra Ac Th Pa U Np Pu Am Cm Bk Cf Es Fm Md No Lr " +
        "Rf Db Sg Bh Hs Mt Ds Rg Cn Nh Fl Mc Lv Ts Og").Split(' ');

    private static readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> Known =
        new HashSet<string>(Symbols, StringComparer.Ordinal).GetAlternateLookup<ReadOnlySpan<char>>();

    public static string? OfNumber(long atomicNumber) =>
        atomicNumber >= 0 && atomicNumber < Symbols.Length ? Symbols[atomicNumber] : null;

    /// <summary>The element of one or two letters in any case; or null.</summary>
    /// <remarks>Those beyond lawrencium are in no crystal, so NH and CN are not nihonium and copernicium.</remarks>
    public static string? OfAnyCase(ReadOnlySpan<char> letters)
    {
        string? symbol = letters switch
        {
            [var first] => OfLabel([char.ToUpperInvariant(first)]),
            [var first, var second] when char.IsAsciiLetter(second) =>
                OfLabel([char.ToUpperInvariant(first), char.ToLowerInvariant(second)]),
            _ => null,
        };
        return Array.IndexOf(Symbols, symbol) <= Lawrencium || letters.SequenceEqual(symbol) ? symbol : null;
    }

    /// <summary>The element that the leading letters of a label spell, as in Fe_pv, Fe3+ and Fe2; or null.</summary>
    /// <remarks>Case counts, since a force field's HO and CA are not holmium and calcium.</remarks>
    public static string? OfLabel(ReadOnlySpan<char> label)
    {
        int letters = 0;
        while (letters < label.Length && char.IsAsciiLetter(label[letters]))
        {
            letters++;
        }

        return Known.TryGetValue(label[..letters], out string? symbol) ? symbol : null;
    }
}
