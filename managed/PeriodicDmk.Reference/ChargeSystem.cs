using PeriodicDmk.Reference.Summation;
using PeriodicDmk.Reference.Systems;

namespace PeriodicDmk.Reference;

/// <summary>Real charges, and perhaps dipoles, in a cell. The arrays are held, not copied.</summary>
public sealed class ChargeSystem
{
    /// <summary>Joins a cell of d vectors, d coordinates for each source, and the charges.</summary>
    public ChargeSystem(double[] cell, double[] positions, double[] charges)
    {
        ArgumentNullException.ThrowIfNull(positions);
        ArgumentNullException.ThrowIfNull(charges);
        Dimension = ReducedCell.DimensionOf(cell);
        if (positions.Length != (long)Dimension * charges.Length)
        {
            throw new ArgumentException(
                $"{charges.Length} charges in {Dimension}D do not go with {positions.Length} coordinates.",
                nameof(positions));
        }

        (Cell, Positions, Charges) = (cell, positions, charges);
        Periodic = [.. Enumerable.Repeat(true, Dimension)];
    }

    /// <summary>2 or 3.</summary>
    public int Dimension { get; }

    /// <summary>The lattice vectors, one after the other.</summary>
    public double[] Cell { get; }

    /// <summary>The Cartesian coordinates, interleaved.</summary>
    public double[] Positions { get; }

    /// <summary>One charge per source.</summary>
    public double[] Charges { get; }

    /// <summary>d components per source, or none.</summary>
    public double[] Dipoles
    {
        get;
        init
        {
            CheckDipoles(value, Count, Dimension);
            field = value;
        }
    } = [];

    /// <summary>The inverse screening length kappa of the Yukawa kernel; 0 for Laplace's.</summary>
    public double Screening
    {
        get;
        init => field = double.IsFinite(value) && value >= 0
            ? value
            : throw new ArgumentException($"The screening must be finite and not negative, not {value}.");
    }

    /// <summary>The scaled pairs, which act at the sources and not at separate targets.</summary>
    public IReadOnlyList<ScaledPair> Pairs { get; init; } = [];

    /// <summary>
    /// Whether each vector of the cell is a period, as by default. The others are ignored, and the directions
    /// orthogonal to the periods are open.
    /// </summary>
    public IReadOnlyList<bool> Periodic
    {
        get;
        init => field = value.Count == Dimension
            ? value
            : throw new ArgumentException($"A {Dimension}D cell has {Dimension} directions, not {value.Count}.");
    }

    /// <summary>The number of sources.</summary>
    public int Count => Charges.Length;

    /// <summary>The volume, area or length that the periods span; 1 in free space.</summary>
    public double Volume => Reduced().Volume;

    /// <summary>
    /// The mean distance a between sources: N a^d is the <see cref="Volume"/> times max(H, a) for each open direction,
    /// H being the sources' extent along it. Sources at one place in free space have no such length, and get 1.
    /// </summary>
    public double Spacing => Reduced().Spacing(Positions);

    /// <summary>Makes a system from fractional coordinates.</summary>
    public static ChargeSystem FromFractional(double[] cell, ReadOnlySpan<double> fractional, double[] charges) =>
        new(cell, Transform(fractional, cell), charges);

    /// <summary>Replaces each vector v by sum_i v_i row_i, for a d x d matrix given row by row.</summary>
    public static double[] Transform(ReadOnlySpan<double> vectors, ReadOnlySpan<double> rows)
    {
        double[] result = new double[vectors.Length];
        Transform(vectors, rows, result);
        return result;
    }

    internal static void Transform(ReadOnlySpan<double> vectors, ReadOnlySpan<double> rows, Span<double> result)
    {
        int d = ReducedCell.DimensionOf(rows);
        result.Clear();
        for (int start = 0; start < vectors.Length; start += d)
        {
            for (int i = 0; i < d; i++)
            {
                for (int k = 0; k < d; k++)
                {
                    result[start + k] += vectors[start + i] * rows[(i * d) + k];
                }
            }
        }
    }

    /// <summary>The same sources and pairs, under other boundary conditions.</summary>
    public ChargeSystem WithPeriodic(params bool[] periodic) => Copy(periodic: periodic);

    /// <summary>The same system with another <see cref="Screening"/>.</summary>
    public ChargeSystem WithScreening(double kappa) => Copy(screening: kappa);

    /// <summary>The same system with other dipoles, or none. For dipoles alone, give it zero charges.</summary>
    public ChargeSystem WithDipoles(double[] dipoles) =>
        Copy(dipoles: dipoles ?? throw new ArgumentNullException(nameof(dipoles)));

    /// <summary>The same system with other charges.</summary>
    public ChargeSystem WithCharges(double[] charges) =>
        Copy(charges: charges ?? throw new ArgumentNullException(nameof(charges)));

    /// <summary>The same system with its sources at other places.</summary>
    public ChargeSystem WithPositions(double[] positions) =>
        Copy(positions: positions ?? throw new ArgumentNullException(nameof(positions)));

