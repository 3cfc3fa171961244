using System.Numerics;
using PeriodicDmk.Reference;
using PeriodicDmk.Reference.Systems;

namespace PeriodicDmk.Cli.Bench;

/// <summary>The points and charges of a run, by name.</summary>
/// <param name="Name">One of <see cref="Workloads.Names"/>.</param>
/// <param name="Count">The number of sources.</param>
/// <param name="Seed">Picks the random points.</param>
/// <param name="IsComplex">Whether the charges are complex, with a Bloch vector.</param>
internal sealed record BenchInput(string Name, int Count, int Seed = 1, bool IsComplex = false)
{
    /// <summary>The workload's charges as real parts, and the same in reverse as imaginary parts.</summary>
    public static Complex[] ComplexCharges(ChargeSystem system)
    {
        var charges = new Complex[system.Count];
        for (int j = 0; j < charges.Length; j++)
        {
            charges[j] = new(system.Charges[j], system.Charges[^(j + 1)]);
        }

        return charges;
    }

    public static double[] BlochVector(int dimension) => dimension == 2 ? [0.7, -0.4] : [0.7, -0.4, 0.3];

    public ChargeSystem Create() => Workloads.Create(Name, Count, Seed);
}

/// <summary>One thing to time: set-up plus one evaluation, in several rounds, each from a new solver.</summary>
internal sealed record BenchCase(
    BenchInput Input,
    double Tolerance,
    int Rounds = 3,
    int Threads = 1,
    OutputKind Output = OutputKind.Potential,
    FarField FarField = FarField.BuiltIn,
    double? Cutoff = null,
    int? LeafSize = null,
    long? MemoryLimit = null)
{
    public SolverOptions ToOptions() => new()
    {
        Tolerance = Tolerance,
        AdaptToCharges = true,
        Threads = Threads,
        ExpectedOutput = Output,
        FarField = FarField,
        Cutoff = Cutoff,
        LeafSize = LeafSize,
        MemoryLimit = MemoryLimit,
    };
}
