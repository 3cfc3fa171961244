using System.Diagnostics;
using System.Numerics;
using System.Runtime.InteropServices;
using PeriodicDmk.IO;
using PeriodicDmk.IO.Readers;

namespace PeriodicDmk.Cli;

/// <summary>What to compute besides the potentials or, for the forces alone, in their place.</summary>
internal readonly record struct Wanted(
    bool Gradients = false,
    bool TargetGradients = false,
    bool Virial = false,
    bool ForcesOnly = false,
    bool Hessians = false)
{
    public OutputKind Kind => Virial ? OutputKind.Virial
        : Gradients || TargetGradients || ForcesOnly ? OutputKind.Gradient
        : OutputKind.Potential;
}

/// <summary>One set-up and one evaluation, with the totals of each set of charges.</summary>
internal sealed record Round(EvaluationResult[] Totals, SolverPlan Plan, TimeSpan Setup, TimeSpan Evaluate);

/// <summary>A problem's results. Complex values lie in the arrays as (re, im) pairs.</summary>
internal sealed class Evaluation
{
    private readonly double[] _potentials;
    private readonly double[] _gradients;
    private readonly double[] _forces;
    private readonly double[] _torques;
    private readonly double[] _hessians;
    private readonly double[] _targetHessians;
    private readonly double[] _targetPotentials;
    private readonly double[] _targetGradients;
    private readonly double[] _virial;

    /// <summary>Evaluates once, with a solver that may have served earlier frames.</summary>
    public Evaluation(
        Problem problem, SolverOptions options, Wanted wanted, KeptSolver solver, CancellationToken cancellation)
        : this(problem, options, wanted, rounds: 1, solver, cancellation)
    {
    }

    /// <summary>Evaluates as many times as asked, each from a new solver, and keeps the fastest round.</summary>
    public Evaluation(Problem problem, SolverOptions options, Wanted wanted, int rounds, CancellationToken cancellation)
        : this(problem, options, wanted, rounds, kept: null, cancellation)
    {
    }

    private Evaluation(
        Problem problem, SolverOptions options, Wanted wanted, int rounds, KeptSolver? kept,
        CancellationToken cancellation)
    {
        if ((wanted.Virial || wanted.ForcesOnly) && problem.IsComplex)
        {
            throw new ArgumentException($"{(wanted.Virial ? "A virial" : "--forces-only")} needs real charges and " +
                "no Bloch vector, but this problem is complex.");
        }

        (Problem, Wanted) = (problem, wanted);

        // The force on a charge follows from its gradient, but that on a dipole does not.
        bool movesDipoles = problem is { Structure.HasDipoles: true, IsComplex: false } && !options.TargetsOnly &&
            (wanted.Gradients || wanted.ForcesOnly);
        Options = options with
        {
            Units = problem.Units.System,
            Screening = problem.Screening,
            NeutralizingBackground = !problem.Structure.Cell.IsOpen() && problem.Screening == 0,
            ExpectsDipoles = problem.Structure.HasDipoles,
            ExpectsHessians = wanted.Hessians || movesDipoles,
            ForcesOnly = wanted.ForcesOnly,
            ExpectedOutput = wanted.Kind,
            ExpectedSets = problem.Sets,
        };

        problem.Team?.Announce(problem, Options, wanted, kept is null ? rounds : null);

        // The pages stay untouched until the solver stores its results, so their cost is part of the evaluation.
        int sources = options.TargetsOnly ? 0 : problem.Structure.Count;
        _potentials = Allocate(wanted.ForcesOnly ? 0 : sources);
        _forces = Allocate(wanted.ForcesOnly || movesDipoles ? sources * problem.Dimension : 0);
        _torques = Allocate(movesDipoles ? sources * (problem.Dimension == 2 ? 1 : 3) : 0);
        _hessians = Allocate(wanted.Hessians ? sources * problem.Dimension * problem.Dimension : 0);
        _targetHessians = Allocate(wanted.Hessians ? problem.Targets.Length * problem.Dimension : 0);
        _gradients = Allocate(wanted.Gradients ? sources * problem.Dimension : 0);
        _targetPotentials = Allocate(problem.TargetCount);
        _targetGradients = Allocate(wanted.TargetGradients ? problem.Targets.Length : 0);
        _virial = Allocate(wanted.Virial ? problem.Dimension * problem.Dimension : 0);

        Fastest = RunRound(kept, cancellation);
        for (int i = 1; i < rounds; i++)
        {
            Round round = RunRound(kept, cancellation);
            Fastest = round.Setup + round.Evaluate < Fastest.Setup + Fastest.Evaluate ? round : Fastest;
        }

        RequireFinite();
    }

