using System.Text.RegularExpressions;
using PeriodicDmk.IO.Text;

namespace PeriodicDmk.IO.Readers;

/// <summary>The units of a LAMMPS file: the user's, else those that it names, else angstroms and electrons.</summary>
internal static partial class LammpsScale
{
    private const double ElectronsPerCoulomb = 1 / 1.602176634e-19;
    private const double StatcoulombsPerCoulomb = 2997924580;

    /// <summary>The style that a title names, as in "units = metal"; or null.</summary>
    public static string? InTitle(string title) => UnitsInTitle().Match(title) is { Success: true } match &&
        (match.Groups[1].Length > 0 || Parse(match.Groups[2].Value) is not null)
            ? match.Groups[2].Value
            : null;

    /// <summary>Sets the draft's unit of length, and converts the charges and dipoles that the file gave.</summary>
    public static void Apply(Draft draft, string? named, ReadOptions options)
    {
        LammpsUnits? units = options.LammpsUnits ?? Parse(named);
        (double? length, double charge) = units switch
        {
            LammpsUnits.Lj => (default(double?), 1.0),
            LammpsUnits.Si => (Lengths.Metre, ElectronsPerCoulomb),
            LammpsUnits.Cgs => (Lengths.Centimetre, ElectronsPerCoulomb / StatcoulombsPerCoulomb),
            LammpsUnits.Micro => (Lengths.Micrometre, 1e-12 * ElectronsPerCoulomb),
            LammpsUnits.Electron => (Lengths.Bohr, 1),
            LammpsUnits.Nano => (Lengths.Nanometre, 1),
            _ => (Lengths.Angstrom, 1),
        };
        draft.LengthUnit = length;
        charge = options.KeepsChargeUnit ? 1 : charge;
        foreach (ref double value in draft.Charges.Span)
        {
            value *= charge;
        }

        foreach (ref double value in draft.Dipoles.Span)
        {
            value *= charge;
        }

        if (units == LammpsUnits.Electron && draft.Dipoles.Count > 0)
        {
            draft.Warn("the dipoles are taken to be in e bohr, as LAMMPS sums them, though its manual says debye");
        }

        if (named is not null && options.LammpsUnits is null && (units is null || length != Lengths.Angstrom))
        {
            string meaning = units is null ? "which LAMMPS does not have, so angstroms are assumed"
                : length is null ? "so its lengths and charges are reduced ones"
                : $"so its lengths are in {Lengths.Name(length)}{(charge == 1 ? "" : ", and its charges become e")}";
            draft.Warn($"the file names the units {Excerpt.Of(named)}, {meaning}; --lammps-units overrules that");
        }
    }

    private static LammpsUnits? Parse(string? name) =>
        name is [>= 'A', ..] && Enum.TryParse(name, ignoreCase: true, out LammpsUnits units) ? units : null;

    [GeneratedRegex(@"\bunits\b\s*([=:]?)\s*([a-z]+)\b", RegexOptions.IgnoreCase)]
    private static partial Regex UnitsInTitle();
}
