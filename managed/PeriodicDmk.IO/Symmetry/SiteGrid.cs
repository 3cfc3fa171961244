using PeriodicDmk.IO.Readers;

namespace PeriodicDmk.IO.Symmetry;

/// <summary>Points of the unit cell in bins, so that finding a point's neighbours takes constant time.</summary>
internal sealed class SiteGrid(Point reach, int capacity)
{
    // With a multiple of 24 bins, special positions lie at a bin's centre and need one look-up.
    private readonly Point _binCount =
        Point.Of(axis => 24 * Math.Floor(Math.Clamp(1 / (240 * reach[axis]), 1, 40_000)));
    private readonly Dictionary<(int, int, int), int> _lastInBin = new(capacity);
    private readonly Column<(Point Point, int PreviousInBin)> _points = new();
    private readonly List<int> _found = [];

    public int Count => _points.Count;

    /// <summary>The most points that one search has had to look at.</summary>
    public int LargestCrowd { get; private set; }

    public Point this[int index] => _points.Span[index].Point;

    public void Add(Point point)
    {
        (int, int, int) key = Key(Bin(point.X, 0), Bin(point.Y, 1), Bin(point.Z, 2));
        _points.Add((point, _lastInBin.GetValueOrDefault(key, -1)));
        _lastInBin[key] = Count - 1;
    }

    /// <summary>The points within a tolerance that is at most the reach; valid until the next call.</summary>
    public List<int> Near(Point point, Point tolerance)
    {
        _found.Clear();
        (Point low, Point high) = (point - tolerance, point + tolerance);
        int crowd = 0;
        for (int x = Bin(low.X, 0); x <= Bin(high.X, 0); x++)
        {
            for (int y = Bin(low.Y, 1); y <= Bin(high.Y, 1); y++)
            {
                for (int z = Bin(low.Z, 2); z <= Bin(high.Z, 2); z++)
                {
                    int index = _lastInBin.GetValueOrDefault(Key(x, y, z), -1);
                    for (; index >= 0; index = _points.Span[index].PreviousInBin, crowd++)
                    {
                        if (point.OffsetTo(this[index]).IsWithin(tolerance))
                        {
                            _found.Add(index);
                        }
                    }
                }
            }
        }

        LargestCrowd = Math.Max(LargestCrowd, crowd);
        return _found;
    }

    private int Bin(double coordinate, int axis) => (int)Math.Floor(coordinate * _binCount[axis] + 0.5);

    private (int, int, int) Key(int x, int y, int z) => (Wrap(x, 0), Wrap(y, 1), Wrap(z, 2));

    private int Wrap(int bin, int axis) => (bin + (int)_binCount[axis]) % (int)_binCount[axis];
}
