namespace PeriodicDmk.Package.Tests;

/// <summary>The compiler and the glibc that the pack task installs, where it has micromamba.</summary>
internal static class OldGlibc
{
    public static Version Version { get; } = new(2, 28);

    /// <summary>Returns their folder.</summary>
    public static string SkipUnlessInstalled()
    {
        string folder = Checkout.PathOf("artifacts/tools/gcc-linux-x64");
        Host.SkipOutsideCiUnless(
            File.Exists($"{folder}/packages.txt"), "Without micromamba, the libraries were built for this machine's glibc.");
        return folder;
    }
}
