using System.Numerics;

namespace PeriodicDmk.Tests.Support;

internal static class Extensions
{
    public static Lattice ToLattice(this ChargeSystem system) => Lattice.FromRows(system.Cell, [.. system.Periodic]);

    public static Lattice ToLattice(this double[] cell) => cell.Length == 4
        ? Lattice.FromVectors(cell.AsSpan(0, 2), cell.AsSpan(2))
        : Lattice.FromVectors(cell.AsSpan(0, 3), cell.AsSpan(3, 3), cell.AsSpan(6));

    public static (SourceField Sources, Field<double> Targets) EvaluateAll(this CoulombSolver solver, double[] charges)
    {
        (Field<double> sources, Field<double> targets) = Allocate<double>(solver);
        double[] virial = new double[solver.Lattice.Dimension * solver.Lattice.Dimension];
        double energy = solver.Evaluate(charges, Destinations(sources, targets) with { Virial = virial }).Energy;
        return (new(sources.Potentials, sources.Gradients, energy, virial), targets);
    }

    public static (Field<Complex> Sources, Field<Complex> Targets) EvaluateAll(
        this CoulombSolver solver, Complex[] charges)
    {
        (Field<Complex> sources, Field<Complex> targets) = Allocate<Complex>(solver);
        solver.Evaluate(charges, Destinations(sources, targets));
        return (sources, targets);
    }

    /// <summary>The bits of every real output.</summary>
    public static long[] EvaluateBits(this CoulombSolver solver, double[] charges)
    {
        (SourceField sources, Field<double> targets) = solver.EvaluateAll(charges);
        double[] all =
        [
            sources.Energy, .. sources.Potentials, .. sources.Gradients, .. sources.Virial,
            .. targets.Potentials, .. targets.Gradients,
        ];
        return Array.ConvertAll(all, BitConverter.DoubleToInt64Bits);
    }

    public static double Energy(this CoulombSolver solver, double[] charges) =>
        solver.Evaluate(charges, new Outputs<double>()).Energy;

    public static (Field<T> Sources, Field<T> Targets) Allocate<T>(CoulombSolver solver, int sets = 1)
    {
        Field<T> At(int count) => new(new T[count], new T[count * solver.Lattice.Dimension]);
        return (At(sets * solver.SourceCount), At(sets * solver.TargetCount));
    }

    public static Outputs<T> Destinations<T>(Field<T> sources, Field<T> targets)
        where T : unmanaged => new()
        {
            Potentials = sources.Potentials,
            Gradients = sources.Gradients,
            TargetPotentials = targets.Potentials,
            TargetGradients = targets.Gradients,
        };
}
