using PeriodicDmk.IO.Symmetry;
using PeriodicDmk.IO.Text;
using static System.FormattableString;

namespace PeriodicDmk.IO.Cif;

/// <summary>How a cell compares with the formula and Z, from best to worst.</summary>
internal enum FormulaFit
{
    /// <summary>The formula times Z.</summary>
    Exact,

    /// <summary>The formula's proportions where there is no Z; or there is nothing to compare.</summary>
    Unrefuted,

    /// <summary>Nearly the formula times Z, as where some solvent was not located.</summary>
    Near,

    /// <summary>The formula's proportions, but more than Z units.</summary>
    MoreUnits,

    /// <summary>The formula's proportions, but fewer than Z units.</summary>
    FewerUnits,

    Different,
}

/// <summary>What a data block says that its cell holds: the formula, and Z.</summary>
internal sealed class CifContents(CifBlock block)
{
    // The share of the atoms that disorder and unlocated solvent may account for.
    private const double NearShare = 0.15;

    // Formulas and occupancies are rounded to about two decimals.
    private const double Rounding = 0.02;

    private readonly string? _text = block.Remark("_chemical_formula_sum");
    private readonly double? _units = block.RemarkedNumber("_cell_formula_units_Z");
    private readonly Dictionary<string, double> _formula =
        ChemicalFormula.Parse(block.Remark("_chemical_formula_sum")) ?? [];

    public IEnumerable<string> Elements => _formula.Keys;

    /// <summary>The fit, in which hydrogen does not count since X-rays miss it; and any difference, in words.</summary>
    public (FormulaFit Fit, string? Difference) Compare(
        ReadOnlySpan<ListedSite> sites, ReadOnlySpan<Orbit> orbits, List<string?> kindElements)
    {
        if (_formula.Count == 0 || kindElements.Contains(null))
        {
            return (FormulaFit.Unrefuted, null);
        }

        Dictionary<string, double> cell = [];
        bool partial = false;
        for (int i = 0; i < sites.Length; i++)
        {
            string element = kindElements[sites[i].Kind]!;
            cell[element] = cell.GetValueOrDefault(element) + sites[i].Occupancy * orbits[i].Weight * orbits[i].Count;
            partial |= sites[i].Occupancy != 1;
        }

        string[] all = [.. _formula.Keys.Union(cell.Keys).Where(element => element != IO.Elements.Dummy)];
        string[] heavy = all is ["H"] ? all : [.. all.Where(element => element != "H")];
        double Miss(string element, double units) =>
            Math.Abs(cell.GetValueOrDefault(element) / units - _formula.GetValueOrDefault(element));
        bool Fits(string[] elements, double units) => elements.All(element =>
            Miss(element, units) <= Rounding * (1 + (partial ? _formula.GetValueOrDefault(element) : 0)));

        double atoms = heavy.Sum(_formula.GetValueOrDefault);
        double found = heavy.Sum(cell.GetValueOrDefault) / atoms;
        double expected = _units is null ? found : MayBeOfWholeCell(_units.Value) && Fits(heavy, 1) ? 1 : _units.Value;
        FormulaFit fit =
            Fits(heavy, expected) ? expected == _units ? FormulaFit.Exact : FormulaFit.Unrefuted
            : heavy.Sum(element => Miss(element, expected)) <= NearShare * atoms ? FormulaFit.Near
            : Fits(heavy, found) ? found > expected ? FormulaFit.MoreUnits : FormulaFit.FewerUnits
            : FormulaFit.Different;
        if (fit <= FormulaFit.Unrefuted && Fits(all, expected))
        {
            return (fit, null);
        }

        string held = Excerpt.List(cell.Select(count => Invariant($"{count.Key}{count.Value:0.##}")), " ");
        return (fit, $"the cell holds {held}, but _chemical_formula_sum is {Excerpt.Quote(_text)}" +
            (_units is null ? "" : Invariant($" with Z = {_units}")) +
            (fit <= FormulaFit.Unrefuted ? "; only the hydrogen differs" : ""));
    }

    // pymatgen writes the contents of the whole cell as the formula, and their common factor as Z.
    private bool MayBeOfWholeCell(double units) => _formula.Values.All(count => count % units == 0);
}
