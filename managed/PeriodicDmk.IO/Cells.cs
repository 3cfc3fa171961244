using PeriodicDmk.IO.Text;

namespace PeriodicDmk.IO;

/// <summary>Cells as files hold them: a matrix with one lattice vector per row.</summary>
internal static class Cells
{
    /// <summary>The cell that repeats along every row, or along those that are marked.</summary>
    public static Lattice FromRows(ReadOnlySpan<double> rows, bool[]? periodic = null) =>
        Lattice.FromRows(rows, periodic ?? (rows.Length == 4 ? [true, true] : [true, true, true]));

    public static bool[] Periodic(Lattice cell) => [.. Enumerable.Range(0, cell.Dimension).Select(cell.IsPeriodic)];

    public static bool IsOpen(this Lattice cell) => cell.PeriodicCount < cell.Dimension;

    /// <summary>The boundary conditions in letters, such as TTF.</summary>
    public static string Letters(IEnumerable<bool> periodic) => string.Concat(periodic.Select(p => p ? 'T' : 'F'));

    /// <summary>The unit vectors along the open directions.</summary>
    public static double[][] OpenDirections(Lattice cell) => [.. Enumerable.Range(0, cell.Dimension)
        .Where(i => !cell.IsPeriodic(i)).Select(i => cell.GetOpenDirection(i).ToArray())];

    /// <summary>The coordinate of each point along a direction.</summary>
    public static double[] Heights(ReadOnlySpan<double> points, ReadOnlySpan<double> direction)
    {
        var heights = new double[points.Length / direction.Length];
        for (int i = 0; i < heights.Length; i++)
        {
            for (int k = 0; k < direction.Length; k++)
            {
                heights[i] += points[i * direction.Length + k] * direction[k];
            }
        }

        return heights;
    }

    public static double[] Vectors(Lattice cell) =>
        [.. cell.GetVector(0), .. cell.GetVector(1), .. cell.Dimension == 3 ? cell.GetVector(2) : []];

    /// <summary>Makes a cell, and blames the file if there is none such.</summary>
    public static Lattice Checked(Func<Lattice> make, Func<string, StructureFormatException> blame)
    {
        try
        {
            return make();
        }
        catch (ArgumentException error)
        {
            throw blame(Excerpt.Cause(error));
        }
    }

    /// <summary>Turns a point's fractional coordinates into Cartesian ones.</summary>
    public static void ToCartesian(ReadOnlySpan<double> vectors, Span<double> point)
    {
        Span<double> sum = [0, 0, 0];
        for (int i = 0; i < point.Length; i++)
        {
            for (int k = 0; k < point.Length; k++)
            {
                sum[k] += point[i] * vectors[point.Length * i + k];
            }
        }

        sum[..point.Length].CopyTo(point);
    }
}
