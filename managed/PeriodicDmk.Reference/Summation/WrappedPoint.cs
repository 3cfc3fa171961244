namespace PeriodicDmk.Reference.Summation;

/// <summary>
/// A point as whole lattice steps plus fractional coordinates in [0, 1], give or take rounding. Along an open
/// direction there is no step, and the coordinate is a length.
/// </summary>
internal readonly record struct WrappedPoint(Triple Steps, Triple Fractional)
{
    public static WrappedPoint Of(ReducedCell cell, ReadOnlySpan<double> points, int index)
    {
        Triple f = cell.ToFractional(Triple.Read(points, index, cell.Dimension));
        double Steps(int axis, DoubleDouble coordinate) => cell.Repeats(axis) ? Math.Floor(coordinate.High) : 0;
        var steps = new Triple(Steps(0, f.X), Steps(1, f.Y), Steps(2, f.Z));
        return new(steps, f - steps);
    }
}
