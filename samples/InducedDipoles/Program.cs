// Induced dipoles m = alpha E in a cubic crystal of polarisable atoms, by conjugate gradients on one solver.
// With grad(m) the gradient that the dipoles make, they solve m / alpha + grad(m) = the fixed field.
using PeriodicDmk;

const int Side = 6, Count = Side * Side * Side;
const double Pitch = 3, Polarisability = 2, Residual = 1e-9;   // angstroms, and cubic angstroms

double[] positions = [.. Enumerable.Range(0, Count)
    .SelectMany(site => new[] { site / (Side * Side), site / Side % Side, site % Side }).Select(n => Pitch * n)];
var cube = Lattice.FromLengthsAndAngles(Side * Pitch, Side * Pitch, Side * Pitch, 90, 90, 90);
using var solver = new CoulombSolver(cube, new SolverOptions
{
    Tolerance = 1e-11,
    Units = UnitSystem.Gaussian,
    ExpectsDipoles = true,
});
solver.SetPoints(positions);

// A uniform field along z must give the permittivity of Clausius and Mossotti.
double[] uniform = Induce([.. positions.Select((_, i) => i % 3 == 2 ? 1.0 : 0)], out _);
double permittivity = 1 + 4 * Math.PI * uniform.Sum() / cube.Volume;
double lorentz = 4 * Math.PI / 3 * Polarisability / Math.Pow(Pitch, 3);
double analytic = (1 + 2 * lorentz) / (1 - lorentz);

// Two ions polarise the rest. A last evaluation of charges and dipoles together tests m = alpha E.
double[] charges = new double[Count];
(charges[0], charges[100]) = (1, -1);
double[] bare = Gradients(charges, []);
double[] dipoles = Induce([.. bare.Select(slope => -slope)], out int iterations);
double mismatch = dipoles.Zip(Gradients(charges, dipoles), (m, slope) => Math.Abs(m + Polarisability * slope)).Max();

Console.WriteLine($"permittivity        {permittivity:F9}");
Console.WriteLine($"Clausius-Mossotti   {analytic:F9}");
Console.WriteLine($"iterations, 2 ions  {iterations}");
Console.WriteLine($"polarisation energy {Dot(dipoles, bare) / 2:F9}");
Console.WriteLine($"largest mismatch    {mismatch:0.0e0}");
return Math.Abs(permittivity - analytic) < 1e-8 && mismatch < 1e-8 ? 0 : 1;

double[] Gradients(double[] q, double[] m)
{
    double[] gradients = new double[3 * Count];
    solver.EvaluateWithDipoles(q, m, new Outputs<double> { Gradients = gradients });
    return gradients;
}

double[] Induce(double[] field, out int steps)
{
    (double[] m, double[] residual, double[] direction) = (new double[field.Length], field, field);
    for (steps = 0; steps < 100 && Dot(residual, residual) > Residual * Residual * Dot(field, field); steps++)
    {
        double[] image = Add(Gradients([], direction), 1 / Polarisability, direction);
        double before = Dot(residual, residual);
        double length = before / Dot(direction, image);
        m = Add(m, length, direction);
        residual = Add(residual, -length, image);
        direction = Add(residual, Dot(residual, residual) / before, direction);
    }

    return m;
}

static double Dot(double[] a, double[] b) => a.Zip(b, (x, y) => x * y).Sum();

static double[] Add(double[] a, double factor, double[] b) => [.. a.Zip(b, (x, y) => x + factor * y)];
