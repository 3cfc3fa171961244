using PeriodicDmk.Geometry;
using PeriodicDmk.IO;

namespace PeriodicDmk.Cli.Exclusions;

/// <summary>The pairs of sites within each molecule, and the signs that the ids do not mean molecules.</summary>
internal sealed class MoleculePairs(Problem problem)
{
    // In angstroms: a virtual site needs no bond, and without any bonds no atom is further from the rest.
    private const double VirtualSiteReach = 1;
    private const double LongestBond = 3;

    private readonly PeriodicStructure _frame = problem.UnitCell;
    private readonly Supercell _supercell = new(problem);
    private readonly BondGraph _bonds = new(problem.UnitCell.Count, problem.UnitCell.Bonds.Span);
    private readonly PairList _pairs = new();
    private int? _inPieces;
    private int? _tooLong;

    private ReadOnlySpan<long> Ids => _frame.Molecules.Span;

    private string Remedy => _frame.Bonds.IsEmpty ? "" : "; --exclude-bonds goes by the bonds";

    public static Problem Exclude(Problem problem, CancellationToken cancellation) =>
        problem.UnitCell.Molecules.Length == problem.UnitCell.Count
            ? new MoleculePairs(problem).Exclude(cancellation)
            : throw new ArgumentException(
                "--exclude-molecules needs molecule ids: LAMMPS's atom style full, or a column named molecule.");

    private Problem Exclude(CancellationToken cancellation)
    {
        int[][] molecules = [.. Enumerable.Range(0, _frame.Count).GroupBy(site => Ids[site])
            .Where(molecule => molecule.Key != 0).Select(molecule => molecule.ToArray())];
        long count = _supercell.CopyCount * molecules.Sum(sites => (long)sites.Length * (sites.Length - 1) / 2);
        if (count > PairList.MaxCount)
        {
            throw new ArgumentException($"The molecules hold {count} pairs; the limit is {PairList.MaxCount}. " +
                "Use --exclude-bonds, or list the bonded ones with --pairs.");
        }

        _pairs.Reserve(count);
        foreach (int[] sites in molecules)
        {
            Vector3D[] places = Assemble(sites, cancellation);
            for (int i = 0; i < sites.Length; i++)
            {
                cancellation.ThrowIfCancellationRequested();
                for (int j = 0; j < i; j++)
                {
                    _supercell.AddCopies(_pairs, sites[j], sites[i], places[i] - places[j], scale: 0);
                    _tooLong ??= _supercell.IsNearest(places[i] - places[j]) ? null : sites[0];
                }
            }
        }

        return problem.WithPairs(_pairs, [.. Warnings(count)]);
    }

    /// <summary>Makes a molecule whole: site by site, along a bond or else across the least gap.</summary>
    private Vector3D[] Assemble(int[] sites, CancellationToken cancellation)
    {
        const double Bonded = -1;
        var places = new Vector3D[sites.Length];
        var gaps = new double[sites.Length];
        Array.Fill(gaps, double.PositiveInfinity);
        List<int> waiting = [.. Enumerable.Range(1, sites.Length - 1)];
        bool hasBonds = Array.Exists(sites, site => !_bonds.Neighbours(site).IsEmpty);
        double? widestGap = (hasBonds ? VirtualSiteReach : LongestBond) / problem.Units.LengthUnit;
        for (int last = 0; waiting.Count > 0; waiting.Remove(last))
        {
            cancellation.ThrowIfCancellationRequested();
            int next = waiting[0];
            foreach (int i in waiting)
            {
                Vector3D step = _supercell.NearestInFrame(sites[last], sites[i]);
                double gap = _bonds.Neighbours(sites[last]).Contains(sites[i]) ? Bonded : step.Length;
                (gaps[i], places[i]) = gap < gaps[i] ? (gap, places[last] + step) : (gaps[i], places[i]);
                next = gaps[i] < gaps[next] ? i : next;
            }

            last = next;
            _inPieces ??= gaps[last] > (widestGap ?? (hasBonds ? 0 : double.PositiveInfinity)) ? sites[0] : null;
        }

        return places;
    }

    private IEnumerable<string> Warnings(long pairCount)
    {
        if (pairCount == 0)
        {
            yield return "--exclude-molecules excludes nothing: no two sites share a molecule id other than 0";
        }

        if (_frame.Format is StructureFormat.Pdb or StructureFormat.Pqr or StructureFormat.Gro)
        {
            yield return "--exclude-molecules takes each residue for a molecule, which a polymer's residues are not";
        }

        int strayBonds =
            _frame.Bonds.ToArray().Chunk(2).Count(bond => Ids[bond[0]] == 0 || Ids[bond[0]] != Ids[bond[1]]);
        if (strayBonds > 0)
        {
            yield return $"the molecule ids contradict the bonds: {Figure.Count(strayBonds, "bond")} in no one " +
                $"molecule, and so not excluded (the id 0 means none){Remedy}";
        }
        else if (pairCount > 0 && _frame.Bonds.IsEmpty && Ids[0] == 0 && Ids.Count(0) > 1)
        {
            yield return $"{Ids.Count(0)} sites have the molecule id 0, which means none; if the ids count from 0, " +
                "the first molecule is not excluded";
        }

        if (_inPieces is int site)
        {
            yield return $"the molecule ids contradict the {(_frame.Bonds.IsEmpty ? "distances" : "bonds")}: the " +
                $"molecule of site {site + 1} is in separate pieces, which are excluded from each other too{Remedy}";
        }

        if (_tooLong is int start)
        {
            yield return $"the molecule of site {start + 1} is longer than half the cell, so a nearest image, which " +
                "is what is excluded, lies in another copy of it; --replicate makes room";
        }
    }
}
