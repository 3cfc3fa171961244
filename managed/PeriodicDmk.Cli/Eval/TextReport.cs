using System.Numerics;
using PeriodicDmk.Geometry;
using PeriodicDmk.IO;
using PeriodicDmk.IO.Text;

namespace PeriodicDmk.Cli.Eval;

/// <summary>A frame's report for people.</summary>
internal sealed class TextReport(Report report)
{
    private const int LabelWidth = 12;
    private const int MaxRows = 12;
    private const int MaxSets = 4;
    private const int TableDigits = 7;

    private readonly List<string> _lines = [];
    private readonly Evaluation _evaluation = report.Evaluation;
    private readonly Problem _problem = report.Evaluation.Problem;

    // Two digits more than the tolerance vouches for.
    private readonly int _digits = 2 + (int)Math.Round(-Math.Log10(report.Evaluation.Options.Tolerance));

    public static string Format(Report report) => new TextReport(report).Format();

    private static string Row(params IEnumerable<string> cells) => string.Concat(cells.Select(cell => $" {cell,16}"));

    private static string In(string unit) => unit.Length > 0 ? $" ({unit})" : "";

    private string Format()
    {
        ReportUnits units = _problem.Units;
        Add("Input", report.Frame == 1 ? report.Input : $"{report.Input}, frame {report.Frame}");
        Add("Sites", $"{_problem.Structure.WholeCount} in a {_problem.Dimension}D cell" +
            (_problem.Structure.HasDipoles ? ", with dipoles" : "") +
            (_problem.CountAllTargets() is > 0 and long targets ? $", and {Figure.Count(targets, "target")}" : "") +
            (_problem.Pairs.IsEmpty ? "" : $"; {Figure.Count(_problem.PairScales.Length, "pair")} excluded or scaled"));
        Add("Boundaries", $"{_problem.BoundaryName} (pbc {Cells.Letters(Cells.Periodic(_problem.Structure.Cell))})");
        Add("Units", units.Describe(_problem.Dimension));
        if (_problem.Screening > 0)
        {
            Add("Screening", $"kappa = {Figure.Of(_problem.Screening, 6)}" +
                (units.Length is "" ? "" : $" per {units.Length}"));
        }

        for (int set = 0; set < Math.Min(_problem.Sets, MaxSets); set++)
        {
            AddSet(set);
        }

        if (_problem.Sets > MaxSets)
        {
            _lines.AddRange($"and {Figure.Count(_problem.Sets - MaxSets, "more set")}; -o and --json give all", "");
        }

        AddRun();
        return (report.Frame > 1 ? Environment.NewLine : "") + string.Join(Environment.NewLine, _lines);
    }

    private void AddSet(int set)
    {
        (Problem problem, SiteResults results) = (_problem.OfSet(set), _evaluation.ResultsOf(set));
        ReportUnits units = problem.Units;
        if (_problem.Structure.SetCount is int sets)
        {
            Add("Set", $"{set} of 0 to {sets - 1}");
        }

        Add("Net charge", Figure.Of(_evaluation.Fastest.Totals[set].NetCharge, 6));
        Add("Energy", results.Energy is double energy
            ? $"{Figure.Of(energy, _digits)} {units.Energy}"
            : problem.IsComplex ? "none, as the problem is complex"
            : $"none, as only the {(results.ForcesOnly ? "forces" : "targets")} are computed");
        if (report.Madelung is Madelung madelung)
        {
            Add("Madelung",
                $"M = {Figure.Of(madelung.Constant, _digits)}, r0 = {Figure.Of(madelung.Distance, 6)} {units.Length}");
            Add("", Madelung.Convention);
        }

        if (SlabProfile.Of(problem) is SlabProfile slab)
        {
            string normal = string.Join(", ", slab.Normal.Select(x => Figure.Of(Math.Round(x, 6), 6)));
            string unit = units.Energy is "" ? "" : $" e {units.Length}";
            Add("Dipole", $"{Figure.Of(slab.Dipole, TableDigits)}{unit} per cell, along ({normal})");
            Add("Step", $"{Figure.Of(slab.Step, TableDigits)} {units.Potential}".TrimEnd() +
                $" in the mean potential, from below the {problem.BoundaryName} to above it");
        }

        AddForces(problem, results);
        _lines.Add("");
        if (!results.ForcesOnly)
        {
            AddPotentials(problem, results);
        }
    }

    private void Add(string label, string text) => _lines.Add($"{label,-LabelWidth}{text}".TrimEnd());

