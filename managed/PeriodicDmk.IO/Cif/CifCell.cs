using PeriodicDmk.IO.Readers;
using PeriodicDmk.IO.Symmetry;
using static System.FormattableString;

namespace PeriodicDmk.IO.Cif;

/// <summary>The cell of a data block, and the frame of its Cartesian coordinates.</summary>
internal static class CifCell
{
    private const double VolumeTolerance = 0.01;

    // The matrices are printed to six decimals, which for a large cell is four digits.
    private const double MatrixTolerance = 2e-3;

    private static readonly string[] AngleTags = ["_cell_angle_alpha", "_cell_angle_beta", "_cell_angle_gamma"];

    public static CellMetric Read(CifBlock block, Draft draft)
    {
        CifItem[] edges = [.. "abc".Select(axis => block.Find($"_cell_length_{axis}") ??
            throw draft.Error($"_cell_length_{axis} is missing, so there is no cell"))];
        double[] lengths = [.. edges.Select(edge => edge.OnlyNumber())];
        double[] angles = [.. AngleTags.Select(tag => ReadAngle(block, draft, tag))];
        draft.Vectors = Cells.Vectors(Cells.Checked(
            () => Lattice.FromLengthsAndAngles(lengths[0], lengths[1], lengths[2], angles[0], angles[1], angles[2]),
            cause => edges[0].Error(0, cause)));

        var metric = new CellMetric(draft.Vectors);
        if (block.RemarkedNumber("_cell_volume") is double stated &&
            Math.Abs(metric.Volume - stated) > VolumeTolerance * stated + 0.5)
        {
            draft.Warn(Invariant($"_cell_volume is {stated}, but the lengths and angles that are used give ") +
                Invariant($"{metric.Volume:0.##}"));
        }

        return metric;
    }

    /// <summary>The map from the file's Cartesian coordinates to fractional ones.</summary>
    public static SymmetryOperation ToFractional(CifBlock block, Draft draft, CellMetric metric)
    {
        SymmetryOperation usual = metric.ToCartesian.Inverse();
        SymmetryOperation? stated = ReadMatrix(block, "fract") ?? ReadMatrix(block, "Cartn")?.Inverse();
        if (stated is null)
        {
            SymmetryOperation cell = metric.ToCartesian;
            if (Math.Abs(cell[0, 1]) + Math.Abs(cell[0, 2]) + Math.Abs(cell[1, 2]) > 1e-9 * cell[0, 0] ||
                block.Find("_atom_sites_Cartn_transform_axes") is not null)
            {
                draft.Warn("no matrix says how the Cartesian axes lie; taking a along x, and b in the xy plane");
            }

            return usual;
        }

        // From the file's Cartesian frame to ours, which must be a rigid motion.
        SymmetryOperation motion = metric.ToCartesian * stated;
        SymmetryOperation transposed = SymmetryOperation.Map((row, column) => column < 3 ? motion[column, row] : 0);
        if (!IsNearIdentity(transposed * motion))
        {
            throw draft.Error("the matrix between Cartesian and fractional coordinates is not that of the cell");
        }

        return IsNearIdentity(motion)
            ? SymmetryOperation.Translation(stated[0, 3], stated[1, 3], stated[2, 3]) * usual
            : stated;
    }

    // The dictionary's default is a right angle, but a file that relies on it leaves out all three.
    private static double ReadAngle(CifBlock block, Draft draft, string tag)
    {
        double? angle = block.Find(tag)?.OnlyNumber();
        if (angle is null && AngleTags.Any(block.Mentions))
        {
            draft.Warn($"{tag} has no value; taking 90 degrees");
        }

        return angle ?? 90;
    }

    private static bool IsNearIdentity(SymmetryOperation map) =>
        Enumerable.Range(0, 9).All(i => Math.Abs(map[i / 3, i % 3] - (i / 3 == i % 3 ? 1 : 0)) < MatrixTolerance);

    private static SymmetryOperation? ReadMatrix(CifBlock block, string target)
    {
        string stem = $"_atom_sites_{target}_tran";
        CifItem? Entry(int i, int j) => j < 4
            ? block.Find($"{stem}_matrix_{i}{j}", $"{stem}sf_matrix[{i}][{j}]", $"{stem}sform_mat_{i}{j}")
            : block.Find($"{stem}_vector_{i}", $"{stem}sf_vector[{i}]", $"{stem}sform_vec_{i}");
        return Entry(1, 1) is null
            ? null
            : SymmetryOperation.Map((row, column) => Entry(row + 1, column + 1)?.OnlyNumber() ?? 0);
    }
}
