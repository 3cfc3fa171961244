using PeriodicDmk.Mpi;
using PeriodicDmk.Ranks;

namespace PeriodicDmk.Cli.Ranks;

/// <summary>A command that every rank runs, and that has one report, one complaint and one exit code.</summary>
internal static class MpiJob
{
    public const string Flag = "--mpi";

    /// <summary>Told before parsing, so that even a misspelt flag is reported only once.</summary>
    public static bool IsAskedFor(string[] arguments) =>
        arguments.Contains(Flag) && !arguments.Intersect(["--help", "-h", "-?"]).Any();

    public static int Run(string[] arguments, TextWriter output, TextWriter error, CancellationToken cancellation)
    {
        using var ranks = MpiGroup.Open(communicator: null);
        return Run(ranks, arguments, output, error, cancellation);
    }

    public static int Run(
        RankGroup ranks, string[] arguments, TextWriter output, TextWriter error, CancellationToken cancellation)
    {
        (output, error) = ranks.Rank == 0 ? (output, error) : (TextWriter.Null, TextWriter.Null);
        try
        {
            RequireAlike(ranks, arguments);
            int code = Application.Invoke(arguments, output, error, ranks, cancellation);
            ranks.Agree();
            return code;
        }
        catch (Exception failure)
        {
            // The others wait in disposing the ranks, or a launcher would end this one before it has spoken.
            return Application.Complain(
                ranks.IsShared(failure) ? failure : ranks.Share(Application.ForOtherRanks(failure)), error);
        }
    }

    public static string DescribeLibrary()
    {
        try
        {
            return MpiSearch.Find().ToString();
        }
        catch (DllNotFoundException missing)
        {
            return missing.Message;
        }
    }

    // Ranks that took different steps would mistake each other's messages.
    private static void RequireAlike(RankGroup ranks, string[] arguments)
    {
        string own = string.Join(' ', arguments);
        string first = new(ranks.Join<char>(ranks.Rank == 0 ? own : ""));
        if (own != first)
        {
            throw new ArgumentException($"Its arguments are '{own}', but those of rank 0 are '{first}'.");
        }

        ranks.Agree();
    }
}
