using PeriodicDmk.Benchmarks.Melt;

namespace PeriodicDmk.Benchmarks.Peers;

/// <summary>A program of molecular dynamics that sums Coulomb forces on a mesh.</summary>
internal interface IPeer
{
    string Name { get; }

    CondaProgram Program { get; }

    /// <summary>Its pair loops besides the usual one. Which is fastest depends on the processor.</summary>
    IReadOnlyList<string> OtherKernels { get; }

    /// <summary>The settings worth trying for a force error. Their grids are still to be chosen.</summary>
    IEnumerable<MeshSetting> Candidates(Flight flight, double goal);

    /// <summary>The forces in eV per angstrom at step 0, from a pair list that is half way through its life.</summary>
    double[] Forces(Flight flight, MeshSetting setting);

    /// <summary>The seconds that a step takes, with its share of a pair list. A glance serves only to rank.</summary>
    double Seconds(Flight flight, MeshSetting setting, bool isGlance);
}
