using System.Numerics;

namespace PeriodicDmk.Reference.Summation;

/// <summary>The input of a sum.</summary>
internal sealed record Problem(ReducedCell Cell, double[] Sources, double[] Real, double[] Targets)
{
    /// <summary>The charges' imaginary parts; null in a real problem.</summary>
    public double[]? Imaginary { get; private init; }

    /// <summary>d values per source, or none.</summary>
    public double[] Dipoles { get; private init; } = [];

    /// <summary>d values per source, or none.</summary>
    public double[] ImaginaryDipoles { get; private init; } = [];

    public BlochPhase Bloch { get; private init; }

    public double Screening { get; private init; }

    /// <summary>Whether the kernel's second and third derivatives are summed, for dipoles or Hessians.</summary>
    public bool IsHigherOrder { get; private init; }

    /// <summary>Whether the virial is wanted. The problem must be real, and its targets its sources.</summary>
    public bool WithVirial { get; init; }

    /// <summary>For each target, the sources that it forms scaled pairs with; null where there are no pairs.</summary>
    public (int Source, double Scale)[][]? Partners { get; private init; }

    public int SourceCount => Real.Length;

    public int TargetCount => Targets.Length / Cell.Dimension;

    public bool IsComplex => Imaginary is not null;

    public bool HasDipoles => Dipoles.Length + ImaginaryDipoles.Length > 0;

    public static Problem AtTargets(ChargeSystem system, double[] targets, bool withHessians)
    {
        ArgumentNullException.ThrowIfNull(system);
        ArgumentNullException.ThrowIfNull(targets);
        if (targets.Length % system.Dimension != 0)
        {
            throw new ArgumentException(
                $"{targets.Length} coordinates do not make whole {system.Dimension}D targets.", nameof(targets));
        }

        if (!system.Positions.Concat(targets).All(double.IsFinite))
        {
            throw new ArgumentException("A coordinate is not finite.", nameof(targets));
        }

        return new(system.Reduced(), system.Positions, system.Charges, targets)
        {
            Dipoles = system.Dipoles,
            Screening = system.Screening,
            IsHigherOrder = withHessians || system.Dipoles.Length > 0,
        };
    }

    public static Problem AtSources(ChargeSystem system, bool withHessians)
    {
        ArgumentNullException.ThrowIfNull(system);
        return AtTargets(system, system.Positions, withHessians)
            .WithPairs(system.Pairs, Enumerable.Range(0, system.Count));
    }

    /// <summary>Adds the scaled pairs, for targets that are the sources of these indices.</summary>
    public Problem WithPairs(IReadOnlyList<ScaledPair> pairs, IEnumerable<int> indices)
    {
        ILookup<int, (int, double)> partners = pairs
            .Concat(pairs.Select(pair => new ScaledPair(pair.Second, pair.First, pair.Scale)))
            .ToLookup(pair => pair.First, pair => (pair.Second, pair.Scale));
        return pairs.Count == 0 ? this : this with { Partners = [.. indices.Select(j => partners[j].ToArray())] };
    }

    /// <summary>Adds the sources' imaginary parts and a Cartesian Bloch vector.</summary>
    public Problem MadeComplex(double[] imaginary, double[] imaginaryDipoles, double[] bloch)
    {
        ChargeSystem.CheckDipoles(imaginaryDipoles, SourceCount, Cell.Dimension);
        return this with
        {
            Imaginary = imaginary,
            ImaginaryDipoles = imaginaryDipoles,
            Bloch = BlochPhase.Reduce(Cell, bloch),
            IsHigherOrder = IsHigherOrder || imaginaryDipoles.Length > 0,
        };
    }

    /// <summary>The charge of a source's image in the cell.</summary>
    public Complex WrappedCharge(int source, WrappedPoint point) =>
        new Complex(Real[source], Imaginary?[source] ?? 0) * Complex.Conjugate(Bloch.At(point.Steps));

    /// <summary>The dipole of a source's image in the cell.</summary>
    public Vector3<Complex> WrappedDipole(int source, WrappedPoint point) => Complex.Conjugate(Bloch.At(point.Steps))
        * (Read(Dipoles, source).Times(1) + Read(ImaginaryDipoles, source).Times(Complex.ImaginaryOne));

    /// <summary>What a target carries, for the sake of the virial; nothing if that is not wanted.</summary>
    public Multipole Receiver(int target) => WithVirial ? new(Real[target], Read(Dipoles, target)) : default;

    /// <summary>The net charge to about 32 digits. Weak screening multiplies it by 1 / kappa^2.</summary>
    public ChargeSum NetCharge() => Enumerable.Range(0, SourceCount)
        .Aggregate(default(ChargeSum), (sum, j) => sum + new Complex(Real[j], Imaginary?[j] ?? 0));

    private Vector3<double> Read(double[] dipoles, int source) =>
        dipoles.Length > 0 ? Triple.Read(dipoles, source, Cell.Dimension).Rounded : default;
}

/// <summary>A sum of complex charges in extended precision.</summary>
internal readonly record struct ChargeSum(DoubleDouble Real, DoubleDouble Imaginary)
{
    public Complex Rounded => new(Real.High, Imaginary.High);

    public static ChargeSum operator +(ChargeSum sum, Complex charge) =>
        new(sum.Real + charge.Real, sum.Imaginary + charge.Imaginary);
}
