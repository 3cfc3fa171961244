using System.CommandLine;
using System.Runtime.InteropServices;
using PeriodicDmk.Cli.Flags;
using PeriodicDmk.Cli.Ranks;

namespace PeriodicDmk.Cli;

/// <summary><c>pdmk info</c>.</summary>
internal static class InfoCommand
{
    public static Command Create()
    {
        Option<bool> asJson = Flag.Switch("--json", "Print one JSON object.");
        var command = new DocumentedCommand(
            "info", "Show the versions, the native library and its CPU level, and the MPI.", "pdmk info") { asJson };
        command.SetWork((parsed, terminal, _) =>
        {
            (string Key, string Label, string Value)[] facts =
            [
                ("version", "pdmk", typeof(InfoCommand).Assembly.GetName().Version!.ToString(3)),
                ("native_version", "Native library", NativeRuntime.Version),
                ("abi_version", "ABI", $"{NativeRuntime.AbiVersion}"),
                ("library", "Loaded from", NativeRuntime.LibraryPath),
                ("cpu_level", "CPU level", NativeRuntime.CpuLevel),
                ("mpi", "MPI", MpiJob.DescribeLibrary()),
                ("runtime", "Runtime",
                    $"{RuntimeInformation.FrameworkDescription}, {RuntimeInformation.RuntimeIdentifier}"),
            ];
            if (parsed.GetValue(asJson))
            {
                terminal.PrintJson(json => Array.ForEach(facts, fact => json.WriteString(fact.Key, fact.Value)));
            }
            else
            {
                Array.ForEach(facts, fact => terminal.Print($"{fact.Label,-16}{fact.Value}"));
            }
        });
        return command;
    }
}
