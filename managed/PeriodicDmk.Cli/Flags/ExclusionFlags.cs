using System.CommandLine;
using PeriodicDmk.Cli.Exclusions;

namespace PeriodicDmk.Cli.Flags;

/// <summary>The flags that exclude or scale pairs of sites.</summary>
internal sealed class ExclusionFlags
{
    private readonly Option<string?> _pairs = Flag.Of(
        "--pairs", "FILE", "Rows 'i j' exclude a pair of sites, counted from 0; rows 'i j scale' scale it.",
        Files.RequireInput);

    private readonly Option<bool> _molecules = Flag.Switch(
        "--exclude-molecules", "Exclude every pair of sites that have the same molecule id.");

    private readonly Option<bool> _bonds = Flag.Switch(
        "--exclude-bonds", "Exclude the pairs that one, two or three of a LAMMPS file's bonds join.");

    private readonly Option<double[]?> _bondScales = Flag.Of(
        "--bond-scales", "S12,S13,S14", "Scale those pairs instead, as LAMMPS's special_bonds coul does.",
        text => Flag.NumberList(text) is { Length: 3 } scales ? scales : throw Flag.Not(text, "three scales"));

    public void AddTo(Command command)
    {
        foreach (Option option in (Option[])[_pairs, _molecules, _bonds, _bondScales])
        {
            command.Add(option);
        }
    }

    public string? PairFile(ParseResult parsed) => parsed.GetValue(_pairs);

    /// <summary>Whether the pairs follow from the molecules or the bonds.</summary>
    public bool NeedsTopology(ParseResult parsed) =>
        parsed.GetValue(_molecules) || parsed.GetValue(_bonds) || parsed.GetList(_bondScales) is not null;

    /// <summary>The step that gives each frame its pairs.</summary>
    public Func<Problem, Problem> Read(ParseResult parsed, CancellationToken cancellation)
    {
        (string? file, bool molecules) = (PairFile(parsed), parsed.GetValue(_molecules));
        double[]? scales = parsed.GetList(_bondScales) ?? (parsed.GetValue(_bonds) ? [0, 0, 0] : null);
        ListedPairs? listed = null;
        return (file, molecules, scales) switch
        {
            (null, false, null) => problem => problem,
            (not null, false, null) => problem => (listed ??= new ListedPairs(file, problem.UnitCell)).Apply(problem),
            (null, true, null) => problem => MoleculePairs.Exclude(problem, cancellation),
            (null, false, not null) => problem => BondedPairs.Scale(problem, scales, cancellation),
            _ => throw new ArgumentException(
                "Give only one of --pairs, --exclude-molecules and --exclude-bonds (or --bond-scales)."),
        };
    }
}
