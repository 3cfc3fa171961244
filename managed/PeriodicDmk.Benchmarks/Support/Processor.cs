namespace PeriodicDmk.Benchmarks.Support;

/// <summary>The processors on which the authors' code has been timed.</summary>
internal enum Processor
{
    Zen4,
    Zen5,
}
