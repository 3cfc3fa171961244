using PeriodicDmk.IO.Text;

namespace PeriodicDmk.IO.Readers;

/// <summary>PDB and PQR. A frame ends at ENDMDL or END, or where another model or cell starts.</summary>
internal sealed class PdbReader(LineReader lines, bool isPqr, ReadOptions options)
{
    // The records that say nothing of the atoms' places or charges.
    private static readonly string[] Harmless = (
        "REMARK TER ANISOU CONECT HEADER OBSLTE TITLE SPLIT CAVEAT COMPND SOURCE KEYWDS EXPDTA NUMMDL MDLTYP AUTHOR " +
        "REVDAT SPRSDE JRNL DBREF SEQADV SEQRES MODRES HET FORMUL HELIX SHEET TURN SSBOND LINK CISPEP HYDBND SLTBRG " +
        "SITE ORIGX MTRIX MASTER SIGATM SIGUIJ FTNOTE USER #").Split(' ');

    private readonly Fields _fields = new();
    private readonly List<string> _warnings = [];
    private Frame _frame = new(new Draft(lines));
    private PdbCell? _cell;
    private bool _cellsTrail;
    private bool _hasStrayLine;
    private bool _hasUnlistedCopies;

    // Where the first atoms come before any cell, each cell follows its frame.
    private bool TakesTrailingCell => (_cell is null || _cellsTrail) && !_frame.HasCell;

    public static IEnumerable<Draft> Read(LineReader lines, StructureFormat format, ReadOptions options) =>
        options.ChargeColumn?.ToLowerInvariant() is null or "occupancy" or "beta"
            ? new PdbReader(lines, format == StructureFormat.Pqr, options).Read()
            : throw lines.Error("in a PDB file, --charge-column is occupancy or beta");

    public static bool IsAtom(ReadOnlySpan<char> record) => record.StartsWith("ATOM") || record.StartsWith("HETATM");

    private IEnumerable<Draft> Read()
    {
        int lastCount = 0;
        while (lines.NextNonBlank())
        {
            ReadOnlySpan<char> record = lines.Line.TrimStart();
            bool starts = record.StartsWith("MODEL") || (record.StartsWith("CRYST1") && !TakesTrailingCell);
            if (_frame.Draft.Count > 0 && (starts || record.StartsWith("END")))
            {
                ReadFrameEnd(record);
                lastCount = _frame.Draft.Count;
                yield return FinishFrame();
            }
            else
            {
                ReadRecord(record);
            }
        }

        if (_frame.Draft.Count > 0)
        {
            yield return _frame.Draft.Count >= lastCount ? FinishFrame() : throw lines.Error(
                $"the last frame is truncated: it has no end, and {_frame.Draft.Count} atoms instead of {lastCount}");
        }
        else if (lastCount == 0)
        {
            throw lines.Error("there is no ATOM or HETATM record");
        }
    }

    private void ReadFrameEnd(ReadOnlySpan<char> record)
    {
        if (!record.StartsWith("END"))
        {
            lines.PutBack();
        }
        else if (TakesTrailingCell && lines.Peek(1) is [string next] &&
            next.StartsWith("CRYST1", StringComparison.Ordinal))
        {
            lines.Next();
            ReadRecord(next);
        }
    }

    private void ReadRecord(ReadOnlySpan<char> record)
    {
        if (IsAtom(record))
        {
            AddAtom(new PdbAtom(lines, _fields, isPqr));
        }
        else if (record.StartsWith("CRYST1"))
        {
            _cellsTrail |= _cell is null && _frame.Draft.Count > 0;
            (_cell, _frame.HasCell) = (new PdbCell(lines), true);
        }
        else if (record.StartsWith("SCALE") && record[5..] is [>= '1' and <= '3' and char row, ..])
        {
            _cell?.ReadScale(row - '1');
        }
        else if (record.StartsWith("MTRIX") && !_hasUnlistedCopies && record.Length > 9 && record[7..10] is not "  1" &&
            (record.Length < 60 || record[59] != '1'))
        {
            _hasUnlistedCopies = true;
            _warnings.Add("the copies that the MTRIX records describe are not listed, and are left out");
        }
        else if (!_hasStrayLine && !record.StartsWith("END") && !record.StartsWith("MODEL") && !IsHarmless(record))
        {
            _hasStrayLine = true;
            _warnings.Add($"line {lines.Number}, {Excerpt.Quote(record)}, is no PDB record; such lines are ignored");
        }
    }

    private static bool IsHarmless(ReadOnlySpan<char> record)
    {
        foreach (string name in Harmless)
        {
            if (record.StartsWith(name) && !(name == "HET" && record.StartsWith("HETA")))
            {
                return true;
            }
        }

        return false;
    }

    private void AddAtom(PdbAtom atom)
    {
        Draft draft = _frame.Draft;
        _ = lines.RoomFor(draft.Count + 1);
        for (int k = 0; k < 3; k++)
        {
            draft.Positions.Add(lines.Real(atom.Coordinate(k), "a coordinate"));
        }

        _frame.Residues.Add(atom.Name, atom.Residue, atom.Identity, atom.Element);
        bool inOccupancy = isPqr || "occupancy".Equals(options.ChargeColumn, StringComparison.OrdinalIgnoreCase);
        if (inOccupancy || options.ChargeColumn is not null)
        {
            draft.Charges.Add(lines.Real(inOccupancy ? atom.Occupancy : atom.Beta, "the charge"));
        }
        else
        {
            draft.Charges.Add(atom.FormalCharge ?? 0);
            _frame.FormalCharges += atom.FormalCharge is null ? 0 : 1;
        }

        if (isPqr)
        {
            _ = lines.Real(atom.Beta, "the radius");
        }

        // Simulation programs put anything in this column, so it counts only for alternate locations.
        double occupancy = !inOccupancy && Numbers.TryParse(atom.Occupancy, out double value) ? value : 1;
        bool shared = atom.IsAlternate && occupancy is >= 0 and < 1;
        draft.Occupancies.Add(shared ? occupancy : 1);
        _frame.Alternates += shared ? 1 : 0;
        _frame.OddOccupancies += shared || occupancy is 0 or 1 ? 0 : 1;
    }

    private Draft FinishFrame()
    {
        (Frame frame, _frame) = (_frame, new Frame(new Draft(lines)));
        Draft draft = frame.Draft;
        _cell?.ApplyTo(draft);
        _warnings.ForEach(draft.Warn);
        if (!isPqr && options.ChargeColumn is null && frame.FormalCharges == 0)
        {
            draft.Charges.Clear();
        }
        else if (frame.FormalCharges > 0 && frame.FormalCharges < draft.Count)
        {
            draft.Warn($"{frame.FormalCharges} of the {draft.Count} atoms have a formal charge; " +
                "the others are uncharged unless --charge names them");
        }

        if (frame.Alternates > 0)
        {
            draft.Warn($"occupancy scales the charge of {frame.Alternates} atoms in alternate locations");
        }

        if (frame.OddOccupancies > 0)
        {
            draft.Warn($"the occupancies of {frame.OddOccupancies} atoms with no alternate location are ignored");
        }

        return draft;
    }

    private sealed class Frame(Draft draft)
    {
        public Draft Draft { get; } = draft;

        public Residues Residues { get; } = new(draft);

        public bool HasCell { get; set; }

        public int FormalCharges { get; set; }

        public int Alternates { get; set; }

        public int OddOccupancies { get; set; }
    }
}
