namespace PeriodicDmk.IO.Symmetry;

/// <summary>Lengths in a cell, for fractional coordinates.</summary>
internal sealed class CellMetric(double[] vectors)
{
    // Edges, face diagonals and so the angles.
    private static readonly Point[] Probes =
        [new(1, 0, 0), new(0, 1, 0), new(0, 0, 1), new(1, 1, 0), new(1, 0, 1), new(0, 1, 1)];

    public SymmetryOperation ToCartesian { get; } =
        SymmetryOperation.Map((row, column) => column < 3 ? vectors[3 * column + row] : 0);

    public double Volume => Math.Abs(ToCartesian.Determinant);

    public double Length(Point step) => ToCartesian.Transform(step).Length;

    /// <summary>Along each axis the lesser of a fraction of the edge and a length.</summary>
    public Point Tolerance(double fraction, double length) =>
        Point.Of(axis => Math.Min(fraction, length / Length(Probes[axis])));

    /// <summary>The largest share by which an operation changes a length: 0 if the group fits the cell.</summary>
    public double Strain(SpaceGroup group) => group.Rotations.Max(rotation =>
        Probes.Max(probe => Math.Abs(Length(rotation.Transform(probe)) / Length(probe) - 1)));
}
