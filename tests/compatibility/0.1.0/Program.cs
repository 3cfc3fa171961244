// Uses the API of release 0.1.0, in the ways that a new overload or member could make ambiguous.
using System.Numerics;
using System.Runtime.CompilerServices;
using PeriodicDmk;
using PeriodicDmk.IO;

const double Madelung = 1.747564594633182;
var cell = Lattice.FromVectors([0, 1, 1], [1, 0, 1], [1, 1, 0]);
var options = new SolverOptions
{
    Tolerance = 1e-10,
    Units = UnitSystem.Gaussian,
    NeutralizingBackground = true,
    ExpectedOutput = OutputKind.Virial,
    Threads = 1,
    MemoryLimit = 1 << 30,
    Cutoff = 0.5,
    LeafSize = 50,
    FinufftPath = "a path that the built-in far field never opens",
    Progress = new Progress<SolverProgress>(_ => { }),
};
double[] positions = [0, 0, 0, 1, 0, 0], charges = [1, -1], potentials = new double[2], gradients = new double[6];

var sum = CoulombSum.Compute(cell, positions, charges, options);
Expect(-Madelung, sum.Energy);
Expect(-Madelung / 3, sum.Virial[0]);
Expect(0, sum.Forces[0] + sum.Gradients[1] + sum.Potentials.Sum());
Expect(0.5, Lattice.FromLengthsAndAngle(1, 1, 30).Volume);
Expect(Math.PI, Lattice.FromLengthsAndAngles(2, 3, 4, 90, 90, 90).GetReciprocalVector(0)[0]);

using var solver = new CoulombSolver(cell, options);
solver.SetPoints(positions, default(CancellationToken));
Expect(-Madelung, solver.Evaluate([1, -1], potentials).Energy);
Expect(-Madelung, solver.Evaluate(charges, potentials, gradients, default).Energy);

solver.SetLattice(cell);
solver.SetPoints(positions: positions, targets: [0.5, 0, 0]);
double[] atTarget = [9];
EvaluationResult totals = solver.Evaluate(charges, outputs: new() { TargetPotentials = atTarget });
Expect(0, atTarget[0]);
Expect(0, totals.NetCharge.Real + totals.CoincidentPairs);
Expect(0.5, solver.GetPlan().Cutoff);
Expect(3, solver.GetBoxes().Sum(box => box.PointCount));

solver.SetScaledPairs([0, 1], [0.25]);
Expect(0.75 - Madelung, solver.Evaluate(charges, new Outputs<double>()).Energy);
solver.SetExcludedPairs([]);

Complex[] complexPotentials = new Complex[2];
solver.SetBlochVector(cell.GetReciprocalVector(0));
solver.Evaluate([Complex.ImaginaryOne, -Complex.ImaginaryOne], complexPotentials);
Expect(-Madelung, complexPotentials[0].Imaginary);
solver.ClearBlochVector();

File.WriteAllText("salt.xyz", "2\n\nNa 0 0 0\nCl 1 0 0\n");
PeriodicStructure salt = StructureFile.Read(
    "salt.xyz", new() { Cell = cell, Charges = new Dictionary<string, double> { ["Na"] = 1, ["Cl"] = -1 } });
using (var writer = new ResultWriter("salt.npz"))
{
    writer.Write(salt, new SiteResults { Potentials = potentials, Gradients = gradients, Energy = sum.Energy });
    writer.Commit();
}

PeriodicStructure doubled = StructureFile.ReadFrames("salt.npz").Single().Replicate(2, 1, 1);
double energy = CoulombSum.Compute(doubled.Cell, doubled.Positions.Span, doubled.Charges.Span, options).Energy;
Console.WriteLine($"Madelung constant: {-energy / 2:F8}\nCPU level: {NativeRuntime.CpuLevel}");

static void Expect(double expected, double found, [CallerLineNumber] int line = 0)
{
    if (!(Math.Abs(found - expected) < 1e-8))
    {
        throw new InvalidOperationException($"Line {line}: {found} is not {expected}.");
    }
}
