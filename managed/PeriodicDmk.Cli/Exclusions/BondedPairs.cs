using PeriodicDmk.Geometry;
using PeriodicDmk.IO;

namespace PeriodicDmk.Cli.Exclusions;

/// <summary>The 1-2, 1-3 and 1-4 pairs of a file's bonds, as LAMMPS's special_bonds weights them.</summary>
internal static class BondedPairs
{
    public static Problem Scale(Problem problem, double[] scales, CancellationToken cancellation)
    {
        if (problem.UnitCell.Bonds.IsEmpty)
        {
            throw new ArgumentException("--exclude-bonds needs bonds: a LAMMPS data file with a Bonds section.");
        }

        var supercell = new Supercell(problem);
        var graph = new BondGraph(
            problem.Structure.Count, supercell.Replicate(problem.UnitCell.Bonds.Span, []).Sites.Span);

        // Where each site lies from the origin of the walk, along the bonds.
        var reached = new Vector3D[problem.Structure.Count];
        (int First, int Second)? astray = null;
        PairList pairs = graph.Pairs(scales, (origin, from, to, length, isFirst) =>
        {
            // The other copies are like the first.
            cancellation.ThrowIfCancellationRequested();
            if (origin < problem.UnitCell.Count)
            {
                reached[origin] = default;
                Vector3D bond = supercell.Nearest(from, to);
                Vector3D place = reached[from] + bond;
                bool strays = isFirst ? !supercell.IsNearest(place) : (place - reached[to]).Length > 1e-3 * bond.Length;
                reached[to] = isFirst ? place : reached[to];
                astray ??= strays && scales[length - 1] != 1 ? (origin, to % problem.UnitCell.Count) : null;
            }
        });

        return problem.WithPairs(pairs, astray is not (int first, int second) ? [] : [
            $"the bonds join site {first + 1} to an image of site {second + 1} that is not the nearest, and only the " +
            "nearest is excluded or scaled: the cell is too small; --replicate makes room"]);
    }
}
