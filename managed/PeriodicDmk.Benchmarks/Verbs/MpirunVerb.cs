using System.Diagnostics;
using System.Globalization;
using System.Text.Json.Nodes;

namespace PeriodicDmk.Benchmarks.Verbs;

/// <summary>Real ranks of the command line on this machine, against one process.</summary>
internal static class MpirunVerb
{
    private const string PeakVerb = "peak-of";
    private const int TimedRanks = 2;
    private const int WeighedRanks = 8;

    public static Command Create()
    {
        var selection = new Selection(["tri-iso"], [1e-6], 2_000_000, rounds: 3, Workloads.Names);
        Option<int> passes = Selection.Passes();
        var launcher = new Option<string>("--mpirun")
        {
            Description = $"The launcher, with any flags that it needs to start {WeighedRanks} ranks here.",
            DefaultValueFactory = _ => "mpirun",
        };
        Command command = selection.NewCommand(
            "mpirun", $"Times {TimedRanks} real ranks of one thread, and weighs {WeighedRanks}, against one process.");
        command.Add(passes);
        command.Add(launcher);
        command.SetAction(parsed =>
        {
            MarkdownTable.Begin(
                "Workload", "Tolerance", "One process (s)", $"{TimedRanks} ranks (s)", "Speed-up", "One process (MB)",
                $"Largest of {WeighedRanks} ranks (MB)", "Share");
            string[] mpirun = parsed.GetRequiredValue(launcher).Split(' ', StringSplitOptions.RemoveEmptyEntries);
            Array.ForEach(selection.Cases(parsed), run => Measure(run, mpirun, parsed.GetValue(passes)));
        });
        return command;
    }

    /// <summary>Runs the command line in this process, and then prints the most memory that it held.</summary>
    public static Command CreateWorker()
    {
        var words = new Argument<string[]>("words");
        var command = new Command(PeakVerb) { words };
        command.Hidden = true;
        command.SetAction(parsed =>
        {
            // As pdmk does, lest the terminal that Open MPI provides be sent set-up codes.
            Environment.SetEnvironmentVariable("TERM", "dumb");
            int code = Cli.Application.Run(parsed.GetRequiredValue(words), TextWriter.Null, Console.Error, default);
            using var process = Process.GetCurrentProcess();

            // In one write, or the launcher would run the ranks' lines together.
            Console.Write($"{process.PeakWorkingSet64}\n");
            return code;
        });
        return command;
    }

    private static void Measure(BenchCase run, string[] mpirun, int passes)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("pdmk-mpirun-");
        try
        {
            string input = Path.Join(folder.FullName, "in.npz");
            Launch(1, "pdmk", ["bench", run.Input.Name, "--count", $"{run.Input.Count}", "--save", input]);
            string[] eval = ["eval", input, "--tol", $"{run.Tolerance}", "--threads", "1"];

            string Launch(int ranks, string program, string[] arguments)
            {
                ProcessStartInfo alone = Programs.Beside(program, arguments);
                return Programs.Output(ranks == 1
                    ? alone
                    : new(mpirun[0], [.. mpirun[1..], "-n", $"{ranks}", alone.FileName, .. arguments, "--mpi"]));
            }

            double Seconds(int ranks)
            {
                string report = Launch(ranks, "pdmk", [.. eval, "--repeat", $"{run.Rounds}", "--json"]);
                return JsonNode.Parse(report)!["seconds"]!.AsObject().Sum(stage => (double)stage.Value!);
            }

            double Megabytes(int ranks) => 1e-6 * Launch(
                    ranks, typeof(MpirunVerb).Assembly.GetName().Name!,
                    [PeakVerb, "--", .. eval, "-o", Path.Join(folder.FullName, "out.npz")])
                .Split('\n', StringSplitOptions.RemoveEmptyEntries)
                .Max(line => long.Parse(line, CultureInfo.InvariantCulture));

            (double One, double Many)[] times =
                [.. Enumerable.Range(0, passes).Select(_ => (Seconds(1), Seconds(TimedRanks)))];
            (double one, double many) = (times.Min(pass => pass.One), times.Min(pass => pass.Many));
            (double whole, double largest) = (Megabytes(1), Megabytes(WeighedRanks));
            MarkdownTable.Row(
                run.Input.Name, $"{run.Tolerance:0e0}", $"{one:F3}", $"{many:F3}", $"{one / many:F2}", $"{whole:F0}",
                $"{largest:F0}", $"{largest / whole:F2}");
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
