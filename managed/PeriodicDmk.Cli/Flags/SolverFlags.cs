using System.CommandLine;

namespace PeriodicDmk.Cli.Flags;

/// <summary>The flags that become <see cref="SolverOptions"/>.</summary>
internal sealed class SolverFlags
{
    private readonly Option<double?> _tolerance = Flag.Positive(
        "--tol", "TOL", "The relative rms error allowed. Default: 1e-6.");

    private readonly Option<int?> _threads = Flag.Count("--threads", "N", "Default: all processors.");

    private readonly Option<FarField?> _farField = Flag.Choice<FarField>(
        "--far-field", "Who computes the far field. Default: builtin.");

    private readonly Option<double?> _cutoff = Flag.Positive(
        "--cutoff", "RC", "The side of a root cube, in the input's length unit. Default: planned.");

    private readonly Option<int?> _leafSize = Flag.Count(
        "--leaf-size", "NS", "The most points in a leaf. Default: planned.");

    private readonly Option<long?> _memoryLimit = Flag.Of<long?>(
        "--memory-limit", "SIZE",
        "The most that the solver may take, such as 500M or 2G. Default: 7/8 of what the machine has.",
        text => Flag.Bytes(text));

    public void AddTo(Command command)
    {
        foreach (Option option in (Option[])[_tolerance, _threads, _farField, _cutoff, _leafSize, _memoryLimit])
        {
            command.Add(option);
        }
    }

    public SolverOptions Read(ParseResult parsed)
    {
        var defaults = new SolverOptions();
        return defaults with
        {
            Tolerance = parsed.GetValue(_tolerance) ?? defaults.Tolerance,
            Threads = parsed.GetValue(_threads),
            FarField = parsed.GetValue(_farField) ?? defaults.FarField,
            Cutoff = parsed.GetValue(_cutoff),
            LeafSize = parsed.GetValue(_leafSize),
            MemoryLimit = parsed.GetValue(_memoryLimit),
        };
    }
}
