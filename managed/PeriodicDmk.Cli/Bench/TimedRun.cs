using System.Diagnostics;
using System.Numerics;
using PeriodicDmk.IO;
using PeriodicDmk.Reference;

namespace PeriodicDmk.Cli.Bench;

/// <summary>Times a case in this process.</summary>
internal static class TimedRun
{
    public static Lattice LatticeOf(ChargeSystem system) => Cells.FromRows(system.Cell, [.. system.Periodic]);

    /// <summary>Runs every round and reports the fastest, with its errors where the exact field is given.</summary>
    public static BenchResult Measure(
        BenchCase run, ChargeSystem system, SampledField? exact, CancellationToken cancellation = default)
    {
        return run.Input.IsComplex
            ? Measure(run, system, exact, BenchInput.ComplexCharges(system), EvaluateComplex, cancellation)
            : Measure(run, system, exact, system.Charges, EvaluateReal, cancellation);

        void EvaluateReal(CoulombSolver solver, double[] charges, Field<double> field)
        {
            double[] virial = new double[run.Output == OutputKind.Virial ? system.Cell.Length : 0];
            solver.Evaluate(
                charges,
                new Outputs<double> { Potentials = field.Potentials, Gradients = field.Gradients, Virial = virial },
                cancellation);
        }

        void EvaluateComplex(CoulombSolver solver, Complex[] charges, Field<Complex> field) => solver.Evaluate(
            charges, new Outputs<Complex> { Potentials = field.Potentials, Gradients = field.Gradients }, cancellation);
    }

    private static BenchResult Measure<T>(
        BenchCase run,
        ChargeSystem system,
        SampledField? exact,
        T[] charges,
        Action<CoulombSolver, T[], Field<T>> evaluate,
        CancellationToken cancellation)
        where T : INumberBase<T>
    {
        int gradientLength = run.Output == OutputKind.Potential ? 0 : system.Positions.Length;
        var field = new Field<T>(new T[system.Count], new T[gradientLength]);

        // The library is loaded once for a process, which is no part of a solver's set-up.
        string cpuLevel = NativeRuntime.CpuLevel;

        BenchResult Round()
        {
            var clock = Stopwatch.StartNew();
            using var solver = new CoulombSolver(LatticeOf(system), run.ToOptions());
            if (run.Input.IsComplex)
            {
                solver.SetBlochVector(BenchInput.BlochVector(system.Dimension));
            }

            solver.SetPoints(system.Positions, cancellation);
            double setup = clock.Elapsed.TotalSeconds;
            evaluate(solver, charges, field);
            double total = clock.Elapsed.TotalSeconds;

            SolverPlan plan = solver.GetPlan();
            var summary = new BenchPlan(plan.Cutoff, plan.LeafSize, plan.Levels, [.. plan.Grid], plan.ImageCount);
            return new(run, cpuLevel, setup, total - setup, summary)
            {
                StageSeconds = [.. Enum.GetValues<SolverStage>().Select(stage => plan.GetTime(stage).TotalSeconds)],
            };
        }

        BenchResult fastest = Enumerable.Range(0, run.Rounds).Select(_ => Round()).MinBy(round => round.Seconds)!;
        using var process = Process.GetCurrentProcess();
        return fastest with
        {
            PeakMemory = process.PeakWorkingSet64,
            Errors = exact is null ? null : SampledField.Pick(field, exact.Size).ErrorsAgainst(exact, system),
        };
    }
}
