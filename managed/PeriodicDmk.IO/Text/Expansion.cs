namespace PeriodicDmk.IO.Text;

/// <summary>How far a compressed file may expand.</summary>
internal static class Expansion
{
    // Coordinates shrink tenfold at best, so a file that grows far more is one that unpacks without end.
    private const long AlwaysAllowedBytes = 128L << 20;
    private const int MaxGrowth = 100;

    public static string Limit => $"the limit of {AlwaysAllowedBytes >> 20} MiB or {MaxGrowth} times the file's size";

    public static bool IsAllowed(long unpackedBytes, long packedBytes) =>
        unpackedBytes <= Math.Max(AlwaysAllowedBytes, MaxGrowth * packedBytes);
}
