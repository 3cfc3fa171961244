namespace PeriodicDmk.IO;

/// <summary>The units of length that files use, in angstroms. The bohr is that of CODATA 2018.</summary>
internal static class Lengths
{
    public const double Angstrom = 1;
    public const double Bohr = 0.529177210903;
    public const double Nanometre = 10;
    public const double Micrometre = 1e4;
    public const double Centimetre = 1e8;
    public const double Metre = 1e10;

    /// <summary>The name of a unit; empty for any other.</summary>
    public static string Name(double? unit) => unit switch
    {
        Angstrom => "angstrom",
        Bohr => "bohr",
        Nanometre => "nm",
        Micrometre => "um",
        Centimetre => "cm",
        Metre => "m",
        _ => "",
    };
}
