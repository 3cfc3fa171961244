using PeriodicDmk.Geometry;
using PeriodicDmk.IO;

namespace PeriodicDmk.Cli.Exclusions;

/// <summary>A frame and its copies: carries a pair of the frame's sites over to every copy.</summary>
internal sealed class Supercell(Problem problem)
{
    private readonly PeriodicStructure _unitCell = problem.UnitCell;
    private readonly Brick _unitBasis = new(problem.UnitCell.Cell);
    private readonly Brick _basis = new(problem.Structure.Cell);
    private readonly int[] _copies = problem.Copies;

    public int CopyCount { get; } = problem.Copies.Aggregate(1, (product, copies) => product * copies);

    /// <summary>From a site of the frame to the nearest image of another.</summary>
    public Vector3D NearestInFrame(int from, int to) => _unitBasis.Nearest(problem.Site(to) - problem.Site(from));

    /// <summary>From a site of the supercell to the nearest image of another.</summary>
    public Vector3D Nearest(int from, int to) => _basis.Nearest(problem.Site(to) - problem.Site(from));

    /// <summary>Whether no other image in the supercell is nearer, so that the solver scales this one.</summary>
    public bool IsNearest(Vector3D separation) => _basis.Nearest(separation).Length >= (1 - 1e-9) * separation.Length;

    /// <summary>Adds, for each copy of the first site, the copy of the second that lies at the separation.</summary>
    public void AddCopies(PairList pairs, int first, int second, Vector3D separation, double scale)
    {
        Span<int> shift = stackalloc int[_copies.Length];
        Vector3D translation = problem.Site(first) + separation - problem.Site(second);
        for (int axis = 0; axis < shift.Length; axis++)
        {
            double cells = translation.Dot(Vector3D.From(_unitCell.Cell.GetReciprocalVector(axis))) / Math.Tau;
            shift[axis] = (int)(Math.Round(cells) % _copies[axis]) + _copies[axis];
        }

        for (int copy = 0; copy < CopyCount; copy++)
        {
            int other = 0;
            for (int axis = 0, stride = CopyCount; axis < shift.Length; axis++)
            {
                stride /= _copies[axis];
                other += stride * ((copy / stride + shift[axis]) % _copies[axis]);
            }

            pairs.Add(copy * _unitCell.Count + first, other * _unitCell.Count + second, scale);
        }
    }

    /// <summary>Carries over pairs that act at their nearest image in the frame. No scales stand for zeros.</summary>
    public PairList Replicate(ReadOnlySpan<int> sites, ReadOnlySpan<double> scales)
    {
        var pairs = new PairList();
        for (int i = 0; i < sites.Length / 2; i++)
        {
            (int first, int second) = (sites[2 * i], sites[2 * i + 1]);
            AddCopies(pairs, first, second, NearestInFrame(first, second), scales.IsEmpty ? 0 : scales[i]);
        }

        return pairs;
    }
}
