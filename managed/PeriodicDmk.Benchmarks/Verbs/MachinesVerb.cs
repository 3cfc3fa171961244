using System.Globalization;

namespace PeriodicDmk.Benchmarks.Verbs;

/// <summary>Runs the native model of weak scaling.</summary>
internal static class MachinesVerb
{
    public static Command Create()
    {
        Option<double> count = Selection.Positive("--count", "The points of each rank, such as 1e6.", 1e6);
        var command = new Command("machines", "A model of many machines, from ranks within one process.") { count };
        command.SetAction(
            parsed => KernelsVerb.Run(["machines", parsed.GetValue(count).ToString(CultureInfo.InvariantCulture)]));
        return command;
    }
}
