using System.Numerics;
using PeriodicDmk.Reference.Systems;

namespace PeriodicDmk.Reference.Tests;

/// <summary>Small random systems in an oblique cell of about unit size, under any boundary conditions.</summary>
internal static class Scenes
{
    /// <summary>One of each kind of boundary.</summary>
    public static string[] Boundaries => ["TTT", "TFT", "FTF", "FFF", "TT", "FT", "FF"];

    /// <summary>Charges that do not add up to zero.</summary>
    public static ChargeSystem Charges(string pbc, int count)
    {
        var random = new SeededRandom(1);
        double[] upright = pbc.Length == 2 ? [1, 0, 0.4, 1.2] : [1, 0, 0, 0.3, 1.1, 0, -0.4, 0.2, 0.9];
        double[] cell = ChargeSystem.Transform(upright, random.Rotation(pbc.Length));
        return ChargeSystem.FromFractional(cell, random.Uniforms(count * pbc.Length), random.Uniforms(count, -0.7, 1))
            .WithPeriodic([.. pbc.Select(flag => flag == 'T')]);
    }

    /// <summary>Those charges, each with a dipole.</summary>
    public static ChargeSystem Mixed(string pbc, int count) =>
        Charges(pbc, count).WithDipoles(new SeededRandom(5).Uniforms(count * pbc.Length, -0.4, 0.4));

    /// <summary>Points in the cell and around it.</summary>
    public static double[] Targets(int dimension) => new SeededRandom(2).Uniforms(9 * dimension, -2, 3);

    public static TheoryData<string, double> Screened(params double[] kappas) =>
        [.. from pbc in Boundaries from kappa in kappas select (pbc, kappa)];

    /// <summary>Compares all that the expected field has.</summary>
    public static void Agree<T>(ChargeSystem system, Field<T> actual, Field<T> expected, double allowed)
        where T : INumberBase<T>
    {
        var measure = new ErrorMeasure(system);
        Assert.InRange(measure.Potential(actual.Potentials, expected.Potentials), 0, allowed);
        Assert.InRange(measure.Gradient(actual.Gradients, expected.Gradients), 0, allowed);
        if (expected.Hessians.Length > 0)
        {
            Assert.InRange(measure.Hessian(actual.Hessians, expected.Hessians), 0, allowed);
        }

        if ((actual, expected) is (SourceField sum, SourceField exact))
        {
            Assert.InRange(measure.Energy(sum.Energy, exact), 0, allowed);
            Assert.InRange(measure.Virial(sum.Virial, exact), 0, allowed);
        }
    }
}
