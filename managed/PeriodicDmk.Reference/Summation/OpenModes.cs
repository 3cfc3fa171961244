namespace PeriodicDmk.Reference.Summation;

/// <summary>A wave along the periodic directions, which are the last two at most.</summary>
/// <param name="M1">Its index along axis 1.</param>
/// <param name="M2">Its index along axis 2.</param>
/// <param name="Wave">Its wave vector k.</param>
/// <param name="Weights">One for each of the first few Gaussians of <see cref="OpenModes"/>.</param>
internal sealed record OpenMode(int M1, int M2, double[] Wave, double[] Weights);

/// <summary>
/// The smooth kernel of a cell with n open directions, as a Fourier series along the others. At a distance rho across
/// them, mode k is the integral of exp(-k^2 t - rho^2 / 4t) / (A (4 pi t)^(n/2)) over t from 1 / (4 alpha^2) up.
/// </summary>
/// <remarks>
/// Quadrature in ln t makes every mode a sum of the same Gaussians in rho. The integrand is bounded within pi/2 of the
/// real axis whatever k and rho are, so one rule serves all, and a small k only adds panels.
/// </remarks>
internal sealed class OpenModes
{
    public const int PanelNodes = 16;

    private const double PanelWidth = 2;

    private static readonly (double Node, double Weight)[] Panel = GaussLegendre.Rule(PanelNodes);

    private readonly int _open;
    private readonly double _alpha;
    private readonly double _measure;
    private readonly bool _hasZeroMode;
    private readonly ScreenedKernel _kernel;

    public OpenModes(Problem problem, Splitting splitting)
    {
        ReducedCell cell = problem.Cell;
        (_open, _alpha, _measure) = (cell.Dimension - cell.Periods, splitting.Alpha, cell.Volume);
        _hasZeroMode = problem.Bloch.IsPeriodic;
        _kernel = ScreenedKernel.For(_open == 2 ? 2 : 3);
        Modes =
        [
            .. from line in ModeLine.Cover(problem, splitting)
               from m in Enumerable.Range(-line.Reach, (2 * line.Reach) + 1)
               let k = Math.Tau * cell.ToWave(new Triple(0, line.M1, m) + problem.Bloch.Turns)
               let copies = problem.IsComplex ? 1 : (line.M1 != 0 || m > 0 ? 2 : 0)
               where copies > 0 && k.Length > 0
               select new OpenMode(line.M1, m, k.ToArray(), Weights(k.Dot(k).High, copies)),
        ];
        Times = [.. Enumerable.Range(0, Modes.Select(mode => mode.Weights.Length).DefaultIfEmpty().Max()).Select(Time)];
    }

    /// <summary>The modes other than k = 0. With real charges each stands for its mirror image too.</summary>
    public OpenMode[] Modes { get; }

    /// <summary>The t of each Gaussian exp(-rho^2 / 4t).</summary>
    public double[] Times { get; }

    /// <summary>
    /// The mode k = 0 and its derivative by rho^2. Far away it is the Green's function of the open directions alone,
    /// with no added constant.
    /// </summary>
    public (double Value, double Slope) ZeroMode(double rhoSquared)
    {
        if (!_hasZeroMode)
        {
            return (0, 0);
        }

        double u = _alpha * _alpha * rhoSquared;
        (double regular, double regularSlope) = _kernel.Regular(u);
        (double factor, double value, double slope) = _open switch
        {
            1 => (Math.Sqrt(Math.PI) / _alpha, 2 * ((u * regular) - Math.Exp(-u)), regular),
            2 => (1, Math.Log(_alpha * _alpha) - regular, -regularSlope),
            _ => (_alpha / Math.Sqrt(Math.PI), -regular, -regularSlope),
        };
        factor /= 4 * Math.PI * _measure;
        return (factor * value, factor * _alpha * _alpha * slope);
    }

    private double Time(int node) =>
        Math.Exp(PanelWidth * (node / PanelNodes)) * Math.Exp(PanelWidth * Panel[node % PanelNodes].Node)
        / (4 * _alpha * _alpha);

    private double[] Weights(double waveSquared, int copies) => [.. Enumerable.Range(0, int.MaxValue)
        .Select(node => (T: Time(node), Width: PanelWidth * Panel[node % PanelNodes].Weight))
        .TakeWhile(node => waveSquared * node.T < Splitting.Decay)
        .Select(node => copies * node.Width * node.T * Math.Exp(-waveSquared * node.T)
            / (_measure * Math.Pow(4 * Math.PI * node.T, _open / 2.0)))];
}
