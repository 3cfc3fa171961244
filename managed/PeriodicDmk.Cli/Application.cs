using System.CommandLine;
using System.CommandLine.Help;
using PeriodicDmk.Cli.Bench;
using PeriodicDmk.Cli.Eval;
using PeriodicDmk.Cli.Flags;
using PeriodicDmk.Cli.Plotting;
using PeriodicDmk.Cli.Ranks;
using PeriodicDmk.IO;
using PeriodicDmk.IO.Text;
using PeriodicDmk.Ranks;

namespace PeriodicDmk.Cli;

/// <summary>The commands, and what each kind of failure prints and returns.</summary>
internal static class Application
{
    private const int Failure = 1;
    private const int BadInput = 2;

    public static int Run(string[] arguments, TextWriter output, TextWriter error, CancellationToken cancellation)
    {
        try
        {
            return MpiJob.IsAskedFor(arguments)
                ? MpiJob.Run(arguments, output, error, cancellation)
                : Invoke(arguments, output, error, ranks: null, cancellation);
        }
        catch (Exception exception)
        {
            return Complain(exception, error);
        }
    }

    /// <summary>Prints a failure, and returns its exit code.</summary>
    public static int Complain(Exception exception, TextWriter error)
    {
        (int code, string message) = Explain(exception);
        error.WriteLine($"pdmk: {message}");
        return code;
    }

    /// <summary>Parses and runs a command. It fails by throwing.</summary>
    public static int Invoke(
        string[] arguments, TextWriter output, TextWriter error, RankGroup? ranks, CancellationToken cancellation)
    {
        var invocation = new InvocationConfiguration
        {
            Output = output,
            Error = error,
            EnableDefaultExceptionHandler = false,
            ProcessTerminationTimeout = null,
        };

        // A file's name may start with @.
        ParseResult parsed = CreateRoot(ranks).Parse(
            arguments is [] ? ["--help"] : arguments, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Errors.Count > 0)
        {
            string command = parsed.CommandResult.Parent is null ? "" : $" {parsed.CommandResult.Command.Name}";
            throw new ArgumentException($"{Complaint(parsed)} See pdmk{command} --help.");
        }

        int code = parsed.InvokeAsync(invocation, cancellation).GetAwaiter().GetResult();
        return arguments is [] ? BadInput : code;
    }

    /// <summary>The same failure as one of the kinds that can pass between ranks.</summary>
    public static Exception ForOtherRanks(Exception exception) => Explain(exception) switch
    {
        _ when exception is OperationCanceledException => exception,
        (BadInput, string message) => new ArgumentException(message["error: ".Length..]),
        (_, string message) => new InvalidOperationException(message.Split("error: ", 2) is ["", string cause]
            ? cause
            : message),
    };

    private static RootCommand CreateRoot(RankGroup? ranks)
    {
        var root = new RootCommand("Periodic Coulomb sums: energies, potentials, forces and pictures.")
        {
            EvalCommand.Create(ranks),
            BenchCommand.Create(),
            PlotCommand.Create(),
            InfoCommand.Create(),
        };
        HelpOption help = root.Options.OfType<HelpOption>().Single();
        help.Action = new HelpWithExamples((HelpAction)help.Action!);
        return root;
    }

    // A misspelt flag is taken for the input, and the parser then blames whatever follows it.
    private static string Complaint(ParseResult parsed) =>
        parsed.CommandResult.Tokens.Select(token => token.Value).Concat(parsed.UnmatchedTokens)
            .FirstOrDefault(word => word.StartsWith("--", StringComparison.Ordinal) && word.Length > 2) is string flag
            ? $"There is no flag {Excerpt.Of(flag)}."
            : parsed.UnmatchedTokens is [string word, ..] ? $"Unexpected argument {Excerpt.Quote(word)}."
            : parsed.Errors[0].Message;

    private static (int Code, string Message) Explain(Exception exception) => exception switch
    {
        OperationCanceledException => (Failure, "stopped"),
        StructureFormatException or ArgumentException or FileNotFoundException or DirectoryNotFoundException or
            UnauthorizedAccessException or PathTooLongException => (BadInput, $"error: {Excerpt.Cause(exception)}"),
        InsufficientMemoryException => (Failure, $"error: {Excerpt.Cause(exception)}"),
        OutOfMemoryException => (Failure, "error: there is not enough memory for the input and its results"),
        TypeInitializationException or AggregateException when exception.InnerException is { } inner => Explain(inner),

        // The loader lists what it tried, a line for each.
        DllNotFoundException or IOException or InvalidOperationException => (Failure, $"error: {exception.Message}"),
        _ => (Failure, $"internal error: {exception.GetType().Name}: {Excerpt.Cause(exception)}"),
    };
}
