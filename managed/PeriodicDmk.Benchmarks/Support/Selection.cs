namespace PeriodicDmk.Benchmarks.Support;

/// <summary>The options that choose a verb's cases.</summary>
internal sealed class Selection(
    IEnumerable<string> names,
    double[] tolerances,
    int count,
    int rounds,
    IEnumerable<string>? accepted = null,
    string roundsHelp = "The rounds, of which the fastest counts.")
{
    private readonly Option<string[]> _names = Names("--workloads", names, accepted ?? names);
    private readonly Option<double[]> _tolerances = List("--tol", "The tolerances.", tolerances);
    private readonly Option<double> _count = Positive<double>("--count", "The number of points, such as 1e6.", count);
    private readonly Option<int> _rounds = Positive("--repeat", roundsHelp, rounds);

    public static Option<T[]> List<T>(string name, string description, T[] defaults) => new(name)
    {
        Description = description,
        DefaultValueFactory = _ => defaults,
        AllowMultipleArgumentsPerToken = true,
    };

    public static Option<string[]> Names(string name, IEnumerable<string> defaults, IEnumerable<string> accepted) =>
        List<string>(name, "The inputs to run.", [.. defaults]).AcceptOnlyFromAmong([.. accepted]);

    public static Option<T> Positive<T>(string name, string description, T value)
        where T : System.Numerics.INumber<T> => new(name)
        {
            Description = description,
            DefaultValueFactory = _ => value,
            CustomParser = parsed =>
            {
                if (!T.TryParse(parsed.Tokens[0].Value, null, out T? number) || !(number >= T.One))
                {
                    parsed.AddError($"{name} must be a number of at least 1, not '{parsed.Tokens[0].Value}'.");
                }

                return number;
            },
        };

    // A shared machine is slow for seconds at a time, so rounds in a row may all be unlucky.
    public static Option<int> Passes() =>
        Positive("--passes", "How often to go through all the runs, keeping the fastest of each.", 3);

    public Command NewCommand(string name, string description) =>
        new(name, description) { _names, _tolerances, _count, _rounds };

    public BenchCase[] Cases(ParseResult parsed) =>
    [
        .. from name in parsed.GetRequiredValue(_names)
           from tolerance in parsed.GetRequiredValue(_tolerances)
           select new BenchCase(new(name, (int)parsed.GetValue(_count)), tolerance, parsed.GetValue(_rounds)),
    ];
}
