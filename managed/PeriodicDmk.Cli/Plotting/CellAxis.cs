using PeriodicDmk.Geometry;
using PeriodicDmk.IO;

namespace PeriodicDmk.Cli.Plotting;

/// <summary>
/// A direction of a cell, and the stretch of it that a picture shows: a lattice vector from 0 to 1, or a unit vector
/// along an open direction from below the sites to above them.
/// </summary>
internal readonly record struct CellAxis(Vector3D Vector, Vector3D Dual, bool IsOpen, double Low, double High)
{
    /// <summary>The three directions of a structure; in 2D the third is zero.</summary>
    public static CellAxis[] Of(PeriodicStructure structure)
    {
        Lattice cell = structure.Cell;
        var axes = new CellAxis[3];
        for (int i = 0; i < cell.Dimension; i++)
        {
            if (cell.IsPeriodic(i))
            {
                Vector3D dual = Vector3D.From(cell.GetReciprocalVector(i)) / Math.Tau;
                axes[i] = new(Vector3D.From(cell.GetVector(i)), dual, IsOpen: false, 0, 1);
            }
            else
            {
                var direction = Vector3D.From(cell.GetOpenDirection(i));
                double[] heights =
                    [.. Cells.Heights(structure.Positions.Span, cell.GetOpenDirection(i)).DefaultIfEmpty()];
                axes[i] = new(direction, direction, IsOpen: true, heights.Min(), heights.Max());
            }
        }

        double margin = cell.IsOpen()
            ? Math.Max(SiteSpacing.Of(structure), 0.2 * axes.Max(axis => axis.IsOpen ? axis.High - axis.Low : 0))
            : 0;
        return Array.ConvertAll(axes, axis => axis.Widened(margin));
    }

    /// <summary>The same with more room at both ends, if it is open.</summary>
    public CellAxis Widened(double margin) => IsOpen ? this with { Low = Low - margin, High = High + margin } : this;

    /// <summary>The shortest way along this direction from a place to a point or its image.</summary>
    public double Gap(double place, Vector3D point) =>
        IsOpen ? point.Dot(Dual) - place : Math.IEEERemainder(point.Dot(Dual) - place, 1);

    /// <summary>Where a point shows. One on an edge of the cell shows on the opposite edge too.</summary>
    public double[] Places(Vector3D point) => point.Dot(Dual) is var place && IsOpen ? [place]
        : Math.Abs(Gap(0, point)) < 1e-6 ? [0, 1]
        : [place - Math.Floor(place)];
}
