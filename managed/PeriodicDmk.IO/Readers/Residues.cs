namespace PeriodicDmk.IO.Readers;

/// <summary>The atoms of a PDB, PQR or GRO frame: their kinds by name, and their residues as molecules.</summary>
internal sealed class Residues(Draft draft)
{
    private const string Organic = "HCNOSP";

    private static readonly HashSet<string> AminoAcids = [.. (
        "ALA ARG ASN ASP CYS GLN GLU GLY HIS ILE LEU LYS MET PHE PRO SER THR TRP TYR VAL " +
        "HID HIE HIP HSD HSE HSP CYX ACE NME").Split(' ')];

    private string? _residue;
    private long _residueCount;

    /// <summary>Adds an atom. A residue lasts for as long as the text that identifies it stays the same.</summary>
    public void Add(
        ReadOnlySpan<char> name, ReadOnlySpan<char> residue, ReadOnlySpan<char> identity, ReadOnlySpan<char> element)
    {
        if (_residue is null || !identity.SequenceEqual(_residue))
        {
            (_residue, _residueCount) = (identity.ToString(), _residueCount + 1);
        }

        draft.Molecules.Add(_residueCount);
        string key = $"{residue}:{name} {element}";
        if (!draft.TryAddSpecies(key))
        {
            string atom = name.IsEmpty ? Elements.Dummy : name.ToString();
            string species = Element(element) ?? Guess(atom, residue.ToString()) ?? atom;
            draft.AddSpecies(key, new Kind(species, atom, $"{residue}:{atom}"));
        }
    }

    private static string? Element(ReadOnlySpan<char> symbol) =>
        symbol is [char first, .. var rest] &&
        $"{char.ToUpperInvariant(first)}{rest.ToString().ToLowerInvariant()}" is string spelt &&
        Elements.OfLabel(spelt) == spelt
            ? spelt
            : null;

    /// <summary>The element that an atom's name can only mean, or null: CA may be carbon or calcium.</summary>
    private static string? Guess(string atom, string residue)
    {
        static string Letters(string name) =>
            string.Concat(name.SkipWhile(char.IsAsciiDigit).TakeWhile(char.IsAsciiLetter));

        string letters = Letters(atom);
        string? whole = Element(letters);
        bool isIon = letters.Equals(Letters(residue), StringComparison.OrdinalIgnoreCase) || residue == "ION";
        if (letters.Length < 2 || isIon || whole == letters || !Organic.Contains(letters[0], StringComparison.Ordinal))
        {
            return whole;
        }

        return whole is null || AminoAcids.Contains(residue) ? letters[..1] : whole is "Cl" or "Si" ? whole : null;
    }
}
