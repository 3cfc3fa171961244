// A user of PeriodicDmk.Mpi, which the package tests run under mpirun. With the path of a libmpi, it is one that
// calls MPI itself too. A check that fails ends the job.
using System.Numerics;
using System.Runtime.InteropServices;
using PeriodicDmk;
using PeriodicDmk.Mpi;

const int Count = 3000;
var cell = Lattice.FromVectors([5, 0, 0], [1, 6, 0], [2, -1, 7]);
var options = new SolverOptions { Tolerance = 1e-9, NeutralizingBackground = true, Threads = 1 };
var random = new Random(1);
double[] allPositions = [.. Enumerable.Range(0, 3 * Count).Select(_ => 5 * random.NextDouble())];
double[] allCharges = [.. Enumerable.Range(0, Count).Select(_ => random.NextDouble() - 0.5)];

if (args is [string library])
{
    var mpi = new OwnMpi(library);
    Throws<InvalidOperationException>(() => MpiRanks.FromCommunicator(mpi.World), "not initialised");
    mpi.Initialise();
    Throws<ArgumentException>(() => MpiRanks.FromCommunicator(0), "null");
    int worldRank;
    using (var world = MpiRanks.World())
    {
        worldRank = world.Rank;
    }

    // Two problems at once: one on the first rank, and one on the others in reverse.
    using (var part = MpiRanks.FromCommunicator(mpi.Split(colour: Math.Min(worldRank, 1), key: -worldRank)))
    {
        Require(part.Size == (worldRank == 0 ? 1 : 2) && part.Rank == worldRank % 2, "the caller's communicator");
        CheckResults(part);
    }

    Require(!mpi.IsFinalised, "MPI is left to the caller who initialised it");
    mpi.Finalise();
    Console.WriteLine("Passed");
    return;
}

var ranks = MpiRanks.World();
CheckResults(ranks);
CheckFailures(ranks);

// One rank leaves early, as an exception of its own would make it.
using (CoulombSolver abandoned = ranks.CreateSolver(cell, options))
{
    if (ranks.Rank > 0)
    {
        Throws<InvalidOperationException>(() => abandoned.SetPoints([]), "disposed");
    }

    ranks.Dispose();
    Throws<InvalidOperationException>(() => abandoned.SetPoints([]), "disposed");
}

Throws<InvalidOperationException>(() => MpiRanks.World(), "finalised");
Console.WriteLine("Passed");

// The first of several ranks has no points.
Range Own(MpiRanks group) => group.Size == 1 ? 0..Count
    : (Math.Max(group.Rank - 1, 0) * Count / (group.Size - 1))..(group.Rank * Count / (group.Size - 1));

void CheckResults(MpiRanks group)
{
    Range own = Own(group);
    Range own3 = (3 * own.Start.Value)..(3 * own.End.Value);
    double[] targets = [0.1 * group.Rank, 2, 3];
    using var whole = new CoulombSolver(cell, options);
    using CoulombSolver part = group.CreateSolver(cell, options);
    whole.SetPoints(allPositions, targets);
    part.SetPoints(allPositions[own3], targets);
    whole.SetScaledPairs([0, Count - 1, 7, 8], [0, 0.5]);
    long[] pairs = group.Rank == 0 ? [0, Count - 1, 7, 8] : [];
    part.SetScaledPairs(pairs, group.Rank == 0 ? [0, 0.5] : []);

    (double[] Forces, double[] Virial, double[] AtTarget, double Energy) Evaluate(CoulombSolver solver, double[] charges)
    {
        (double[] forces, double[] virial, double[] atTarget) = (new double[3 * charges.Length], new double[9], [0]);
        var outputs = new Outputs<double> { Forces = forces, Virial = virial, TargetPotentials = atTarget };
        return (forces, virial, atTarget, solver.Evaluate(charges, outputs).Energy);
    }

    var (expected, actual) = (Evaluate(whole, allCharges), Evaluate(part, allCharges[own]));
    RequireClose(expected.Forces[own3], actual.Forces, "forces");
    RequireClose([expected.Energy, .. expected.Virial], [actual.Energy, .. actual.Virial], "energy and virial");
    RequireClose([1, .. expected.AtTarget], [1, .. actual.AtTarget], "targets");
    Require(actual.Forces.SequenceEqual(Evaluate(part, allCharges[own]).Forces), "a rerun gives the same bits");

    double[] Bloch(CoulombSolver solver, double[] charges)
    {
        var potentials = new Complex[charges.Length];
        solver.SetBlochVector([0.3, 0.2, -0.1]);
        solver.Evaluate(Array.ConvertAll(charges, q => new Complex(q, q * q)), potentials);
        return [.. potentials.Select(value => value.Real + 2 * value.Imaginary)];
    }

    RequireClose(Bloch(whole, allCharges)[own], Bloch(part, allCharges[own]), "Bloch potentials");
}