    public Problem Problem { get; }

    public Wanted Wanted { get; }

    public SolverOptions Options { get; }

    public Round Fastest { get; }

    /// <summary>One per set of charges; empty where there is no energy.</summary>
    public double[] Energies => Problem.IsComplex || Options.TargetsOnly || Options.ForcesOnly
        ? []
        : Array.ConvertAll(Fastest.Totals, totals => totals.Energy);

    public SiteResults Results => new()
    {
        IsComplex = Problem.IsComplex,
        TargetsOnly = Options.TargetsOnly,
        ForcesOnly = Wanted.ForcesOnly,
        Forces = _forces,
        Torques = _torques,
        Hessians = _hessians,
        TargetHessians = _targetHessians,
        Potentials = _potentials,
        Gradients = _gradients,
        Targets = Problem.Targets,
        TargetPotentials = _targetPotentials,
        TargetGradients = _targetGradients,
        Virial = _virial,
        Energy = Problem.Structure.SetCount is null && Energies is [double energy] ? energy : null,
        Energies = Problem.Structure.SetCount is null ? [] : Energies,
        Units = Problem.Units.Name,
    };

    public SiteResults ResultsOf(int set) => Results.OfSet(set, Problem.Structure.SetCount);

    /// <summary>One value of any of the results' arrays.</summary>
    public Complex Value(ReadOnlyMemory<double> array, int index) =>
        Problem.IsComplex ? new Complex(array.Span[2 * index], array.Span[2 * index + 1]) : array.Span[index];

    private static Span<T> As<T>(double[] values)
        where T : struct => MemoryMarshal.Cast<double, T>(values.AsSpan());

    private double[] Allocate(int perSet)
    {
        long count = (Problem.IsComplex ? 2L : 1L) * Problem.Sets * perSet;
        return count <= Array.MaxLength
            ? GC.AllocateUninitializedArray<double>((int)count)
            : throw new ArgumentException($"A result would hold {count} numbers; give fewer sets of charges at once.");
    }

    private Round RunRound(KeptSolver? kept, CancellationToken cancellation)
    {
        using var own = new KeptSolver();

        // The wait for the slowest reader is no part of the set-up.
        Problem.Team?.Ranks.Agree();
        long start = Stopwatch.GetTimestamp();
        CoulombSolver solver = (kept ?? own).SetUp(Problem, Options, cancellation);
        ReadOnlyMemory<Complex> complexCharges = Problem.IsComplex ? Problem.ComplexCharges() : default;
        ReadOnlyMemory<Complex> complexDipoles = Problem.IsComplex ? Problem.ComplexDipoles() : default;
        long ready = Stopwatch.GetTimestamp();
        var totals = new EvaluationResult[Problem.Sets];
        if (Problem.IsComplex)
        {
            solver.EvaluateSets(
                complexCharges.Span, complexDipoles.Span, Destinations<Complex>(), totals, cancellation);
        }
        else
        {
            PeriodicStructure sites = Problem.Structure;
            solver.EvaluateSets(sites.Charges.Span, sites.Dipoles.Span, Destinations<double>(), totals, cancellation);
        }

        TimeSpan evaluate = Stopwatch.GetElapsedTime(ready);
        var round = new Round(totals, solver.GetPlan(), Stopwatch.GetElapsedTime(start, ready), evaluate);
        return Problem.Team?.OfAll(round) ?? round;
    }

    private Outputs<T> Destinations<T>()
        where T : unmanaged => new()
        {
            Potentials = As<T>(_potentials),
            Gradients = As<T>(_gradients),
            Forces = As<T>(_forces),
            Torques = As<T>(_torques),
            Hessians = As<T>(_hessians),
            TargetHessians = As<T>(_targetHessians),
            TargetPotentials = As<T>(_targetPotentials),
            TargetGradients = As<T>(_targetGradients),
            Virial = As<T>(_virial),
        };

    private void RequireFinite()
    {
        double[][] results =
        [
            Energies, _virial, _potentials, _gradients, _hessians, _forces, _torques, _targetPotentials,
            _targetGradients, _targetHessians,
        ];
        foreach (double[] values in results)
        {
            if (Finite.IndexOfException(values) >= 0)
            {
                throw new ArgumentException("A result overflows double precision; rescale the charges or the lengths.");
            }
        }
    }
}
