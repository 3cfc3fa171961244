using System.Globalization;

namespace PeriodicDmk.Tests.Support;

/// <summary>This process's resident memory in bytes, as Linux counts it.</summary>
internal readonly record struct ResidentSet(long Total, long Anonymous, long Peak)
{
    private long FromFiles => Total - Anonymous;

    public static ResidentSet Now()
    {
        string[] lines = File.ReadAllLines("/proc/self/status");
        long Read(string name) => 1024 * long.Parse(
            lines.Single(line => line.StartsWith(name, StringComparison.Ordinal))[name.Length..^"kB".Length],
            CultureInfo.InvariantCulture);
        return new(Read("VmRSS:"), Read("RssAnon:"), Read("VmHWM:"));
    }

    /// <summary>Pages of files are left out, since other programs decide how many of them stay resident.</summary>
    public long PeakGrowthSince(ResidentSet before) => Peak - Math.Max(FromFiles, before.FromFiles) - before.Anonymous;
}
