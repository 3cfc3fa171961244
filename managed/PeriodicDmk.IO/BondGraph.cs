namespace PeriodicDmk.IO;

/// <summary>The sites that each site is bonded to.</summary>
internal sealed class BondGraph
{
    private readonly int[] _starts;
    private readonly int[] _neighbours;

    public BondGraph(int siteCount, ReadOnlySpan<int> bonds)
    {
        (_starts, _neighbours) = (new int[siteCount + 1], new int[bonds.Length]);
        foreach (int site in bonds)
        {
            _starts[site]++;
        }

        for (int site = 1; site <= siteCount; site++)
        {
            _starts[site] += _starts[site - 1];
        }

        for (int i = 0; i < bonds.Length; i++)
        {
            _neighbours[--_starts[bonds[i]]] = bonds[i ^ 1];
        }
    }

    /// <summary>One bond of a walk from an origin, and whether no path has reached its end before.</summary>
    public delegate void Step(int origin, int from, int to, int length, bool isFirst);

    public ReadOnlySpan<int> Neighbours(int site) => _neighbours.AsSpan(_starts[site].._starts[site + 1]);

    /// <summary>The pairs whose shortest path has as many bonds as there are scales, or fewer.</summary>
    public PairList Pairs(double[] scales, Step? watch = null)
    {
        var pairs = new PairList();
        int longest = Array.FindLastIndex(scales, scale => scale != 1) + 1;
        var reachedFrom = new int[_starts.Length - 1];
        Array.Fill(reachedFrom, -1);
        List<(int Site, int Length)> queue = [];
        for (int origin = 0; origin < reachedFrom.Length; origin++)
        {
            queue.Clear();
            queue.Add((origin, 0));
            reachedFrom[origin] = origin;
            for (int next = 0; next < queue.Count && queue[next].Length < longest; next++)
            {
                (int from, int length) = queue[next];
                foreach (int to in Neighbours(from))
                {
                    bool isFirst = reachedFrom[to] != origin;
                    watch?.Invoke(origin, from, to, length + 1, isFirst);
                    if (isFirst)
                    {
                        reachedFrom[to] = origin;
                        queue.Add((to, length + 1));
                    }

                    if (isFirst && to > origin && scales[length] != 1)
                    {
                        pairs.Add(origin, to, scales[length]);
                    }
                }
            }
        }

        return pairs;
    }
}
