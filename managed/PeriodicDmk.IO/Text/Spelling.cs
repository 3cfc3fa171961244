namespace PeriodicDmk.IO.Text;

internal static class Spelling
{
    /// <summary>Whether a word is another but for one letter added, dropped, changed or swapped, case aside.</summary>
    public static bool IsSlip(string word, string meant)
    {
        ReadOnlySpan<char> a = word.ToUpperInvariant();
        ReadOnlySpan<char> b = meant.ToUpperInvariant();
        int same = a.CommonPrefixLength(b);
        a = a[same..];
        b = b[same..];
        while (!a.IsEmpty && !b.IsEmpty && a[^1] == b[^1])
        {
            a = a[..^1];
            b = b[..^1];
        }

        // One changed letter makes another word of a short one: pbe is no slip for pbc.
        return a.Length + b.Length == 1 || (a.Length == 1 && b.Length == 1 && meant.Length > 3) ||
            (a is [char first, char second] && b.SequenceEqual([second, first]));
    }
}
