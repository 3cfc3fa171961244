namespace PeriodicDmk.Benchmarks.Melt;

/// <summary>
/// Atoms of a liquid in free flight at thermal velocities, in angstrom and steps. Every program is given this same
/// motion, since Coulomb forces alone would make the liquid collapse.
/// </summary>
internal sealed class Flight
{
    /// <summary>The Coulomb constant in eV angstrom, to the digits that LAMMPS has.</summary>
    public const double CoulombConstant = 14.399645;

    /// <summary>So large that no force changes a velocity.</summary>
    public const double Mass = 1e20;

    // Multiples of 2^-20 nm are exact in single precision up to 16 nm, so GROMACS flies through the very same points.
    private const double Quantum = 10.0 / (1 << 20);

    // Boltzmann's constant in dalton (angstrom per femtosecond)^2 per kelvin.
    private const double Boltzmann = 8.314e-7;

    private readonly Sample _sample;
    private readonly Lazy<double[]> _exact;

    /// <param name="name">What the tables and the cache call it.</param>
    /// <param name="system">The atoms at step 0, in a rectangular cell.</param>
    /// <param name="velocities">Their moves in a step.</param>
    public Flight(string name, ChargeSystem system, double[] velocities)
    {
        static double[] Rounded(double[] lengths) => Array.ConvertAll(lengths, x => Quantum * Math.Round(x / Quantum));
        Name = name;
        System = new(Rounded(system.Cell), Rounded(system.Positions), system.Charges)
        {
            Pairs = system.Pairs,
            Periodic = system.Periodic,
        };
        Velocities = Rounded(velocities);
        Key = Cache.Digest(System.Cell, System.Positions, System.Charges, System.Pairs, System.Periodic, Velocities);

        // The reference is much slower on a slab.
        _sample = new(System.Count, IsSlab ? 500 : 2000);
        _exact = new(() => Cache.GetOrAdd($"forces-{name}-{Key}", ExactForces));
    }

    public string Name { get; }

    public ChargeSystem System { get; }

    public double[] Velocities { get; }

    /// <summary>Tells this flight from any other in the cache.</summary>
    public string Key { get; }

    public bool IsSlab => !System.Periodic[2];

    public double[] Edges => [System.Cell[0], System.Cell[4], System.Cell[8]];

    public double Spacing => Math.Cbrt(Edges[0] * Edges[1] * Edges[2] / System.Count);

    public double RmsForce => Math.Sqrt(3 * _exact.Value.Average(force => force * force));

    /// <summary>The moves in one step of bodies of the given masses, in dalton.</summary>
    public static double[] ThermalVelocities(IEnumerable<double> masses, double kelvin, double femtoseconds)
    {
        var random = new SeededRandom(3);
        return [.. masses.SelectMany(mass => Enumerable.Repeat(femtoseconds * Math.Sqrt(Boltzmann * kelvin / mass), 3))
            .Select(speed => speed * random.Normal())];
    }

    public double[] At(int step) => [.. System.Positions.Zip(Velocities, (x, v) => x + (step * v))];

    /// <summary>The rms error of forces at step 0 over the rms force, against the Ewald sum on a sample.</summary>
    public double ErrorOf(double[] forces) =>
        Math.Sqrt(3 * _sample.Pick(forces, 3).Zip(_exact.Value, (a, b) => (a - b) * (a - b)).Average()) / RmsForce;

    private double[] ExactForces()
    {
        double[] charges = _sample.Pick(System.Charges);
        return [.. Ewald.AtSample(System, _sample).Gradients
            .Select((gradient, i) => -4 * Math.PI * CoulombConstant * charges[i / 3] * gradient)];
    }
}
