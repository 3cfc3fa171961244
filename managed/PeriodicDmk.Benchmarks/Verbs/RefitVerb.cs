namespace PeriodicDmk.Benchmarks.Verbs;

/// <summary>Runs the native fitters of the planner's tables.</summary>
internal static class RefitVerb
{
    public static Command Create()
    {
        Argument<string> table = new Argument<string>("table").AcceptOnlyFromAmong("margins", "multipoles", "costs");
        Option<bool>[] flags =
        [
            new("--quick") { Description = "Take a few readings only, too few to write." },
            new("--write") { Description = "Put the new numbers into the table's source, in native/src/plan." },
        ];
        var command = new Command("refit", "Measure the error margins or the planner's costs anew.")
        {
            table,
            flags[0],
            flags[1],
        };
        command.SetAction(parsed => KernelsVerb.Run(
            ["refit", parsed.GetRequiredValue(table), .. flags.Where(parsed.GetValue).Select(flag => flag.Name)]));
        return command;
    }
}
