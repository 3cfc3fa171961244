using PeriodicDmk.Benchmarks.Melt;
using PeriodicDmk.Benchmarks.Threads;
using PeriodicDmk.Benchmarks.Trials;
using PeriodicDmk.Benchmarks.Verbs;

var root = new RootCommand(
    $"Measures the solver and prints Markdown. Slow inputs are kept in the folder that {Cache.Variable} names.")
{
    TableVerb.Create(),
    CompareVerb.Create(),
    ThreadsVerb.Create(),
    MpirunVerb.Create(),
    MachinesVerb.Create(),
    PaperVerb.Create(),
    SweepVerb.Create(),
    RatiosVerb.Create(),
    FeaturesVerb.Create(),
    KernelsVerb.Create(),
    PlotVerb.Create(),
    CalibrateVerb.Create(),
    RefitVerb.Create(),
    PrepareVerb.Create(),
    TrialWorker.Create(),
    MpirunVerb.CreateWorker(),
};
StepVerbs.Create().ToList().ForEach(root.Add);

try
{
    return root.Parse(args).Invoke(new() { EnableDefaultExceptionHandler = false });
}
catch (Exception error) when (error is ArgumentException or IOException or InvalidOperationException)
{
    Console.Error.WriteLine(error.Message);
    return error is ArgumentException ? 2 : 1;
}
