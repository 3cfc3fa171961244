using System.Buffers;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace PeriodicDmk.Cli;

/// <summary>Results on standard output; warnings and progress on standard error.</summary>
internal sealed partial class Terminal(TextWriter output, TextWriter error) : IDisposable
{
    private const int MaxAlike = 3;

    // The warnings that were shown, by what is left of them without their numbers.
    private readonly Dictionary<string, HashSet<string>> _warned = [];

    /// <summary>The progress bar, or null where standard error is no terminal.</summary>
    public ProgressBar? Progress { get; } =
        error == Console.Error && !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb"
            ? new ProgressBar(error)
            : null;

    public void Print(string text)
    {
        Progress?.Hide();
        output.WriteLine(text);
    }

    /// <summary>Prints one JSON object on one line.</summary>
    public void PrintJson(Action<Utf8JsonWriter> writeMembers)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer))
        {
            json.WriteStartObject();
            writeMembers(json);
            json.WriteEndObject();
        }

        Print(Encoding.UTF8.GetString(buffer.WrittenSpan));
    }

    public void Warn(params IEnumerable<string> warnings) => WarnOfFrame(1, warnings);

    /// <summary>Warns, but only once of what every frame repeats, and a few times of what each varies.</summary>
    public void WarnOfFrame(int frame, IEnumerable<string> warnings)
    {
        foreach (string warning in warnings)
        {
            string kind = Particulars().Replace(warning, "");
            HashSet<string> alike = _warned.TryGetValue(kind, out HashSet<string>? known) ? known : _warned[kind] = [];
            if ((alike.Count < MaxAlike || frame == 1) && alike.Add(warning))
            {
                Progress?.Hide();
                error.WriteLine($"pdmk: warning: {(frame > 1 ? $"frame {frame}: " : "")}{warning}" +
                    (frame > 1 && alike.Count == MaxAlike ? " (later warnings like this one are not shown)" : ""));
            }
        }
    }

    public void Dispose() => Progress?.Dispose();

    [GeneratedRegex(@"-?[0-9][0-9.eE+-]*( \([^)]*\))?")]
    private static partial Regex Particulars();
}
