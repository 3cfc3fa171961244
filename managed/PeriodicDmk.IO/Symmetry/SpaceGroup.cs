namespace PeriodicDmk.IO.Symmetry;

/// <summary>A closed set of operations, up to lattice translations.</summary>
internal sealed class SpaceGroup
{
    /// <summary>Eight times the largest space group, for supercell settings.</summary>
    public const int MaxOrder = 1536;

    // The origins that tables and databases use lie on this grid.
    private const int OriginSteps = 24;

    private readonly HashSet<SymmetryOperation> _members;
    private readonly List<SymmetryOperation> _generators;

    private SpaceGroup(SymmetryOperation[] operations, List<SymmetryOperation> generators)
    {
        Operations = operations;
        Rotations = [.. operations.Select(operation => operation.Rotation)];
        _members = [.. operations];
        _generators = generators;
    }

    public static SpaceGroup Trivial { get; } = Generate([])!;

    /// <summary>Those that it was made from in their order, and then their products.</summary>
    public SymmetryOperation[] Operations { get; }

    public HashSet<SymmetryOperation> Rotations { get; }

    public int Order => Operations.Length;

    /// <summary>Whether it has a threefold axis along the cell's diagonal, and is not cubic.</summary>
    public bool IsOnRhombohedralAxes =>
        Rotations.Contains(SymmetryOperation.Parse("z,x,y")!) &&
        !Rotations.Contains(SymmetryOperation.Parse("-x,-y,z")!);

    public IEnumerable<SymmetryOperation> Centrings => Operations.Where(operation => operation.IsTranslation);

    /// <summary>The least group that holds the operations; null if it has more than <see cref="MaxOrder"/>.</summary>
    public static SpaceGroup? Generate(IReadOnlyList<SymmetryOperation> given)
    {
        List<SymmetryOperation> generators = [];
        List<SymmetryOperation> found = [SymmetryOperation.Identity];
        HashSet<SymmetryOperation> members = [.. found];
        foreach (SymmetryOperation operation in given.Where(operation => !members.Contains(operation)))
        {
            generators.Add(operation);
            for (int i = 0; i < found.Count; i++)
            {
                SymmetryOperation member = found[i];
                found.AddRange(generators.Select(generator => generator * member).Where(members.Add));

                // No power of a rotation has a trace beyond 3, and a growing matrix would overflow.
                if (found.Count > MaxOrder || !(Math.Abs(member.Trace) < 3.001))
                {
                    return null;
                }
            }
        }

        return new([.. given.Union(found)], generators);
    }

    public bool Contains(SymmetryOperation operation) => _members.Contains(operation);

    public bool Contains(SpaceGroup other) => other._generators.TrueForAll(Contains);

    /// <summary>Whether the two are the same, or differ only in their origin.</summary>
    public bool IsShiftOf(SpaceGroup other)
    {
        if (Order != other.Order || !Rotations.SetEquals(other.Rotations) || !Centrings.All(other.Contains))
        {
            return false;
        }

        for (int i = 0; i < OriginSteps * OriginSteps * OriginSteps; i++)
        {
            Point shift = new Point(i % OriginSteps, i / OriginSteps % OriginSteps, i / (OriginSteps * OriginSteps)) /
                OriginSteps;
            if (_generators.TrueForAll(generator => other.Contains(Shifted(generator, shift))))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether both have the same point group, along whatever axes.</summary>
    public bool HasClassOf(SpaceGroup other) => RotationTypes().SequenceEqual(other.RotationTypes());

    private static SymmetryOperation Shifted(SymmetryOperation operation, Point shift)
    {
        Point translation = operation.Transform(shift) - shift;
        return SymmetryOperation.Map((row, column) => column < 3 ? operation[row, column] : translation[row]);
    }

    private IEnumerable<(double, double)> RotationTypes() =>
        Rotations.Select(rotation => (Math.Round(rotation.Determinant), Math.Round(rotation.Trace))).Order();
}
