using System.Runtime.InteropServices;

namespace PeriodicDmk.Package.Tests;

/// <summary>The steps of a C user.</summary>
internal static class CSample
{
    /// <summary>Installs the native build that was packed, and returns the prefix.</summary>
    public static string Install(Scratch scratch)
    {
        string prefix = scratch.PathOf("prefix");
        scratch.Run("cmake", "--install", Checkout.PathOf($"artifacts/native/{RuntimeInformation.RuntimeIdentifier}"), "--prefix", prefix);
        return prefix;
    }

    public static string LibraryFolder(string prefix) => Directory.GetDirectories(prefix, "lib*").Single();

    public static string[] Linking(string libraries) => [$"-L{libraries}", $"-Wl,-rpath,{libraries}", "-lpdmk", "-lm"];

    /// <summary>Compiles one file with no warning allowed, and returns the program.</summary>
    public static string Compile(Scratch scratch, string source, string[] flags, string compiler = "cc")
    {
        string program = scratch.PathOf(Path.GetFileNameWithoutExtension(source));
        scratch.Run(compiler, ["-std=c11", "-Wall", "-Wextra", "-Werror", source, "-o", program, .. flags]);
        return program;
    }

    /// <summary>Builds samples/c, and returns the program.</summary>
    public static string Build(Scratch scratch, params string[] settings)
    {
        scratch.Run("cmake", ["-S", Checkout.PathOf("samples/c"), "-B", "build", .. settings]);
        scratch.Run("cmake", "--build", "build", "--parallel", $"{Environment.ProcessorCount}");
        return scratch.PathOf("build/madelung");
    }
}