    private void AddForces(Problem problem, SiteResults results)
    {
        int dimension = problem.Dimension;
        bool hasForces = results.ForcesOnly || problem.Structure.HasDipoles;
        ReadOnlySpan<double> vectors = (hasForces ? results.Forces : results.Gradients).Span;
        if (problem.Structure.Any(!vectors.IsEmpty) && !problem.IsComplex)
        {
            double largest = 0;
            for (int site = 0; site < problem.Structure.Count; site++)
            {
                double factor = hasForces ? 1 : Math.Abs(problem.Structure.Charges.Span[site]);
                largest = Math.Max(largest, factor * Vector3D.From(vectors.Slice(site * dimension, dimension)).Length);
            }

            largest = problem.Structure.Collect(largest).Max();
            ReportUnits units = problem.Units;
            Add("Max force",
                $"{Figure.Of(largest, TableDigits)} {(units.Energy is "" ? "" : $"{units.Energy}/{units.Length}")}");
        }

        foreach ((int index, double[] row) in results.Virial.ToArray().Chunk(dimension).Index())
        {
            Add(index == 0 ? "Virial" : "", Row(row.Select(entry => Figure.Of(entry, TableDigits))));
        }
    }

    private void AddPotentials(Problem problem, SiteResults results)
    {
        var groups = new OrderedDictionary<string, Tally>(StringComparer.Ordinal);
        ReadOnlySpan<string> species = problem.Structure.Species.Span;
        for (int site = 0; site < (results.TargetsOnly ? 0 : problem.Structure.Count); site++)
        {
            string name = species.IsEmpty ? "all" : species[site];
            if (!groups.TryGetValue(name, out Tally? tally))
            {
                groups.Add(name, tally = new Tally());
            }

            tally.Add(problem.Charge(site), _evaluation.Value(results.Potentials, site), problem.IsComplex);
        }

        var targets = new Tally();
        for (int target = 0; target < problem.TargetCount; target++)
        {
            targets.Add(0, _evaluation.Value(results.TargetPotentials, target), problem.IsComplex);
        }

        // Divided sites have no species.
        targets = targets.OfAll(problem.Structure);
        if (problem.Structure.Division is { Sites: > 0 } && !results.TargetsOnly)
        {
            groups["all"] = groups.GetValueOrDefault("all", new()).OfAll(problem.Structure);
        }

        string quantity = problem.IsComplex ? "Magnitude of the potential" : "Potential";
        _lines.Add($"{quantity}{In(problem.Units.Potential)} by species");
        Add("", $"{"sites",9}{Row("mean charge", "mean", "lowest", "highest")}");
        foreach ((string name, Tally tally) in groups.Take(MaxRows))
        {
            Add($"  {Excerpt.Of(name)} ", tally.ToString());
        }

        if (groups.Count > MaxRows)
        {
            _lines.Add($"  and {groups.Count - MaxRows} more; -o writes every site");
        }

        if (problem.CountAllTargets() > 0)
        {
            Add("  targets", targets.ToString());
        }

        _lines.Add("");
    }

    private void AddRun()
    {
        (_, SolverPlan plan, TimeSpan setup, TimeSpan evaluate) = _evaluation.Fastest;
        Add("Tolerance", Figure.Of(_evaluation.Options.Tolerance, 6));
        if (report.Check is EwaldCheck check)
        {
            IEnumerable<string> errors =
                check.Errors.Select(error => $"{error.Name.Replace('_', ' ')} {Figure.Of(error.Value, 2)}");
            Add("Error", $"{string.Join(", ", errors)} (against Ewald, at {Figure.Count(check.SampleSize, "point")})");
        }

        Add("Plan",
            $"cutoff {Figure.Of(plan.Cutoff, 4)}, leaf size {plan.LeafSize}, {Figure.Count(plan.Levels, "level")}, " +
            $"grid {string.Join(" x ", plan.Grid)}, {Figure.Count(plan.ImageCount, "image")}");
        Add("Time",
            $"{Figure.Of(setup.TotalSeconds, 3)} s set-up, {Figure.Of(evaluate.TotalSeconds, 3)} s evaluation, " +
            (_problem.Team is { } team ? $"{Figure.Count(team.Ranks.Size, "rank")} of " : "") +
            $"{Figure.Count(plan.Threads, "thread")}, {NativeRuntime.CpuLevel}");
    }

    private sealed class Tally
    {
        private long _count;
        private Complex _charge;
        private double _sum;
        private double _lowest = double.PositiveInfinity;
        private double _highest = double.NegativeInfinity;

        public void Add(Complex charge, Complex potential, bool byMagnitude)
        {
            double value = byMagnitude ? potential.Magnitude : potential.Real;
            (_count, _charge, _sum) = (_count + 1, _charge + charge, _sum + value);
            (_lowest, _highest) = (Math.Min(_lowest, value), Math.Max(_highest, value));
        }

        public Tally OfAll(PeriodicStructure structure) => new()
        {
            _count = structure.Sum(_count),
            _charge = structure.Sum(_charge),
            _sum = structure.Sum(_sum),
            _lowest = structure.Collect(_lowest).Min(),
            _highest = structure.Collect(_highest).Max(),
        };

        public override string ToString() => $"{_count,9}" + Row(
            Figure.Of(_charge / _count, 5),
            Figure.Of(_sum / _count, TableDigits),
            Figure.Of(_lowest, TableDigits),
            Figure.Of(_highest, TableDigits));
    }
}