    /// <summary>The same system with other scaled pairs.</summary>
    public ChargeSystem WithPairs(params ScaledPair[] pairs) => Copy(pairs: pairs);

    /// <summary>The cell and the positions transformed by a d x d matrix. The dipoles stay as they are.</summary>
    public ChargeSystem Strained(double[] rows) => Copy(Transform(Cell, rows), Transform(Positions, rows));

    /// <summary>The forces -q grad Phi - (Hessian) m in a field at the sources, d values each.</summary>
    public double[] Forces(Field<double> field)
    {
        CheckField(field, needsHessians: Dipoles.Length > 0);
        int d = Dimension;
        double Pull(int i) => Dipoles.Length == 0
            ? 0
            : Enumerable.Range(0, d).Sum(k => field.Hessians[(i * d) + k] * Dipoles[(i / d * d) + k]);
        return [.. field.Gradients.Select((slope, i) => (-Charges[i / d] * slope) - Pull(i))];
    }

    /// <summary>The torques -m x grad Phi in a field at the sources: three values each, or one in 2D.</summary>
    public double[] Torques(Field<double> field)
    {
        CheckField(field, needsHessians: false);
        double[] dipoles = Dipoles.Length > 0 ? Dipoles : new double[Positions.Length];
        return [.. Enumerable.Range(0, Count).SelectMany(j => Triple.Read(field.Gradients, j, Dimension)
            .Cross(Triple.Read(dipoles, j, Dimension)).ToArray().Skip(Dimension == 2 ? 2 : 0))];
    }

    /// <summary>
    /// The system with each coordinate moved at random by up to two ulp of the cell's size or, with open directions, of
    /// itself if that is larger.
    /// </summary>
    public ChargeSystem Blurred()
    {
        var random = new SeededRandom(0xB1);
        ReducedCell cell = Reduced();
        double Blur(double x)
        {
            double size = Math.Max(cell.Size, cell.IsOpen ? Math.Abs(x) : 0);
            double blur = 2 * (Math.BitIncrement(size) - size);
            return x + random.Uniform(-blur, blur);
        }

        return WithPositions(Array.ConvertAll(Positions, Blur));
    }

    /// <summary>A supercell of so many copies along each period. Each copy lists the sources in order.</summary>
    public ChargeSystem Replicate(params ReadOnlySpan<int> copies)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(copies.Length, Dimension);
        if (Pairs.Count > 0)
        {
            throw new InvalidOperationException("A system with scaled pairs cannot be replicated.");
        }

        double[] cell = [.. Cell];
        double[] positions = Positions;
        for (int axis = 0; axis < Dimension; axis++)
        {
            if (!Periodic[axis])
            {
                ArgumentOutOfRangeException.ThrowIfNotEqual(copies[axis], 1, nameof(copies));
                continue;
            }

            double[] step = Cell[(axis * Dimension)..((axis + 1) * Dimension)];
            double[] layer = positions;
            positions = [.. Enumerable.Range(0, copies[axis])
                .SelectMany(n => layer.Select((x, i) => x + (n * step[i % Dimension])))];
            for (int k = 0; k < Dimension; k++)
            {
                cell[(axis * Dimension) + k] *= copies[axis];
            }
        }

        int total = positions.Length / Math.Max(Positions.Length, 1);
        double[] Repeat(double[] values) => [.. Enumerable.Repeat(values, total).SelectMany(copy => copy)];
        return Copy(cell, positions, Repeat(Charges), Repeat(Dipoles));
    }

    internal static void CheckDipoles(double[] dipoles, int count, int dimension)
    {
        ArgumentNullException.ThrowIfNull(dipoles);
        if (dipoles.Length > 0 && dipoles.Length != (long)dimension * count)
        {
            throw new ArgumentException(
                $"{count} sources in {dimension}D do not go with {dipoles.Length} dipole components.", nameof(dipoles));
        }

        if (!dipoles.All(double.IsFinite))
        {
            throw new ArgumentException("A dipole is not finite.", nameof(dipoles));
        }
    }

    internal ReducedCell Reduced() => new(Cell, Periodic);

    private void CheckField(Field<double> field, bool needsHessians)
    {
        ArgumentNullException.ThrowIfNull(field);
        if (field.Gradients.Length != Positions.Length)
        {
            throw new ArgumentException("The field needs a gradient at each source.", nameof(field));
        }

        if (needsHessians && field.Hessians.Length != Dimension * Positions.Length)
        {
            throw new ArgumentException("The forces on dipoles need a Hessian at each source.", nameof(field));
        }
    }

    private ChargeSystem Copy(
        double[]? cell = null, double[]? positions = null, double[]? charges = null, double[]? dipoles = null,
        double? screening = null, bool[]? periodic = null, ScaledPair[]? pairs = null) =>
        new(cell ?? Cell, positions ?? Positions, charges ?? Charges)
        {
            Dipoles = dipoles ?? Dipoles,
            Screening = screening ?? Screening,
            Periodic = periodic ?? Periodic,
            Pairs = pairs ?? Pairs,
        };
}
