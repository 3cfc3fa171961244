using System.Numerics;

namespace PeriodicDmk.Reference.Summation;

/// <summary>The nearest image of a source that forms a scaled pair with a target.</summary>
/// <param name="Source">The source's index.</param>
/// <param name="Steps">The lattice steps from its place in the cell to that image.</param>
/// <param name="Separation">The vector from the image to the target.</param>
/// <param name="Charge">The image's charge.</param>
/// <param name="Dipole">The image's dipole.</param>
/// <param name="Scale">The pair's factor.</param>
internal sealed record Partner(
    int Source, Triple Steps, Triple Separation, Complex Charge, Vector3<Complex> Dipole, double Scale)
{
    // In a reduced basis, the nearest image is within this many steps of the one that rounding gives.
    private const int Reach = 2;

    public static Partner Find(Problem problem, WrappedPoint target, int source, double scale)
    {
        ReducedCell cell = problem.Cell;
        var point = WrappedPoint.Of(cell, problem.Sources, source);
        Triple offset = target.Fractional - point.Fractional;
        IEnumerable<double> Around(int axis) => cell.Repeats(axis)
            ? Enumerable.Range(-Reach, (2 * Reach) + 1).Select(n => n + Math.Round(offset.ToArray()[axis]))
            : [0];

        Triple steps = (from i in Around(0) from j in Around(1) from k in Around(2) select new Triple(i, j, k))
            .MinBy(trial => cell.ToCartesian(offset - trial).Length);
        Complex charge = problem.Bloch.At(steps) * problem.WrappedCharge(source, point);
        Vector3<Complex> dipole = problem.Bloch.At(steps) * problem.WrappedDipole(source, point);
        return new(source, steps, cell.ToCartesian(offset - steps), charge, dipole, scale);
    }
}
