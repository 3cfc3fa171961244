using System.Numerics;
using PeriodicDmk.Reference.Summation;

namespace PeriodicDmk.Reference;

/// <summary>
/// The classical Ewald sum of charges and dipoles, good to about 1e-14, or 1e-13 with dipoles and Hessians. The Green's
/// function is 1 / (4 pi r) or -ln(r) / (2 pi), and with screening exp(-kappa r) / (4 pi r) or K0(kappa r) / (2 pi).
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
/// With screening no mode is dropped, and there is no background. A dipole m at y gives -m.grad G(x - y), and a full
/// lattice has no surface term. Hessians come when they are asked for, and always with dipoles, whose forces need them.
/// </para>
/// <para>
/// A source at the very place of a target is left out of that target's sum, and scaled pairs act only where the field
/// at sources is asked for.
/// </para>
/// </remarks>
public static class Ewald
{
    /// <summary>The field at every source, with the energy and the virial.</summary>
    public static SourceField AtSources(ChargeSystem system, bool withHessians = false) =>
        new EwaldSum(Problem.AtSources(system, withHessians) with { WithVirial = true }).SourceField();

    /// <summary>The field at a sample of the sources.</summary>
    public static Field<double> AtSample(ChargeSystem system, Sample sample, bool withHessians = false)
    {
        ArgumentNullException.ThrowIfNull(system);
        ArgumentNullException.ThrowIfNull(sample);
        var problem = Problem.AtTargets(system, sample.Pick(system.Positions, system.Dimension), withHessians);
        return new EwaldSum(problem.WithPairs(system.Pairs, sample.Indices)).RealField();
    }

    /// <summary>The field at every source, where the sources have imaginary parts too.</summary>
    /// <param name="system">The cell, the sources, their pairs and the real parts of their charges and dipoles.</param>
    /// <param name="imaginary">One value per source.</param>
    /// <param name="bloch">The Cartesian Bloch vector; empty for the periodic problem.</param>
    /// <param name="imaginaryDipoles">d values per source, or none.</param>
    /// <param name="withHessians">Whether to give Hessians even without dipoles.</param>
    public static Field<Complex> AtSources(
        ChargeSystem system, double[] imaginary, double[] bloch, double[]? imaginaryDipoles = null,
        bool withHessians = false) =>
        new EwaldSum(Problem.AtSources(system, withHessians).MadeComplex(imaginary, imaginaryDipoles ?? [], bloch))
            .ComplexField();

    /// <summary>The field at the given points, d coordinates each.</summary>
    public static Field<double> AtTargets(ChargeSystem system, double[] targets, bool withHessians = false) =>
        new EwaldSum(Problem.AtTargets(system, targets, withHessians)).RealField();

    /// <summary>The field at the given points, where the sources have imaginary parts too.</summary>
    public static Field<Complex> AtTargets(
        ChargeSystem system, double[] imaginary, double[] bloch, double[] targets, double[]? imaginaryDipoles = null,
        bool withHessians = false)
    {
        var real = Problem.AtTargets(system, targets, withHessians);
        return new EwaldSum(real.MadeComplex(imaginary, imaginaryDipoles ?? [], bloch)).ComplexField();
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
}
