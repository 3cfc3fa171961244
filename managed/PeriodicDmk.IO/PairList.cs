using PeriodicDmk.IO.Readers;

namespace PeriodicDmk.IO;

/// <summary>A growing list of excluded or scaled pairs, laid out as the solver takes them.</summary>
internal sealed class PairList
{
    // A slab under one molecule id would ask for a number of pairs that is quadratic in its size.
    public const long MaxCount = 50_000_000;

    private readonly Column<int> _sites = new();
    private readonly Column<double> _scales = new();

    public ReadOnlyMemory<int> Sites => _sites.Memory;

    public ReadOnlyMemory<double> Scales => _scales.Memory;

    public void Reserve(long count)
    {
        _sites.Reserve(2 * count);
        _scales.Reserve(count);
    }

    public void Add(int first, int second, double scale)
    {
        if (_scales.Count == MaxCount)
        {
            throw new ArgumentException($"There are more excluded pairs than the limit of {MaxCount}.");
        }

        _sites.AddRange([first, second]);
        _scales.Add(scale);
    }
}
