namespace PeriodicDmk.Benchmarks.Verbs;

/// <summary>The error of one quantity in one run.</summary>
/// <param name="Input">The name of the hard input.</param>
/// <param name="Dimension">2 or 3.</param>
/// <param name="Tree">One of <see cref="Calibration.Trees"/>, "clumps" or "adapted".</param>
/// <param name="Output">The most demanding output that was asked for.</param>
/// <param name="Tolerance">The requested error.</param>
/// <param name="Quantity">What was judged.</param>
/// <param name="Error">The achieved error.</param>
/// <param name="Floor">What rounding explains.</param>
/// <param name="Plan">The plan of the run.</param>
internal sealed record Reading(
    string Input,
    int Dimension,
    string Tree,
    OutputKind Output,
    double Tolerance,
    Quantity Quantity,
    double Error,
    double Floor,
    SolverPlan Plan)
{
    /// <summary>The error over what the promise allows.</summary>
    public double Ratio => Error / (Tolerance + Floor);
}

/// <summary>Solves one hard input in every way, and judges each result on all points.</summary>
internal sealed class Calibration
{
    /// <summary>Stands for the tree of runs that adapt to the charges, which only potentials gain from.</summary>
    public const string Adapted = "adapted";

    // Each of these has accuracy parameters of its own.
    private static readonly (OutputKind Output, bool Hessians)[] Requests =
        [.. Enum.GetValues<OutputKind>().Select(output => (output, false)), (OutputKind.Gradient, true)];

    private readonly string _input;
    private readonly string _tree;
    private readonly Judge _judge;

    public Calibration(string input, string tree, int count)
    {
        (_input, _tree) = (input, tree);

        // A tree of tiny leaves costs far more per point.
        _judge = new(CalibrationInputs.Create(input, tree == "deep" ? count / 6 : count), withHessians: true);
    }

    /// <summary>The planner's own choice; a single level; and several levels below one large root cube.</summary>
    public static string[] Trees => ["planned", "flat", "deep"];

    /// <summary>The readings at one tolerance, which is the given step of a sweep.</summary>
    public List<Reading> Read(double tolerance, int step)
    {
        SolverOptions options = Options(tolerance, step);
        return
        [
            .. Read(options, _tree, Requests),
            .. Read(options with { AdaptToCharges = true }, Adapted, [(OutputKind.Potential, false)]),
        ];
    }

    private List<Reading> Read(SolverOptions options, string tree, (OutputKind, bool)[] requests)
    {
        double tolerance = options.Tolerance;
        ChargeSystem system = _judge.System;
        int d = system.Dimension;
        List<Reading> readings = [];
        using var solver = new CoulombSolver(TimedRun.LatticeOf(system), options);
        solver.SetPoints(system.Positions);
        foreach ((OutputKind output, bool hessians) in requests)
        {
            double[] Room(bool wanted, int length) => new double[wanted ? length : 0];
            var field = new SourceField(
                new double[system.Count],
                Room(output >= OutputKind.Gradient, d * system.Count),
                double.NaN,
                Room(output == OutputKind.Virial, d * d))
            {
                Hessians = Room(hessians, d * d * system.Count),
            };
            EvaluationResult totals = solver.EvaluateWithDipoles(system.Charges, system.Dipoles, new Outputs<double>
            {
                Potentials = field.Potentials,
                Gradients = field.Gradients,
                Hessians = field.Hessians,
                Virial = field.Virial,
            });
            readings.AddRange(
                from quantity in Judge.QuantitiesOf(field)
                let error = _judge.Error(quantity, field with { Energy = totals.Energy })
                let floor = _judge.RoundingFloor(quantity) + Math.Max(_judge.TightestTolerance(quantity) - tolerance, 0)
                select new Reading(_input, d, tree, output, tolerance, quantity, error, floor, solver.GetPlan()));
        }

        return readings;
    }

    // A crystal's error depends on where the cutoff falls among its shells, so each step takes another cutoff.
    private SolverOptions Options(double tolerance, int step)
    {
        const double GoldenRatio = 1.618033988749895;
        ChargeSystem system = _judge.System;
        double place = step * GoldenRatio % 1;
        bool isOpen = system.Periodic.Contains(false);
        double size = isOpen
            ? system.Spacing * Math.Pow(system.Count, 1.0 / system.Dimension)
            : Math.Pow(system.Volume, 1.0 / system.Dimension);
        var options = new SolverOptions
        {
            Tolerance = tolerance,
            Screening = system.Screening,
            NeutralizingBackground = !isOpen && system.Screening == 0,
            ExpectsDipoles = system.Dipoles.Length > 0,
            Threads = 1,
        };
        return _tree switch
        {
            "flat" => options with { Cutoff = 1.5 * Math.Pow(4, place) * system.Spacing, LeafSize = system.Count },
            "deep" => options with { Cutoff = (0.7 + (0.3 * place)) * size, LeafSize = 8 },
            _ => options,
        };
    }
}
