using PeriodicDmk.Ranks;

namespace PeriodicDmk.IO;

// Rows say nothing of place. So coarse bins are dealt out to the ranks, and each site goes to those that it can reach.
internal sealed partial class CloseSites
{
    // In fine bins: few sites then reach into a second coarse one.
    private const int CoarseWidth = 4;

    /// <summary>The outcome is the first rank's alone, as the excluded pairs are.</summary>
    private void SearchAcross(Division division)
    {
        RankGroup ranks = division.Ranks;
        int excused = ranks.Collect(_excluded.Length).Max();
        (Visit[] leaving, int[] counts) = Route(division);
        Visit[] visits = ranks.Deal<Visit>(leaving, counts);
        var positions = new double[visits.Length * _dimension];
        for (int i = 0; i < positions.Length; i++)
        {
            Visit visit = visits[i / _dimension];
            positions[i] = (i % _dimension) switch { 0 => visit.X, 1 => visit.Y, _ => visit.Z };
        }

        // Visits arrive in the order of the sites, and a pair counts where its later site is at home.
        List<Pair> pairs = [];
        Search(positions, excused, pair =>
        {
            if (visits[pair.Second].IsAtHome)
            {
                pairs.Add(pair with { First = visits[pair.First].Site, Second = visits[pair.Second].Site });
                _count = Math.Max(0, pairs.Count - excused / 2);
            }
        });

        _count = 0;
        Pair[] all = ranks.Deal<Pair>([.. pairs], [pairs.Count, .. new int[ranks.Size - 1]]);
        Array.ForEach([.. all.OrderBy(pair => (pair.Second, pair.First))], Judge);
    }

    // The first pass counts each rank's visits, and the second places them.
    private (Visit[] Visits, int[] Counts) Route(Division division)
    {
        long[] bins = Array.ConvertAll(_bins, fine => Math.Max(1, fine / CoarseWidth));
        (int size, long firstSite) = (division.Ranks.Size, division.FirstSite);
        (int[] counts, int[] next, Visit[] visits) = (new int[size], new int[size], []);
        Span<long> own = [0, 0, 0];
        Span<long> other = [0, 0, 0];
        Span<int> hosts = stackalloc int[8];
        foreach (bool placing in (bool[])[false, true])
        {
            for (int site = 0; site < _structure.Count; site++)
            {
                ReadOnlySpan<double> point = _structure.Positions.Span.Slice(site * _dimension, _dimension);
                int split = Locate(point, bins, own, other);
                for (int corner = 0, used = 0; corner <= split; corner++)
                {
                    int host = (int)Math.BigMul(HashOfCorner(corner, own, other), (ulong)size, out _);
                    if (!hosts[..used].Contains(host))
                    {
                        hosts[used++] = host;
                        if (placing)
                        {
                            visits[next[host]++] = new(firstSite + site, point[0], point[1], point[^1], corner == 0);
                        }
                        else
                        {
                            counts[host]++;
                        }
                    }
                }
            }

            if (!placing)
            {
                (next, visits) = (RankGroup.Starts(counts), new Visit[counts.Sum()]);
            }
        }

        return (visits, counts);
    }

    private readonly record struct Visit(long Site, double X, double Y, double Z, bool IsAtHome);
}
