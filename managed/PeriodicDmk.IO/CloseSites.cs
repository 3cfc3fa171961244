using System.Numerics;
using PeriodicDmk.IO.Text;
using static System.FormattableString;

namespace PeriodicDmk.IO;

/// <summary>Finds the sites that are implausibly close, and are neither an excluded pair nor share a place.</summary>
internal sealed partial class CloseSites
{
    // The shortest bond, that of hydrogen, is 0.74 angstrom.
    private const double LeastAngstroms = 0.5;

    // Bins are this many times the distance sought, so that most sites need look into few besides their own.
    private const int BinWidth = 6;
    private const int MaxPairs = 1000;
    private const double OpenPeriod = 1e6;

    private readonly PeriodicStructure _structure;
    private readonly ReadOnlyMemory<int> _excluded;
    private readonly int _dimension;
    private readonly double[] _vectors = new double[9];
    private readonly double[] _duals = new double[9];
    private readonly long[] _bins = [1, 1, 1];
    private readonly double[] _reach = new double[3];
    private readonly double _limit;
    private long[]? _excludedKeys;
    private (double Distance, long First, long Second) _closest = (double.PositiveInfinity, 0, 0);
    private int _count;

    /// <summary>Searches a structure.</summary>
    /// <param name="structure">The sites.</param>
    /// <param name="basis">A basis of its lattice. One that is thinner than twice the distance may hide a pair.</param>
    /// <param name="lengthUnit">In angstroms. With none, the limit is a distance that random points keep.</param>
    /// <param name="excluded">Two sites for each pair that may be as close as it likes.</param>
    public CloseSites(
        PeriodicStructure structure, Lattice basis, double? lengthUnit, ReadOnlyMemory<int> excluded = default)
    {
        (_structure, _excluded, _dimension) = (structure, excluded, basis.Dimension);
        _limit = LeastAngstroms / lengthUnit ??
            0.1 * SiteSpacing.Of(structure) / Math.Pow(structure.WholeCount, 2.0 / 3);
        for (int axis = 0; axis < _dimension; axis++)
        {
            // Along an open direction the bins repeat all the same, but with no vector a pair has no images.
            bool repeats = basis.IsPeriodic(axis);
            (repeats ? basis.GetVector(axis) : []).CopyTo(_vectors.AsSpan(3 * axis));
            double[] dual = repeats
                ? Array.ConvertAll(basis.GetReciprocalVector(axis).ToArray(), x => x / Math.Tau)
                : Array.ConvertAll(basis.GetOpenDirection(axis).ToArray(), x => x / (OpenPeriod * _limit));
            dual.CopyTo(_duals, 3 * axis);
            _reach[axis] = Math.Min(1, _limit * Math.Sqrt(dual.Sum(x => x * x)));
            _bins[axis] = (long)Math.Clamp(1 / (BinWidth * _reach[axis]), 1, 1e12);
        }

        if (structure.Division is Division division)
        {
            SearchAcross(division);
        }
        else
        {
            Search(structure.Positions.Span, excluded.Length, Judge);
        }

        if (_count > 0)
        {
            string unit = Lengths.Name(lengthUnit) is { Length: > 0 } name ? $" {name}" : "";
            string others =
                _count == 1 ? "" : $", the closest of {(_count < MaxPairs ? "" : "at least ")}{_count} pairs";
            Warning = $"sites {Describe(_closest.First)} and {Describe(_closest.Second)} are implausibly close: " +
                Invariant($"{_closest.Distance:G3}{unit} apart{others}; look for a repeated site, a wrong cell or ") +
                "unit, or a pair that should be excluded";
        }
    }

    /// <summary>Null where no sites are too close.</summary>
    public string? Warning { get; }

    /// <summary>The pairs at one place that are meant to be so.</summary>
    public long IntendedCoincidences { get; private set; }

    private static long Key(long first, long second) => (Math.Min(first, second) << 32) + Math.Max(first, second);

    /// <summary>Hashes the bin that takes the other number along each axis whose bit is set.</summary>
    private static ulong HashOfCorner(int corner, Span<long> own, Span<long> other) =>
        (ulong)((corner & 1) == 0 ? own : other)[0] * 0x9E3779B97F4A7C15 +
        (ulong)((corner & 2) == 0 ? own : other)[1] * 0xC2B2AE3D27D4EB4F +
        (ulong)((corner & 4) == 0 ? own : other)[2] * 0xD6E8FEB86659FD93;

    private string Describe(long site) =>
        _structure.Species.IsEmpty ? $"{site + 1}" : $"{site + 1} ({Excerpt.Of(_structure.Species.Span[(int)site])})";

