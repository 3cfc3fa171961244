using System.Numerics;
using PeriodicDmk.Reference.Summation;
using PeriodicDmk.Reference.Systems;
using static PeriodicDmk.Reference.Tests.Scenes;

namespace PeriodicDmk.Reference.Tests;

/// <summary>No result depends on where Ewald's sum is split, or on whether it is.</summary>
public class SplittingTests
{
    private const double Precision = 1e-13;
    private const int Count = 10;

    public static TheoryData<string, double> Cases => Screened(0, 1e-8, 4);

    public static TheoryData<string> Inputs =>
        [.. DipoleInputs.Names.Select(name => "D" + name), .. YukawaInputs.Names.Select(name => "Y" + name)];

    [Theory]
    [MemberData(nameof(Cases))]
    public void The_field_energy_and_virial_do_not_move_with_the_split(string pbc, double kappa)
    {
        ChargeSystem mixed = Mixed(pbc, Count).WithScreening(kappa).WithPairs(new(0, 1), new(1, 5, 0.5));
        foreach (ChargeSystem system in new[] { mixed, mixed.WithDipoles([]) })
        {
            Problem problem = Problem.AtSources(system, withHessians: false) with { WithVirial = true };

            SourceField field = Ewald.AtSources(system);

            Assert.All(Others(problem), other => Agree(system, other.SourceField(), field, Precision));
        }
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void Nor_does_a_complex_field_at_targets(string pbc, double kappa)
    {
        ChargeSystem system = Mixed(pbc, Count).WithScreening(kappa);
        var random = new SeededRandom(3);
        (double[] imaginary, double[] dipoles) = (random.Uniforms(Count), random.Uniforms(Count * pbc.Length, 0, 0.3));
        double[] targets = Targets(pbc.Length);
        foreach (double size in new[] { 0, 1e-4, 9 })
        {
            double[] bloch = random.Uniforms(pbc.Length, -size, size);
            Problem problem = Problem.AtTargets(system, targets, true).MadeComplex(imaginary, dipoles, bloch);

            Field<Complex> field = Ewald.AtTargets(system, imaginary, bloch, targets, dipoles);

            Agree(system, Others(problem).First().ComplexField(), field, Precision);
        }
    }

    // In a crystal the fields cancel and the errors do not, so this is the sharper test.
    [Theory]
    [MemberData(nameof(Inputs))]
    public void Nor_does_the_field_of_a_hard_input(string name)
    {
        ChargeSystem system = name[0] == 'D' ? DipoleInputs.Create(name[1..], 64) : YukawaInputs.Create(name[1..], 64);
        var sample = new Sample(system.Count, 8);
        var problem = Problem.AtTargets(system, sample.Pick(system.Positions, system.Dimension), withHessians: true);
        var usual = Splitting.Cheapest(problem);
        Splitting other =
            usual.IsBare ? usual with { Decay = 2 * usual.Decay } : usual with { Alpha = 1.3 * usual.Alpha };

        Field<double> field = Ewald.AtSample(system, sample, withHessians: true);

        Assert.Equal(name.EndsWith("-2d", StringComparison.Ordinal) ? 2 : 3, system.Dimension);
        Assert.True(name[0] == 'D' ? system.Dipoles.Any(m => m != 0) : system.Screening > 0);
        Agree(system, new EwaldSum(problem, other).RealField(), field, Precision);
    }

    private static IEnumerable<EwaldSum> Others(Problem problem)
    {
        yield return new(problem, Splitting.At(problem, 2));
        yield return new(problem, Splitting.At(problem, 3.7));
        if (problem.Screening > 1 || (problem.Screening > 0 && problem.Cell.Periods == 0))
        {
            yield return new(problem, Splitting.Bare(problem));
        }
    }
}
