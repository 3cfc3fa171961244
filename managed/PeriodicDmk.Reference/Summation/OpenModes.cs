using System.Runtime.CompilerServices;

namespace PeriodicDmk.Reference.Summation;

/// <summary>A wave along the periodic directions, which are the last two at most.</summary>
/// <param name="M1">Its index along axis 1.</param>
/// <param name="M2">Its index along axis 2.</param>
/// <param name="Wave">Its wave vector k.</param>
/// <param name="Weights">One for each of the first few Gaussians of <see cref="OpenModes"/>.</param>
internal sealed record OpenMode(int M1, int M2, Vector3<double> Wave, double[] Weights);

/// <summary>
/// The smooth kernel of a cell with n open directions, as a Fourier series along the others. At a distance rho across
/// them, mode k is the integral of exp(-(k^2 + kappa^2) t - rho^2 / 4t) / (A (4 pi t)^(n/2)) over t from
/// 1 / (4 alpha^2) up.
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
    private readonly double _decay;
    private readonly double _zeroFactor;

    // Null where a Bloch vector leaves no mode k = 0.
    private readonly ScreenedKernel? _zeroKernel;

    public OpenModes(Problem problem, Splitting splitting)
    {
        ReducedCell cell = problem.Cell;
        (_open, _alpha, _measure) = (cell.Dimension - cell.Periods, splitting.Alpha, cell.Volume);
        _decay = splitting.Decay;
        _zeroKernel = problem.Bloch.IsPeriodic ? new(_open, problem, splitting) : null;
        _zeroFactor = (_zeroKernel?.Prefactor ?? 0) / _measure;
        double screeningSquared = problem.Screening * problem.Screening;
        Modes =
        [
            .. from line in ModeLine.Cover(problem, splitting)
               from m in Enumerable.Range(-line.Reach, (2 * line.Reach) + 1)
               let k = Math.Tau * cell.ToWave(new Triple(0, line.M1, m) + problem.Bloch.Turns)
               let copies = problem.IsComplex ? 1 : (line.M1 != 0 || m > 0 ? 2 : 0)
               where copies > 0 && k.Length > 0
               select new OpenMode(line.M1, m, k.Rounded, Weights(k.Dot(k).High + screeningSquared, copies)),
        ];
        Times = [.. Enumerable.Range(0, Modes.Select(mode => mode.Weights.Length).DefaultIfEmpty().Max()).Select(Time)];
    }

    /// <summary>The modes other than k = 0. With real charges each stands for its mirror image too.</summary>
    public OpenMode[] Modes { get; }

    /// <summary>The t of each Gaussian exp(-rho^2 / 4t).</summary>
    public double[] Times { get; }

    /// <summary>The constant that <see cref="ZeroMode"/> leaves out wherever <see cref="IsOnPlateau"/>.</summary>
    public double Plateau => _zeroFactor * (_zeroKernel?.Bare.Plateau ?? 0);

    public bool IsOnPlateau(double rhoSquared) => _zeroKernel?.Bare.IsOnPlateau(_alpha * _alpha * rhoSquared) ?? true;

    /// <summary>
    /// The mode k = 0 and its derivatives by rho^2 / 2. Far away it is the Green's function of the open directions
    /// alone, with no added constant.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Radial ZeroMode(double rhoSquared) => _zeroKernel is null
        ? default
        : -_zeroFactor * _zeroKernel.Regular(_alpha * _alpha * rhoSquared).Chained(2 * _alpha * _alpha);

    private double Time(int node) =>
        Math.Exp(PanelWidth * (node / PanelNodes)) * Math.Exp(PanelWidth * Panel[node % PanelNodes].Node)
        / (4 * _alpha * _alpha);

    private double[] Weights(double waveSquared, int copies) => [.. Enumerable.Range(0, int.MaxValue)
        .Select(node => (T: Time(node), Width: PanelWidth * Panel[node % PanelNodes].Weight))
        .TakeWhile(node => waveSquared * node.T < _decay)
        .Select(node => copies * node.Width * node.T * Math.Exp(-waveSquared * node.T)
            / (_measure * Math.Pow(4 * Math.PI * node.T, _open / 2.0)))];
}
