namespace PeriodicDmk;

/// <summary>Settings that last for the life of a <see cref="CoulombSolver"/>, whose constructor checks them.</summary>
public sealed record SolverOptions
{
    /// <summary>The relative rms error allowed in every output, from 1e-14 to 0.1. The default is 1e-6.</summary>
    public double Tolerance { get; init; } = 1e-6;

    /// <summary>The units of the results. The default is <see cref="UnitSystem.Laplace"/>.</summary>
    public UnitSystem Units { get; init; } = UnitSystem.Laplace;

    /// <summary>
    /// The inverse screening length kappa, in the inverse of the cell's length unit. If it is positive, 1 / r becomes
    /// Yukawa's exp(-kappa r) / r, and -ln r becomes K0(kappa r). A net charge then needs no background.
    /// </summary>
    public double Screening { get; init; }

    /// <summary>
    /// Whether a net charge is accepted, in a uniform neutralising background. Otherwise charges whose sum exceeds 1e-6
    /// of the sum of their magnitudes are refused, unless screening or a Bloch vector makes their sum converge. A cell
    /// with open directions takes any net charge, and refuses a background.
    /// </summary>
    public bool NeutralizingBackground { get; init; }

    /// <summary>The output that the plan is made fastest for. Any output may still be asked for.</summary>
    public OutputKind ExpectedOutput { get; init; }

    /// <summary>Whether the plan is made fastest for sources with dipoles. They may be given in any case.</summary>
    public bool ExpectsDipoles { get; init; }

    /// <summary>Whether the plan is made fastest for Hessians, which the forces on dipoles need too.</summary>
    public bool ExpectsHessians { get; init; }

    /// <summary>How many sets of charges per call the plan is made fastest for. Any number may be given.</summary>
    public int ExpectedSets { get; init; } = 1;

    /// <summary>
    /// Whether nothing is computed at the sources, so that the cost follows the targets. The energy is then NaN, and
    /// the virial and the outputs at the sources are refused.
    /// </summary>
    public bool TargetsOnly { get; init; }

    /// <summary>
    /// Whether the potentials are skipped, as a step of a simulation allows. They are then refused, at the sources and
    /// the targets, and the energy is NaN. Gradients, forces and the virial stay.
    /// </summary>
    public bool ForcesOnly { get; init; }

    /// <summary>
    /// Whether the solver may save work where the potentials turn out large enough for the tolerance to hold anyway.
    /// The results are then no longer one fixed linear function of the charges, which Krylov solvers and the
    /// conservation of energy need.
    /// </summary>
    public bool AdaptToCharges { get; init; }

    /// <summary>The most threads to use, from 1 to 1024. Null takes the processors that the process may use.</summary>
    public int? Threads { get; init; }

    /// <summary>The most bytes that the solver may take. Null takes 7/8 of what the machine or container has.</summary>
    public long? MemoryLimit { get; init; }

    /// <summary>The side r_c of a root cube, in the cell's length unit. Null leaves it to the planner.</summary>
    public double? Cutoff { get; init; }

    /// <summary>The most points n_s that a leaf of the tree holds. Null leaves it to the planner.</summary>
    public int? LeafSize { get; init; }

    /// <summary>What computes the far field. The default is <see cref="FarField.BuiltIn"/>.</summary>
    public FarField FarField { get; init; }

    /// <summary>
    /// The libfinufft that <see cref="FarField.Finufft"/> uses. Null tries the file that the environment variable
    /// <c>PDMK_FINUFFT</c> names, the system loader's search, the active conda or virtual environment, and Python's
    /// packages. With another far field a path has no effect, and a warning on standard error says so once.
    /// </summary>
    public string? FinufftPath { get; init; }

    /// <summary>
    /// Told as each stage starts, and about every 20 ms within it, on the thread that called the solver. An exception
    /// that it throws ends that call and reaches its caller.
    /// </summary>
    public IProgress<SolverProgress>? Progress { get; init; }
}
