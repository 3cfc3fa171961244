using System.Numerics;
using PeriodicDmk.IO;
using PeriodicDmk.Reference;

namespace PeriodicDmk.Cli.Eval;

/// <summary>Errors on a sample against a classical Ewald sum, in the measure of the accuracy promise.</summary>
internal sealed record EwaldCheck(int SampleSize, IReadOnlyList<(string Name, double Value)> Errors)
{
    private const int MaxSampleSize = 200;
    private const int MaxSets = 8;

    public static EwaldCheck Run(Evaluation evaluation, CancellationToken cancellation)
    {
        // The reference knows no excluded pairs. Their correction is exact, so the full sum holds all of the error.
        if (!evaluation.Problem.Pairs.IsEmpty)
        {
            Problem whole = evaluation.Problem with { Pairs = default, PairScales = default };
            evaluation = new(whole, evaluation.Options, evaluation.Wanted, rounds: 1, cancellation);
        }

        // The reference cannot be interrupted, but it can be left behind.
        return Task.Run(() => Measure(evaluation), cancellation).WaitAsync(cancellation).GetAwaiter().GetResult();
    }

    /// <summary>The worst errors of a sample of the sets of charges.</summary>
    private static EwaldCheck Measure(Evaluation evaluation) => new Sample(evaluation.Problem.Sets, MaxSets).Indices
        .Select(set => Measure(evaluation, set))
        .Aggregate((worst, next) => worst with
        {
            Errors = [.. worst.Errors.Zip(next.Errors, (a, b) => a.Value >= b.Value ? a : b)],
        });

    private static EwaldCheck Measure(Evaluation evaluation, int set)
    {
        (Problem problem, SiteResults results) = (evaluation.Problem.OfSet(set), evaluation.ResultsOf(set));
        int dimension = problem.Dimension;
        double[] cell = Cells.Vectors(problem.Structure.Cell);
        double[] positions = problem.Structure.Positions.ToArray();
        Complex[] charges = problem.ComplexCharges().ToArray();
        Complex[] dipoles = problem.ComplexDipoles().ToArray();
        ChargeSystem SystemOf(Converter<Complex, double> part) => new(cell, positions, Array.ConvertAll(charges, part))
        {
            Dipoles = Array.ConvertAll(dipoles, part),
            Screening = problem.Screening,
            Periodic = Cells.Periodic(problem.Structure.Cell),
        };
        var measure = new ErrorMeasure(SystemOf(Complex.Abs));
        double toLaplace =
            UnitSystem.Laplace.GetCoulombConstant(dimension) / problem.Units.System.GetCoulombConstant(dimension);

        List<(string, double)> errors = [];
        int size = results.ForcesOnly ? 0 :
            Compare("", results.TargetsOnly ? [] : positions, results.Potentials, results.Gradients, results.Hessians) +
            Compare("target_", problem.Targets.ToArray(), results.TargetPotentials, results.TargetGradients,
                results.TargetHessians);
        int forces = dipoles is [] ? (results.ForcesOnly ? CompareForces() : 0)
            : results.Forces.IsEmpty ? 0 : CompareForcesOnDipoles();
        return new(Math.Max(size, forces), errors);

        Field<Complex> Exact(double[] points)
        {
            bool hessians = evaluation.Wanted.Hessians;
            if (problem.IsComplex)
            {
                ChargeSystem imaginary = SystemOf(value => value.Imaginary);
                return Ewald.AtTargets(SystemOf(value => value.Real), imaginary.Charges, problem.Bloch.ToArray(),
                    points, imaginary.Dipoles, hessians);
            }

            Field<double> real = Ewald.AtTargets(SystemOf(value => value.Real), points, hessians);
            return new([.. real.Potentials], [.. real.Gradients]) { Hessians = [.. real.Hessians] };
        }

        int CompareForcesOnDipoles()
        {
            ChargeSystem system = SystemOf(value => value.Real);
            var sample = new Sample(system.Count, MaxSampleSize);
            var chosen = new ChargeSystem(cell, sample.Pick(positions, dimension), sample.Pick(system.Charges))
            {
                Dipoles = sample.Pick(system.Dipoles, dimension),
            };
            Field<double> exact = Ewald.AtTargets(system, chosen.Positions);
            double[] actual = [.. sample.Pick(results.Forces.ToArray(), dimension).Select(x => toLaplace * x)];
            errors.Add(("force", measure.Force(actual, chosen.Forces(exact), exact)));
            return chosen.Count;
        }

        // The promise is about gradients, and the force on a charged site gives its gradient.
        int CompareForces()
        {
            int[] charged = [.. Enumerable.Range(0, charges.Length).Where(site => charges[site] != 0)];
            int[] coordinates = [.. new Sample(charged.Length, MaxSampleSize).Indices
                .SelectMany(i => Enumerable.Range(charged[i] * dimension, dimension))];
            Complex[] gradients =
                [.. coordinates.Select(i => -toLaplace * results.Forces.Span[i] / charges[i / dimension].Real)];
            Complex[] exact = gradients is [] ? [] : Exact([.. coordinates.Select(i => positions[i])]).Gradients;
            errors.Add(("gradient", measure.Gradient(gradients, exact)));
            return coordinates.Length / dimension;
        }

        int Compare(
            string prefix, double[] points, ReadOnlyMemory<double> potentials, ReadOnlyMemory<double> gradients,
            ReadOnlyMemory<double> hessians)
        {
            var sample = new Sample(points.Length / dimension, MaxSampleSize);
            Complex[] Pick(ReadOnlyMemory<double> values, int width) => [.. sample.Indices
                .SelectMany(point => Enumerable.Range(point * width, width))
                .Select(i => toLaplace * evaluation.Value(values, i))];

            if (sample.Indices.Count > 0)
            {
                Field<Complex> exact = Exact(sample.Pick(points, dimension));
                errors.Add(($"{prefix}potential", measure.Potential(Pick(potentials, 1), exact.Potentials)));
                if (!gradients.IsEmpty)
                {
                    errors.Add(($"{prefix}gradient", measure.Gradient(Pick(gradients, dimension), exact.Gradients)));
                }

                if (!hessians.IsEmpty)
                {
                    Complex[] actual = Pick(hessians, dimension * dimension);
                    errors.Add(($"{prefix}hessian", measure.Hessian(actual, exact.Hessians)));
                }
            }

            return sample.Indices.Count;
        }
    }
}
