using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace PeriodicDmk.Benchmarks.Support;

/// <summary>The cached Ewald sums, and the verdict on a run's error.</summary>
internal static class References
{
    public const int SampleSize = 200;

    public static SampledField Exact(BenchInput input) => Cache.GetOrAdd(
        Key("ewald", input), () => SampledField.Exact(Inputs.Create(input), input.IsComplex, SampleSize));

    /// <summary>Runs a case in a process of its own.</summary>
    public static BenchResult Measure(BenchCase run, string? cpuLevel = null) =>
        BenchWorker.Measure(run, Exact(run.Input), cpuLevel);

    /// <summary>Whether the errors are within the tolerance, plus what the rounding of positions explains.</summary>
    public static bool KeepsPromise(BenchResult result)
    {
        SampleErrors errors = result.Errors!;
        double tolerance = result.Case.Tolerance;
        bool IsWithin(SampleErrors floor) =>
            errors.Potential <= tolerance + floor.Potential && (errors.Gradient ?? 0) <= tolerance + floor.Gradient;
        return IsWithin(new(0, 0)) || IsWithin(RoundingFloor(result.Case.Input));
    }

    /// <summary>The larger error of a run, marked where it is over the tolerance.</summary>
    public static string ErrorText(BenchResult result)
    {
        double error = Math.Max(result.Errors!.Potential, result.Errors.Gradient ?? 0);
        string mark = error <= result.Case.Tolerance ? "" : KeepsPromise(result) ? " (rounding)" : " **over**";
        return Text.Error(error) + mark;
    }

    /// <summary>A time counts only with its error inside the promise, so a broken promise fails the verb.</summary>
    public static int ExitCode(IEnumerable<BenchResult> results) => results.All(KeepsPromise) ? 0 : 1;

    public static SampleErrors RoundingFloor(BenchInput input) => Cache.GetOrAdd(Key("floor", input), () =>
    {
        ChargeSystem system = Inputs.Create(input);
        return SampledField.Exact(system.Blurred(), input.IsComplex, SampleSize).ErrorsAgainst(Exact(input), system);
    });

    // The first points stand for all, so that a changed generator does not meet an old sum.
    private static string Key(string kind, BenchInput input)
    {
        ChargeSystem start = Inputs.Create(input with { Count = 64 });
        double[] numbers = [.. start.Cell, .. start.Positions, .. start.Charges, SampleSize];
        string digest = Convert.ToHexStringLower(SHA256.HashData(MemoryMarshal.AsBytes(numbers.AsSpan())))[..8];
        return $"{kind}-{input.Name}-{input.Count}{(input.IsComplex ? "-bloch" : "")}-{digest}";
    }
}
