using System.Numerics;
using PeriodicDmk.Cli.Ranks;
using PeriodicDmk.Geometry;
using PeriodicDmk.IO;

namespace PeriodicDmk.Cli;

/// <summary>One frame, with all that the flags add to it.</summary>
/// <param name="Structure">The sources.</param>
/// <param name="UnitCell">The frame as it was read, before any replication.</param>
/// <param name="Units">The units of the results.</param>
internal sealed record Problem(PeriodicStructure Structure, PeriodicStructure UnitCell, ReportUnits Units)
{
    // The library's own threshold, below which charges rounded to six digits count as neutral.
    private const double NeutralFraction = 1e-6;

    public ReadOnlyMemory<double> Targets { get; init; }

    public ReadOnlyMemory<double> Bloch { get; init; }

    /// <summary>The inverse screening length; 0 for none.</summary>
    public double Screening { get; init; }

    public ReadOnlyMemory<int> Pairs { get; init; }

    public ReadOnlyMemory<double> PairScales { get; init; }

    /// <summary>How often the frame is repeated along each lattice vector; empty for once.</summary>
    public int[] Copies { get; init; } = [];

    /// <summary>The ranks that solve it; null in one process.</summary>
    public Team? Team { get; init; }

    public int Dimension => Structure.Cell.Dimension;

    public int TargetCount => Targets.Length / Dimension;

    public int Sets => Structure.SetCount ?? 1;

    public bool IsComplex => !Bloch.IsEmpty || Structure.IsComplex;

    public string BoundaryName => (Dimension, Structure.Cell.PeriodicCount) switch
    {
        (_, 0) => "free space",
        (2, 1) => "strip",
        (3, 1) => "wire",
        (3, 2) => "slab",
        _ => "periodic",
    };

    private IReadOnlyList<string> PairWarnings { get; init; } = [];

    public Problem WithPairs(PairList pairs, IReadOnlyList<string> warnings) =>
        this with { Pairs = pairs.Sites, PairScales = pairs.Scales, PairWarnings = warnings };

    /// <summary>The targets of all ranks, which must all ask.</summary>
    public long CountAllTargets() => Structure.Sum<long>(TargetCount);

    /// <summary>The problem of one of the sets of charges.</summary>
    public Problem OfSet(int set) => this with { Structure = Structure.OfSet(set) };

    public Vector3D Site(int site) => Vector3D.From(Structure.Positions.Span.Slice(site * Dimension, Dimension));

    public Complex Charge(int site) =>
        Structure.ComplexCharges.IsEmpty ? Structure.Charges.Span[site] : Structure.ComplexCharges.Span[site];

    public ReadOnlyMemory<Complex> ComplexCharges() => AsComplex(Structure.Charges.Span, Structure.ComplexCharges);

    public ReadOnlyMemory<Complex> ComplexDipoles() => AsComplex(Structure.Dipoles.Span, Structure.ComplexDipoles);

    /// <summary>What the user should know of the input, now that it has been evaluated.</summary>
    public List<string> Warnings(params EvaluationResult[] totals)
    {
        List<string> warnings = [.. Structure.Notes, .. PairWarnings];
        if (Units.Warning is not null)
        {
            warnings.Add(Units.Warning);
        }

        if (TotalAbsoluteCharge() == 0 && Structure is { WholeCount: > 0, HasDipoles: false })
        {
            warnings.Add("every charge is zero; --charge sets them by species");
        }

        if (NetChargeWarning(totals) is string netCharge)
        {
            warnings.Add(netCharge);
        }

        if (!Bloch.IsEmpty && Vector3D.From(Bloch.Span) is var bloch && Cells.OpenDirections(Structure.Cell)
            .Any(direction => Math.Abs(bloch.Dot(Vector3D.From(direction))) > 1e-6 * bloch.Length))
        {
            warnings.Add("the part of the Bloch vector along the open directions is ignored");
        }

        // Without pairs, every copy of the frame is like the first.
        PeriodicStructure searched = Pairs.IsEmpty ? UnitCell : Structure;
        var close = new CloseSites(searched, new Brick(searched.Cell).Lattice, Units.LengthUnit, Pairs);
        if (close.Warning is not null)
        {
            warnings.Add(close.Warning);
        }

        long coincident = totals[0].CoincidentPairs -
            close.IntendedCoincidences * (Structure.WholeCount / Math.Max(searched.WholeCount, 1));
        if (coincident > 0)
        {
            warnings.Add($"{coincident} pairs of points coincide, and are left out of each other's sums");
        }

        return warnings;
    }

    private static ReadOnlyMemory<Complex> AsComplex(ReadOnlySpan<double> real, ReadOnlyMemory<Complex> complex)
    {
        var promoted = new Complex[real.Length];
        for (int i = 0; i < promoted.Length; i++)
        {
            promoted[i] = real[i];
        }

        return complex.IsEmpty ? promoted : complex;
    }

    private string? NetChargeWarning(EvaluationResult[] totals)
    {
        int[] charged = [.. Enumerable.Range(0, Sets)
            .Where(set => totals[set].NetCharge.Magnitude > NeutralFraction * OfSet(set).TotalAbsoluteCharge())];
        if (charged is not [int first, ..] || Structure.Cell.PeriodicCount == 0 || Screening > 0 || !HasNoBlochPhase())
        {
            return null;
        }

        string fact = $"the net charge{(Structure.SetCount is null ? "" : $" of set {first}")} is " +
            Figure.Of(totals[first].NetCharge, 6);
        return Structure.Cell.IsOpen()
            ? $"{fact}; a {BoundaryName} gets no background, so its potential grows without bound far away, and " +
                "its energy depends on where the potential's zero is put"
            : $"{fact}, so a uniform neutralising background is added" +
                (charged.Length > 1 ? $", as it is to {Figure.Count(charged.Length - 1, "more set")}" : "");
    }

    private double TotalAbsoluteCharge()
    {
        double total = 0;
        foreach (double charge in Structure.Charges.Span)
        {
            total += Math.Abs(charge);
        }

        foreach (Complex charge in Structure.ComplexCharges.Span)
        {
            total += charge.Magnitude;
        }

        return Structure.Sum(total);
    }

    // A reciprocal lattice vector leaves the periodic problem, background and all.
    private bool HasNoBlochPhase()
    {
        for (int i = 0; i < Bloch.Length; i++)
        {
            (Vector3D bloch, Vector3D vector) = (Vector3D.From(Bloch.Span), Vector3D.From(Structure.Cell.GetVector(i)));
            if (Structure.Cell.IsPeriodic(i) &&
                Math.Abs(Math.IEEERemainder(bloch.Dot(vector), Math.Tau)) > 1e-14 * bloch.Length * vector.Length)
            {
                return false;
            }
        }

        return true;
    }
}
