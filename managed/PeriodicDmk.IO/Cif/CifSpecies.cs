using PeriodicDmk.IO.Readers;
using PeriodicDmk.IO.Text;

namespace PeriodicDmk.IO.Cif;

/// <summary>Tells from a site's type symbol and label what is there, and with what charge.</summary>
internal sealed class CifSpecies
{
    private readonly Draft _draft;
    private readonly HashSet<string> _present;
    private readonly HashSet<string> _userKeys;
    private readonly Dictionary<string, double> _chargeOfType = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, double?> _chargeOfElement = [];
    private readonly Dictionary<string, Part[]> _partsOfType = [];
    private readonly HashSet<string> _speciesNames = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<Kind, int> _kinds = [];
    private readonly HashSet<string> _guesses = [];
    private readonly HashSet<string> _misleadingLabels = [];

    public CifSpecies(CifBlock block, Draft draft, ReadOptions options, IEnumerable<string> formulaElements)
    {
        _draft = draft;
        _present = [.. formulaElements];
        _userKeys = [.. options.Charges?.Keys ?? []];
        ReadTypes(block);
    }

    /// <summary>For each kind its element, or null.</summary>
    public List<string?> KindElements { get; } = [];

    /// <summary>Takes note of a type symbol. All must be declared before any site is identified.</summary>
    public void Declare(ReadOnlySpan<char> type)
    {
        if (!type.IsEmpty && !_partsOfType.GetAlternateLookup<ReadOnlySpan<char>>().ContainsKey(type))
        {
            string symbol = type.ToString();
            Part[] parts = _partsOfType[symbol] = CifSymbol.Mixture(symbol) is { Length: > 0 } mixture
                ? [.. mixture.Select(part => Describe(part.Symbol, isLabel: false) with { Share = part.Share })]
                : [Describe(symbol, isLabel: false)];
            _speciesNames.UnionWith(parts.SelectMany(part => (string[])[part.Name, part.Alias!]));
        }
    }

    /// <summary>Each species of a site: its kind, the file's charge or NaN, and its share of the site.</summary>
    public void Identify(
        ReadOnlySpan<char> type, ReadOnlySpan<char> label, List<(int Kind, double Charge, double Share)> found)
    {
        found.Clear();
        Part[] parts = type.IsEmpty
            ? [Describe(label.ToString(), isLabel: true)]
            : _partsOfType.GetAlternateLookup<ReadOnlySpan<char>>()[type];

        // A site that is labelled Mg may hold Al. A charge for Mg then means the species, not the label.
        bool ownsLabel = type.IsEmpty || !_speciesNames.GetAlternateLookup<ReadOnlySpan<char>>().Contains(label);

        // Each site has a label of its own, which sets it apart only if the user gives that label a charge.
        _ = _userKeys.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(ownsLabel ? label : [], out string? key);
        foreach (Part part in parts)
        {
            var kind = new Kind(part.Name, part.Alias, key) { IsNoElement = part.Element is null };
            if (!_kinds.TryGetValue(kind, out int index))
            {
                _kinds[kind] = index = _draft.AddKind(kind);
                KindElements.Add(part.Element == "D" ? "H" : part.Element);
                if (key is not null && key != part.Element && Elements.OfLabel(key) == key && !type.IsEmpty)
                {
                    _misleadingLabels.Add($"{key} ({part.Name})");
                }
            }

            // In the table of types, an element's symbol never means a label.
            bool byLabel = ownsLabel && _chargeOfType.Count > 0 && Elements.OfAnyCase(label) is null;
            found.Add((index, (byLabel ? ChargeOfType(label) : null) ?? part.Charge ?? double.NaN, part.Share));
        }
    }

