using PeriodicDmk.Benchmarks.Melt;

namespace PeriodicDmk.Benchmarks.Verbs;

/// <summary>Fills the cache, which needs no quiet machine, ahead of the runs that do.</summary>
internal static class PrepareVerb
{
    public static Command Create()
    {
        var command = new Command("prepare", "Makes the Ewald sums, the liquids and the peers' settings beforehand.");
        command.SetAction(_ =>
        {
            BenchInput[] inputs =
            [
                .. Workloads.Names.Concat(Inputs.OtherNames).Select(Medium),
                .. RatiosVerb.DefaultWorkloads.Select(name => Medium(name) with { IsComplex = true }),
                .. Workloads.PaperNames.Union(RatiosVerb.DefaultWorkloads).Select(Large),
            ];
            Array.ForEach(inputs, input => References.Exact(input));
            StepVerbs.Prepare();
            Console.Error.WriteLine($"Ready: {inputs.Length} sums.");
        });
        return command;
    }

    private static BenchInput Medium(string name) => new(name, AuthorsFigures.MeasuredCount);

    private static BenchInput Large(string name) => new(name, AuthorsFigures.PublishedCount);
}
