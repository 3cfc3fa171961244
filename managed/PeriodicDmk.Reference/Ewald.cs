using System.Numerics;
using PeriodicDmk.Reference.Summation;

namespace PeriodicDmk.Reference;

/// <summary>
/// The classical Ewald sum, good to about 1e-14, for the Green's function 1 / (4 pi r) or -ln(r) / (2 pi).
/// It shares no code with the solver, so that it can judge it.
/// </summary>
/// <remarks>
/// <para>
/// In a full lattice the potential has zero mean, and a net charge sits in a uniform background. N sources and M
/// targets cost about N sqrt(M).
/// </para>
/// <para>
/// With open directions there is no background and no added constant: a unit charge's mean field is -|z| / (2A) in a
/// slab, -ln(rho) / (2 pi L) around a wire and -|y| / (2L) in a 2D strip, and free space is the plain sum. The part of
/// a Bloch vector across the periodic directions is ignored. The cost is N M.
/// </para>
/// <para>
/// A source at the very place of a target is left out of that target's sum, and scaled pairs act only where the field
/// at sources is asked for.
/// </para>
/// </remarks>
public static class Ewald
{
    /// <summary>The field at every source, with the energy and the virial.</summary>
    public static SourceField AtSources(ChargeSystem system)
    {
        ArgumentNullException.ThrowIfNull(system);
        (FieldValue[] values, SymmetricTensor virial) = Sum(SourceProblem(system), withVirial: true);
        Field<double> field = Unpack(values, system.Dimension, value => value.Real);
        DoubleDouble twiceEnergy = system.Charges.Zip(field.Potentials, (charge, potential) => charge * potential)
            .Aggregate(default(DoubleDouble), (sum, term) => sum + term);
        return new(field.Potentials, field.Gradients, twiceEnergy.High / 2, virial.ToArray(system.Dimension));
    }

    /// <summary>The field at a sample of the sources.</summary>
    public static Field<double> AtSample(ChargeSystem system, Sample sample)
    {
        ArgumentNullException.ThrowIfNull(system);
        ArgumentNullException.ThrowIfNull(sample);
        Problem problem = RealProblem(system, sample.Pick(system.Positions, system.Dimension))
            .WithPairs(system.Pairs, sample.Indices);
        return Unpack(Sum(problem, withVirial: false).Values, system.Dimension, value => value.Real);
    }

    /// <summary>The field at every source, where the charges have imaginary parts too.</summary>
    /// <param name="system">The cell, the sources, their pairs and the real parts of their charges.</param>
    /// <param name="imaginary">One value per source.</param>
    /// <param name="bloch">The Cartesian Bloch vector; empty for the periodic problem.</param>
    public static Field<Complex> AtSources(ChargeSystem system, double[] imaginary, double[] bloch)
    {
        ArgumentNullException.ThrowIfNull(system);
        return ComplexField(SourceProblem(system), imaginary, bloch);
    }

    /// <summary>The field at the given points, d coordinates each.</summary>
    public static Field<double> AtTargets(ChargeSystem system, double[] targets)
    {
        ArgumentNullException.ThrowIfNull(system);
        Problem problem = RealProblem(system, targets);
        return Unpack(Sum(problem, withVirial: false).Values, system.Dimension, value => value.Real);
    }

    /// <summary>The field at the given points, where the charges have imaginary parts too.</summary>
    public static Field<Complex> AtTargets(ChargeSystem system, double[] imaginary, double[] bloch, double[] targets)
    {
        ArgumentNullException.ThrowIfNull(system);
        return ComplexField(RealProblem(system, targets), imaginary, bloch);
    }

    /// <summary>The field of complex charges, with Phi(x + Ln) = exp(i bloch.Ln) Phi(x).</summary>
    /// <param name="cell">d lattice vectors, one after the other.</param>
    /// <param name="positions">d coordinates per source.</param>
    /// <param name="charges">One value per source.</param>
    /// <param name="bloch">The Cartesian Bloch vector; empty for the periodic problem.</param>
    /// <param name="targets">d coordinates per target. Pass the positions for the field at the sources.</param>
    public static Field<Complex> AtTargets(
        double[] cell, double[] positions, Complex[] charges, double[] bloch, double[] targets)
    {
        var realPart = new ChargeSystem(cell, positions, [.. charges.Select(q => q.Real)]);
        return AtTargets(realPart, [.. charges.Select(q => q.Imaginary)], bloch, targets);
    }

    private static Field<Complex> ComplexField(Problem real, double[] imaginary, double[] bloch)
    {
        Problem problem = real with { Imaginary = imaginary, Bloch = BlochPhase.Reduce(real.Cell, bloch) };
        return Unpack(Sum(problem, withVirial: false).Values, real.Cell.Dimension, value => value);
    }

    private static Problem SourceProblem(ChargeSystem system) =>
        RealProblem(system, system.Positions).WithPairs(system.Pairs, Enumerable.Range(0, system.Count));

    private static Problem RealProblem(ChargeSystem system, double[] targets)
    {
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

        return new(system.Reduced(), system.Positions, system.Charges, null, default, targets);
    }

    private static (FieldValue[] Values, SymmetricTensor Virial) Sum(Problem problem, bool withVirial)
    {
        var parallel = new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount };
        var splitting = Splitting.Cheapest(problem);
        var near = new RealSpaceSum(problem, splitting, withVirial);
        ILongRangeSum far = problem.Cell.IsOpen
            ? new OpenSum(problem, splitting, withVirial)
            : new FourierSum(problem, splitting, parallel);
        var values = new FieldValue[problem.TargetCount];
        var virials = new SymmetricTensor[problem.TargetCount];

        PhaseTable SumGroup(int group, ParallelLoopState state, PhaseTable table)
        {
            int first = group * ComplexLanes.Width;
            WrappedPoint[] points = [.. Enumerable.Range(first, Math.Min(ComplexLanes.Width, values.Length - first))
                .Select(i => WrappedPoint.Of(problem.Cell, problem.Targets, i))];
            far.At(points, table, values.AsSpan(first), virials.AsSpan(first));
            foreach ((int lane, WrappedPoint point) in points.Index())
            {
                Partner[] partners = [.. (problem.Partners?[first + lane] ?? [])
                    .Select(pair => Partner.Find(problem, point, pair.Source, pair.Scale))];
                (FieldValue field, SymmetricTensor virial) = near.At(point, partners);
                virials[first + lane] += virial;
                values[first + lane] = problem.Bloch.At(point.Steps) * (values[first + lane] + field);
            }

            return table;
        }

        int groups = (values.Length + ComplexLanes.Width - 1) / ComplexLanes.Width;
        Parallel.For(0, groups, parallel, () => new PhaseTable(splitting), SumGroup, _ => { });
        return withVirial
            ? (values, far.Virial + SymmetricTensor.Sum(0, virials.Length, i => problem.Real[i] * virials[i]))
            : (values, default);
    }

    private static Field<T> Unpack<T>(FieldValue[] values, int dimension, Func<Complex, T> convert) => new(
        [.. values.Select(value => convert(value.Potential))],
        [.. values.SelectMany(value => new[] { value.X, value.Y, value.Z }.Take(dimension)).Select(convert)]);
}
