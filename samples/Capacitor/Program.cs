// A parallel-plate capacitor: two square nets of ions, periodic in x and y, with nothing above or below them.
using PeriodicDmk;

const int Side = 8;
const double Pitch = 3, Gap = 20, Charge = 0.01;   // angstroms and elementary charges

var positions = new List<double>();
var charges = new List<double>();
for (int site = 0; site < Side * Side; site++)
{
    (double x, double y) = (Pitch * (site / Side), Pitch * (site % Side));
    positions.AddRange(x, y, 0, x, y, Gap);
    charges.AddRange(-Charge, Charge);
}

var slab = Lattice.Slab([Side * Pitch, 0, 0], [0, Side * Pitch, 0]);
using var solver = new CoulombSolver(slab, new SolverOptions { Tolerance = 1e-10, Units = UnitSystem.ElectronVolts });
solver.SetPoints([.. positions], targets: [1, 2, -Gap, 1, 2, Gap / 2, 1, 2, 2 * Gap]);

double[] forces = new double[positions.Count];
double[] potentials = new double[3];
double[] gradients = new double[9];
solver.Evaluate(
    [.. charges], new Outputs<double> { Forces = forces, TargetPotentials = potentials, TargetGradients = gradients });

// Uniform plates of the same charge density sigma have the field sigma / epsilon_0 between them, and none outside.
double density = Charge / (Pitch * Pitch);
double field = 4 * Math.PI * UnitSystem.ElectronVolts.GetCoulombConstant(3) * density;
double pull = Enumerable.Range(0, Side * Side).Sum(site => forces[6 * site + 2]);

Console.WriteLine($"{"",-24}{"computed",14}{"analytic",14}");
bool agrees =
    Compare("voltage (V)", potentials[2] - potentials[0], field * Gap) &
    Compare("field inside (V/A)", gradients[5], field) &
    Compare("pressure (eV/A^3)", pull / slab.Volume, density * field / 2);
return agrees ? 0 : 1;

static bool Compare(string name, double computed, double analytic)
{
    Console.WriteLine($"{name,-24}{computed,14:G7}{analytic,14:G7}");
    return Math.Abs(computed - analytic) <= 1e-7 * Math.Abs(analytic);
}
