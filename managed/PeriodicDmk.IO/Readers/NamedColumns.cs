using PeriodicDmk.IO.Text;

namespace PeriodicDmk.IO.Readers;

/// <summary>Finds the sources among named columns, and points out the ignored columns that might matter.</summary>
internal sealed class NamedColumns
{
    /// <summary>Of several, the earlier wins.</summary>
    public static readonly string[] ChargeNames = ["charge", "charges", "q", "initial_charges", "charge_re"];

    public static readonly string[] MoleculeNames = ["molecule", "mol", "mol-id"];

    private static readonly string[] ChargeStems = ["charge", "mulliken", "hirshfeld", "bader", "ddec", "oxi_state"];

    private static readonly string[] Unsummed = ["occupancy", "occupancies", "occ"];

    private readonly LineReader _lines;
    private readonly List<string> _names;
    private readonly bool _chosen;
    private bool _skipsDipoles;

    /// <summary>Takes a name for each column, or none, and the user's choice of a name or a number.</summary>
    public NamedColumns(LineReader lines, IEnumerable<string> names, int width, string? choice)
    {
        (_lines, _names, _chosen) = (lines, [.. names], choice is not null);
        if (choice is null)
        {
            Charge = ChargeNames.Select(IndexOf).FirstOrDefault(column => column >= 0, -1);
        }
        else if (IndexOf(choice) is >= 0 and int named)
        {
            Charge = named;
        }
        else
        {
            Charge = Numbers.TryParseInteger(choice, out long number) && number >= 1 && number <= width
                ? (int)number - 1
                : throw lines.Error($"there is no column {Excerpt.Quote(choice)} for --charge-column; " + (_names is []
                    ? $"the columns have no names, so give a number from 1 to {width}"
                    : $"give a number from 1, or one of {Excerpt.List(_names.Distinct())}"));
        }
    }

    /// <summary>The column of the charges, or -1.</summary>
    public int Charge { get; }

    /// <summary>The dipoles that <see cref="TakeDipoles"/> took.</summary>
    public DipoleColumns Dipoles { get; private set; } = DipoleColumns.None;

    /// <summary>Takes any dipoles if they are wanted, or if there are no charges to sum in their place.</summary>
    public void TakeDipoles(int dimension, ReadOptions options, bool always = false)
    {
        var found = DipoleColumns.Find(_names, dimension);
        bool takes = always || options.Dipoles || (Charge < 0 && options.Charges is not { Count: > 0 });
        (Dipoles, _skipsDipoles) = takes ? (found, false) : (DipoleColumns.None, found.Real.Length > 0);
    }

    public int IndexOf(string name) => _names.FindIndex(each => each.Equals(name, StringComparison.OrdinalIgnoreCase));

    public void RequireApart(ReadOnlySpan<int> coordinates)
    {
        if (_chosen && coordinates.Contains(Charge))
        {
            throw _lines.Error($"--charge-column names column {Charge + 1}, which holds a coordinate");
        }
    }

    public void Explain(Draft draft)
    {
        string? used = _names.ElementAtOrDefault(Charge);
        string[] others = [.. _names.Distinct().Where(name => name != used)];
        string[] charges = Array.FindAll(others, name => !_chosen && LooksLikeCharge(name.ToLowerInvariant()));
        if (charges.Length > 0 && used is not null)
        {
            draft.Warn($"the charges are taken from the column {Excerpt.Of(used)}, not from {Excerpt.List(charges)}; " +
                "--charge-column chooses");
        }
        else if (charges.Length > 0)
        {
            draft.ChargeHint = $"name their column, as in --charge-column {Excerpt.Of(charges[0])}";
            draft.Warn($"no charges are taken from {Excerpt.List(charges)}; --charge-column would take them");
        }

        // Beside its components, LAMMPS calls a dipole's length mu.
        string[] dipoles = [.. others.Where(name => DipoleColumns.IsName(name.ToLowerInvariant()) &&
            !Dipoles.Holds(_names.IndexOf(name)) && (Dipoles.Real is [] || name != "mu"))];
        if (_skipsDipoles)
        {
            draft.Warn($"the dipoles in {Excerpt.List(dipoles)} are left out; --dipoles adds them to the sum");
        }

        string[] ignored = Array.FindAll(others, name => (!_skipsDipoles && dipoles.Contains(name)) ||
            Unsummed.Contains(name, StringComparer.OrdinalIgnoreCase) || Spelling.IsSlip(name, "frame"));
        if (ignored.Length > 0)
        {
            draft.Warn($"these columns are ignored: {Excerpt.List(ignored)}");
        }
    }

    private static bool LooksLikeCharge(string name) => name != "charge_im" && (
        name is "q" or ['q', '_', ..] or [.., '_', 'q'] || Spelling.IsSlip(name, "charge") ||
        Spelling.IsSlip(name, "charges") || ChargeStems.Any(stem => name.Contains(stem, StringComparison.Ordinal)));
}
