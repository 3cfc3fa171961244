namespace PeriodicDmk.IO;

/// <summary>Arrays that hold the values of one set of charges after another.</summary>
internal static class Shares
{
    /// <summary>One set's values. An empty array gives every set none.</summary>
    public static ReadOnlyMemory<T> Share<T>(this ReadOnlyMemory<T> values, int set, int sets) =>
        values.Slice(values.Length / sets * set, values.Length / sets);
}
