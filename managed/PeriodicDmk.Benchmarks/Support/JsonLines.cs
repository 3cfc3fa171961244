using System.Text.Json;

namespace PeriodicDmk.Benchmarks.Support;

/// <summary>Output for programs: one object a line.</summary>
internal static class JsonLines
{
    public static JsonSerializerOptions Style { get; } = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        RespectRequiredConstructorParameters = true,
    };

    public static Option<bool> Option() => new("--json") { Description = "Print one JSON object a line." };

    public static void Print<T>(T value) => Console.WriteLine(JsonSerializer.Serialize(value, Style));
}