void CheckFailures(MpiRanks group)
{
    bool bad = group.Rank == group.Size - 1;
    string culprit = $"ank {group.Size - 1}";
    void Refused(Action call, string cause) => Throws<ArgumentException>(call, culprit, cause);

    Refused(() => group.CreateSolver(bad ? null! : cell, options), "lattice");
    Refused(() => group.CreateSolver(cell, options with { Threads = bad ? 0 : 1 }), "thread count");
    Refused(() => group.CreateSolver(cell, bad ? options with { FarField = FarField.Finufft } : options), "FINUFFT");
    Throws<ArgumentException>(() => group.CreateSolver(cell, bad ? options with { Tolerance = 1e-3 } : options));
    Throws<ArgumentException>(() => group.CreateSolver(bad ? Lattice.FromVectors([1, 0, 0], [0, 1, 0], [0, 0, 1]) : cell, options));

    var progress = new Listener();
    using CoulombSolver solver = group.CreateSolver(cell, options with { Progress = progress });
    double[] positions = allPositions[(300 * group.Rank)..(300 * group.Rank + 300)];
    (double[] charges, double[] potentials) = (allCharges[..100], new double[100]);
    solver.SetPoints(positions);
    double energy = solver.Evaluate(charges, potentials).Energy;

    Refused(() => solver.SetLattice(bad ? Lattice.FromVectors([1, 0], [0, 1]) : cell), "2D");
    Refused(() => solver.SetPoints(bad ? positions[1..] : positions), "no multiple");
    Refused(() => solver.SetBlochVector(bad ? [1] : [1, 0, 0]), "components");
    Refused(() => solver.SetExcludedPairs(bad ? [1] : new int[0]), "two indices");
    Refused(() => solver.SetScaledPairs(new long[bad ? 2 : 0], []), "scales");
    Refused(() => solver.Evaluate(bad ? charges[1..] : charges, potentials), "99 charges");
    Refused(() => solver.Evaluate(charges, bad ? [] : potentials), "empty");
    Refused(() => solver.Evaluate(charges, bad ? charges : potentials), "overlap");
    Refused(() => solver.Evaluate(bad ? [double.NaN, .. charges[1..]] : charges, potentials), "finite");
    Throws<OperationCanceledException>(() => solver.Evaluate(charges, potentials, new CancellationToken(bad)), culprit);

    using var stop = new CancellationTokenSource();
    progress.OnReport = bad ? stop.Cancel : null;
    Throws<OperationCanceledException>(() => solver.Evaluate(charges, potentials, stop.Token), culprit);
    progress.OnReport = bad ? () => throw new IOException(culprit) : null;
    Throws<SystemException>(() => solver.Evaluate(charges, potentials), culprit);
    progress.OnReport = null;
    Require(solver.Evaluate(charges, potentials).Energy == energy, "the solver stays usable");

    Refused(() => solver.SetPoints(bad ? [double.NaN, 0, 0] : positions), "finite");
    solver.SetPoints(positions);
    if (bad)
    {
        solver.Dispose();
    }

    Throws<InvalidOperationException>(solver.ClearBlochVector, culprit, "disposed");
}

static void Require(bool holds, string claim)
{
    if (!holds)
    {
        Console.Error.WriteLine($"Failed: {claim}");
        Environment.Exit(1);
    }
}

// Each side is within the tolerance of the truth.
static void RequireClose(double[] expected, double[] actual, string what) => Require(
    expected.Length == actual.Length &&
    Math.Sqrt(expected.Zip(actual, (a, b) => (a - b) * (a - b)).Sum()) <= 2e-9 * Math.Sqrt(expected.Sum(a => a * a)),
    what);

static void Throws<T>(Action call, params string[] words)
    where T : Exception
{
    try
    {
        call();
        Require(false, $"no {typeof(T).Name} with {string.Join(", ", words)}");
    }
    catch (T error)
    {
        Require(words.All(error.Message.Contains), $"'{error.Message}' lacks one of {string.Join(", ", words)}");
    }
}

internal sealed class Listener : IProgress<SolverProgress>
{
    public Action? OnReport { get; set; }

    public void Report(SolverProgress value) => OnReport?.Invoke();
}

/// <summary>A program's own bindings to MPI.</summary>
internal sealed class OwnMpi(string path)
{
    private readonly nint library = NativeLibrary.Load(path);

    private delegate int InitFunction(nint count, nint arguments);

    private delegate int SplitFunction(nint communicator, int colour, int key, ref nint part);

    private delegate int FlagFunction(out int flag);

    private delegate int PlainFunction();

    public nint World => NativeLibrary.TryGetExport(library, "ompi_mpi_comm_world", out nint world) ? world : 0x44000000;

    public bool IsFinalised => Bind<FlagFunction>("MPI_Finalized")(out int flag) != 0 || flag != 0;

    public void Initialise() => Bind<InitFunction>("MPI_Init")(0, 0);

    public void Finalise() => Bind<PlainFunction>("MPI_Finalize")();

    public nint Split(int colour, int key)
    {
        nint part = 0;
        Bind<SplitFunction>("MPI_Comm_split")(World, colour, key, ref part);
        return part;
    }

    private T Bind<T>(string name) => Marshal.GetDelegateForFunctionPointer<T>(NativeLibrary.GetExport(library, name));
}
