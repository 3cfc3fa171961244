using System.Runtime.InteropServices;

namespace PeriodicDmk.TestSupport;

/// <summary>What the kernel says of this machine: a check on the library's own probe.</summary>
internal static class Host
{
    public static void SkipUnlessLinuxX64() => Assert.SkipUnless(
        OperatingSystem.IsLinux() && RuntimeInformation.ProcessArchitecture == Architecture.X64, "This needs Linux on x64.");

    /// <summary>For what a user may lack, but CI installs.</summary>
    public static void SkipOutsideCiUnless(bool condition, string reason)
    {
        Assert.SkipUnless(condition || Environment.GetEnvironmentVariable("CI") == "true", reason);
        Assert.True(condition, reason);
    }

    /// <summary>The best CPU level that this machine can run.</summary>
    public static string BestLevel()
    {
        SkipUnlessLinuxX64();
        HashSet<string> flags = [.. File.ReadLines("/proc/cpuinfo").First(line => line.StartsWith("flags", StringComparison.Ordinal)).Split(' ')];
        return !flags.IsSupersetOf(["avx2", "fma", "bmi1", "bmi2", "f16c", "movbe"]) ? "x86-64-v2"
            : !flags.IsSupersetOf(["avx512f", "avx512bw", "avx512cd", "avx512dq", "avx512vl"]) ? "x86-64-v3"
            : "x86-64-v4";
    }

    public static void SkipUnlessItRuns(string level) =>
        Assert.SkipWhen(string.CompareOrdinal(level, BestLevel()) > 0, $"This processor lacks {level}.");
}
