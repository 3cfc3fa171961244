using System.Numerics;
using PeriodicDmk.Geometry;
using PeriodicDmk.IO;

namespace PeriodicDmk.Cli.Eval;

/// <summary>The Madelung constant of a binary crystal, and the distance that it refers to.</summary>
internal sealed record Madelung(double Constant, double Distance)
{
    public const string Convention =
        "energy per formula unit = -M k |z1 z2| / r0, with r0 the shortest cation-anion distance";

    // A larger cell counts as a crystal only if all its cations are alike.
    private const int MaxUnlikeSites = 200;

    /// <summary>The constant, or null unless the problem is a neutral 3D crystal of two kinds of ion.</summary>
    public static Madelung? Of(Evaluation evaluation)
    {
        Problem problem = evaluation.Problem;
        PeriodicStructure cell = problem.UnitCell;
        if (cell.SetCount is not null || cell.HasDipoles || evaluation.Energies is not [double energy] ||
            problem is not { Dimension: 3, Screening: 0, UnitCell.Molecules.IsEmpty: true } ||
            cell.Any(!problem.Pairs.IsEmpty) ||
            Ion.Find(cell, sign: 1) is not Ion cation || Ion.Find(cell, sign: -1) is not Ion anion ||
            cation.Count + anion.Count != cell.WholeCount ||
            Math.Abs(cation.Count * cation.Charge + anion.Count * anion.Charge) > 1e-6 * cation.Count * cation.Charge)
        {
            return null;
        }

        IEnumerable<int> cations = Enumerable.Range(0, cell.Count).Where(site => cell.Charges.Span[site] > 0);
        if (cell.WholeCount > MaxUnlikeSites)
        {
            ReadOnlyMemory<double> potentials = evaluation.Results.Potentials;
            if (!cell.Any(!potentials.IsEmpty))
            {
                return null;
            }

            double first = cell.Join<double>([.. cations.Take(1).Select(site => potentials.Span[site])])[0];
            double slack = Math.Min(1e-2, 1e-4 + 10 * evaluation.Options.Tolerance) * Math.Abs(first);
            if (cell.Any(cations.Any(site => Math.Abs(potentials.Span[site] - first) > slack)))
            {
                return null;
            }

            cations = cations.Take(1);
        }

        double distance = ShortestBond(cell, cations);
        double formulaUnits = (double)BigInteger.GreatestCommonDivisor(cation.Count, anion.Count) *
            problem.Structure.WholeCount / cell.WholeCount;
        double pairEnergy = problem.Units.System.GetCoulombConstant(3) * cation.Charge * anion.Charge / distance;
        double constant = energy / formulaUnits / pairEnergy;
        return double.IsFinite(constant) && distance > 0 ? new(constant, distance) : null;
    }

    private static double ShortestBond(PeriodicStructure cell, IEnumerable<int> cations)
    {
        var basis = new Brick(cell.Cell);
        Vector3D Position(int site) => Vector3D.From(cell.Positions.Span.Slice(3 * site, 3));
        double shortest = double.PositiveInfinity;
        Vector3D[] centres = cell.Join<Vector3D>([.. cations.Select(Position)]);
        foreach (Vector3D cation in cell.WholeCount > MaxUnlikeSites ? centres[..1] : centres)
        {
            for (int anion = 0; anion < cell.Count; anion++)
            {
                if (cell.Charges.Span[anion] < 0)
                {
                    shortest = basis.ShortestImage(basis.ToAxes(Position(anion) - cation), shortest);
                }
            }
        }

        return cell.Collect(shortest).Min();
    }

    private sealed record Ion(double Charge, long Count)
    {
        /// <summary>The sites whose charge has this sign; null unless they share one charge and one species.</summary>
        public static Ion? Find(PeriodicStructure cell, int sign)
        {
            ReadOnlySpan<double> charges = cell.Charges.Span;
            ReadOnlySpan<string> species = cell.Species.Span;
            (int first, int count) = (-1, 0);
            bool alike = true;
            for (int site = 0; site < charges.Length && alike; site++)
            {
                if (sign * charges[site] > 0)
                {
                    first = count++ == 0 ? site : first;
                    alike = charges[site] == charges[first] && (species.IsEmpty || species[site] == species[first]);
                }
            }

            double[] found = [.. cell.Join<double>(count > 0 ? [charges[first]] : []).Distinct()];
            return !cell.Any(!alike) && found is [double charge] ? new(charge, cell.Sum<long>(count)) : null;
        }
    }
}
