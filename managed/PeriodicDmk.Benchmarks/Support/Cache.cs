using System.Security.Cryptography;
using System.Text.Json;

namespace PeriodicDmk.Benchmarks.Support;

/// <summary>Keeps on disk what is slow to make and does not depend on the solver.</summary>
internal static class Cache
{
    public const string Variable = "PDMK_BENCH_CACHE";

    public static string Folder => Environment.GetEnvironmentVariable(Variable) is { Length: > 0 } named
        ? named
        : Path.Combine(AppContext.BaseDirectory, "cache");

    /// <summary>A short part of a key, which changes with any of the values.</summary>
    public static string Digest(params object[] values) =>
        Convert.ToHexStringLower(SHA256.HashData(JsonSerializer.SerializeToUtf8Bytes(values)))[..8];

    public static T GetOrAdd<T>(string key, Func<T> make)
    {
        string path = Path.Combine(Folder, key + ".json");
        if (File.Exists(path))
        {
            return JsonSerializer.Deserialize<T>(File.ReadAllText(path))!;
        }

        Console.Error.WriteLine($"Preparing {key}");
        T value = make();
        Directory.CreateDirectory(Folder);
        string partial = $"{path}.{Environment.ProcessId}";
        File.WriteAllText(partial, JsonSerializer.Serialize(value));
        File.Move(partial, path, overwrite: true);
        return value;
    }
}