    // Each site meets the earlier ones in the bins within its reach, and then joins its own bin's chain.
    private void Search(ReadOnlySpan<double> positions, int excused, Action<Pair> found)
    {
        int count = positions.Length / _dimension;
        var heads = new int[BitOperations.RoundUpToPowerOf2((uint)count + 2)];
        int[] links = GC.AllocateUninitializedArray<int>(count);
        int shift = 64 - BitOperations.Log2((uint)heads.Length);
        Span<long> own = [0, 0, 0];
        Span<long> other = [0, 0, 0];
        Span<int> slots = stackalloc int[8];

        // Only a crowd of sites that may all be close, or a cell far thinner than its bins, costs more than this.
        long budget = 10_000_000 + 200L * count + excused;
        for (int site = 0; site < count && _count < MaxPairs && budget > 0; site++)
        {
            int split = Locate(positions.Slice(site * _dimension, _dimension), _bins, own, other);
            int used = 0;
            for (int corner = split; ; corner = (corner - 1) & split)
            {
                int slot = (int)(HashOfCorner(corner, own, other) >> shift);
                bool seen = slots[..used].Contains(slot);
                slots[used++] = slot;
                for (int met = seen ? 0 : heads[slot]; met > 0; met = links[met - 1], budget--)
                {
                    Compare(positions, met - 1, site, found);
                }

                if (corner == 0)
                {
                    (links[site], heads[slot]) = (heads[slot], site + 1);
                    break;
                }
            }
        }
    }

    /// <summary>Finds a point's bin, and returns a bit for each axis along which it reaches into another.</summary>
    private int Locate(ReadOnlySpan<double> point, long[] binCounts, Span<long> own, Span<long> other)
    {
        int split = 0;
        for (int axis = 0; axis < point.Length; axis++)
        {
            double fraction = Fraction(axis, point[0], point[1], point.Length == 3 ? point[2] : 0);
            long bins = binCounts[axis];
            double place = (fraction - Math.Floor(fraction)) * bins;
            long bin = own[axis] = Math.Clamp((long)place, 0, bins - 1);
            double reach = _reach[axis] * bins;
            other[axis] = place - bin < reach ? (bin == 0 ? bins : bin) - 1
                : bin + 1 - place < reach ? (bin + 1 == bins ? 0 : bin + 1)
                : bin;
            split |= other[axis] == bin ? 0 : 1 << axis;
        }

        return split;
    }

    private double Fraction(int axis, double x, double y, double z) =>
        _duals[3 * axis] * x + _duals[3 * axis + 1] * y + _duals[3 * axis + 2] * z;

    private void Compare(ReadOnlySpan<double> positions, int first, int second, Action<Pair> found)
    {
        ReadOnlySpan<double> p = positions.Slice(first * _dimension, _dimension);
        ReadOnlySpan<double> q = positions.Slice(second * _dimension, _dimension);
        (double x, double y, double z) = (p[0] - q[0], p[1] - q[1], _dimension == 3 ? p[2] - q[2] : 0);
        (double a, double b, double c) =
            (Math.Round(Fraction(0, x, y, z)), Math.Round(Fraction(1, x, y, z)), Math.Round(Fraction(2, x, y, z)));
        x -= a * _vectors[0] + b * _vectors[3] + c * _vectors[6];
        y -= a * _vectors[1] + b * _vectors[4] + c * _vectors[7];
        z -= a * _vectors[2] + b * _vectors[5] + c * _vectors[8];
        double squared = x * x + y * y + z * z;
        if (!(squared < _limit * _limit))
        {
            return;
        }

        double distance = Math.Sqrt(squared);
        double size = _vectors.Sum(Math.Abs) + Math.Abs(p[0]) + Math.Abs(p[1]) + Math.Abs(p[^1]);
        found(new(first, second, distance, Coincides: distance <= 1e-14 * size));
    }

    private void Judge(Pair pair)
    {
        if (ShareAPlace(pair.First, pair.Second) || IsExcluded(pair.First, pair.Second))
        {
            IntendedCoincidences += pair.Coincides ? 1 : 0;
            return;
        }

        _count = Math.Min(_count + 1, MaxPairs);
        _closest = pair.Distance < _closest.Distance ? (pair.Distance, pair.First, pair.Second) : _closest;
    }

    // Occupancies are refined and rounded, so those of one place may add up to a little over 1.
    private bool ShareAPlace(long first, long second) => _structure.Occupancies.Span is { IsEmpty: false } shares &&
        shares[(int)first] + shares[(int)second] <= 1.1;

    private bool IsExcluded(long first, long second)
    {
        if (_excludedKeys is null)
        {
            _excludedKeys = new long[_excluded.Length / 2];
            for (int i = 0; i < _excludedKeys.Length; i++)
            {
                _excludedKeys[i] = Key(_excluded.Span[2 * i], _excluded.Span[2 * i + 1]);
            }

            Array.Sort(_excludedKeys);
        }

        return Array.BinarySearch(_excludedKeys, Key(first, second)) >= 0;
    }

    private readonly record struct Pair(long First, long Second, double Distance, bool Coincides);
}
