using PeriodicDmk.IO;

namespace PeriodicDmk.Cli.Exclusions;

/// <summary>The pairs of a --pairs file, which is read once for all frames.</summary>
internal sealed class ListedPairs
{
    private readonly string _path;
    private readonly ReadOnlyMemory<int> _sites;
    private readonly ReadOnlyMemory<double> _scales;
    private readonly ReadOnlyMemory<long> _firstIds;

    public ListedPairs(string path, PeriodicStructure firstFrame)
    {
        if (firstFrame.WholeCount > int.MaxValue)
        {
            throw new ArgumentException($"--pairs serves up to {int.MaxValue} sites; C# and C take more.");
        }

        // Any one rank may give the solver a pair.
        (_sites, _scales) = firstFrame.Division is { Ranks.Rank: > 0 }
            ? default
            : StructureFile.ReadPairs(path, (int)firstFrame.WholeCount);
        (_path, _firstIds) = (path, firstFrame.Ids);
    }

    public Problem Apply(Problem problem)
    {
        int[] sites = SitesIn(problem.UnitCell);
        return sites.AsSpan().ContainsAnyExceptInRange(0, int.CreateSaturating(problem.UnitCell.WholeCount - 1))
            ? throw new ArgumentException($"{_path} names a site that a later frame does not have.")
            : problem.Structure.Division is not null ? problem with { Pairs = sites, PairScales = _scales }
            : problem.WithPairs(new Supercell(problem).Replicate(sites, _scales.Span), []);
    }

    // A dump lists its atoms in another order in each frame.
    private int[] SitesIn(PeriodicStructure frame)
    {
        if (_firstIds.IsEmpty || frame.Ids.IsEmpty || frame.Ids.Span.SequenceEqual(_firstIds.Span))
        {
            return _sites.ToArray();
        }

        Dictionary<long, int> siteOfId = [];
        for (int site = 0; site < frame.Count; site++)
        {
            siteOfId[frame.Ids.Span[site]] = site;
        }

        return Array.ConvertAll(_sites.ToArray(), site => siteOfId.GetValueOrDefault(_firstIds.Span[site], -1));
    }
}