    /// <summary>Gives the kinds their final names, and says what was guessed.</summary>
    public void Finish()
    {
        // Magnetite's Fe2+ and Fe3+ are two species; a lone Fe3+ is just Fe.
        HashSet<string> mixed = [.. _draft.Kinds.DistinctBy(kind => (kind.Name, kind.Alias))
            .CountBy(kind => kind.Name).Where(count => count.Value > 1).Select(count => count.Key)];
        for (int i = 0; i < _draft.Kinds.Count; i++)
        {
            if (_draft.Kinds[i] is { Alias: string symbol } kind && mixed.Contains(kind.Name) &&
                Elements.OfLabel(symbol) == kind.Name)
            {
                _draft.Kinds[i] = kind with { Name = symbol };
            }
        }

        if (_guesses.Count > 0)
        {
            _draft.Warn($"not every name is plainly an element; reading {Excerpt.List(_guesses)}");
        }

        if (_misleadingLabels.Count > 0)
        {
            _draft.Warn("a charge given for an element's symbol goes to the site with that label, " +
                $"which holds another species: {Excerpt.List(_misleadingLabels)}");
        }
    }

    private void ReadTypes(CifBlock block)
    {
        CifItem? charges = block.Find("_atom_type_partial_charge", "_atom_type_charge", "_atom_type_oxidation_number");
        CifItem? symbols = charges is null ? null : block.FindBeside(charges, "_atom_type_symbol", "_atom_type_label");
        if (charges is not null && symbols is null)
        {
            _draft.Warn($"{charges.Tag} is ignored, since its loop has no _atom_type_symbol");
        }

        HashSet<string> disputed = [];
        HashSet<string> contrary = [];
        for (int row = 0; row < (symbols?.Count ?? 0); row++)
        {
            if (charges!.OptionalNumber(row) is not double charge)
            {
                continue;
            }

            string symbol = symbols![row].ToString();
            if (_chargeOfType.GetValueOrDefault(symbol, charge) != charge)
            {
                disputed.Add(symbol);
            }

            _chargeOfType[symbol] = charge;
            if (CifSymbol.Charge(symbol, isLabel: false) is double spelt and not 0 && spelt * charge <= 0)
            {
                contrary.Add(symbol);
            }

            // A site of plain Na takes the charge of the type Na+, if that is the only sodium.
            if (Elements.OfAnyCase(CifSymbol.Word(symbol)) is string element &&
                CifSymbol.Charge(symbol, isLabel: false) is not null)
            {
                _chargeOfElement[element] =
                    _chargeOfElement.GetValueOrDefault(element, charge) == charge ? charge : null;
            }
        }

        foreach (string symbol in disputed)
        {
            _chargeOfType.Remove(symbol);
        }

        if (disputed.Count > 0)
        {
            _draft.Warn($"{charges!.Tag} is ignored where one type has two: {Excerpt.List(disputed)}");
        }

        if (contrary.Except(disputed).Except(_userKeys).ToArray() is { Length: > 0 } types)
        {
            _draft.Warn($"{charges!.Tag} overrules the sign that these types spell: {Excerpt.List(types)}");
        }
    }

    private Part Describe(string symbol, bool isLabel)
    {
        (string? element, bool isSure) = CifSymbol.Element(symbol, isLabel, _present);
        string word = CifSymbol.Word(symbol).ToString();
        double? charge = ChargeOfType(symbol) ?? CifSymbol.Charge(symbol, isLabel) ??
            (word == element ? null : ChargeOfType(word));
        bool isNamed =
            charge is not null || _userKeys.Contains(symbol) || (word != element && _userKeys.Contains(word));
        charge ??= element is null ? null : ChargeOfType(element) ?? _chargeOfElement.GetValueOrDefault(element);
        string? alias = !isLabel ? symbol : word == element || Elements.OfLabel(word) is not null ? null : word;

        // A guess that finds no charge is dropped, so that the error asks for Vac and not for vanadium.
        if (element is not null && !isSure && !isNamed && charge is null && _userKeys.Count > 0 &&
            !_userKeys.Contains(element) && !_present.Contains(element))
        {
            return new(isLabel ? word : symbol, alias, null, null);
        }

        if (element is not null && !isSure && !isNamed)
        {
            _guesses.Add($"{(isLabel ? word : symbol)} as {element}");
        }

        return new(element ?? symbol, alias, element, charge);
    }

    private double? ChargeOfType(ReadOnlySpan<char> symbol) =>
        _chargeOfType.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(symbol, out double number) ? number : null;

    private readonly record struct Part(string Name, string? Alias, string? Element, double? Charge, double Share = 1);
}
