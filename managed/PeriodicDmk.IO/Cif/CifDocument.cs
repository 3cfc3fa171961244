using PeriodicDmk.IO.Text;

namespace PeriodicDmk.IO.Cif;

/// <summary>Hands out the data blocks that have sites, and remembers what matters of the others.</summary>
internal sealed class CifDocument
{
    private readonly LineReader _lines;
    private readonly CifTokenizer _tokens;
    private StructureFormatException? _fault;
    private CifBlock? _next;

    public CifDocument(LineReader lines)
    {
        _lines = lines;
        _tokens = new(lines);
        _tokens.Next();
    }

    /// <summary>Whether a block without sites has stated a symmetry.</summary>
    public bool HasStraySymmetry { get; private set; }

    /// <summary>The line of a block that was passed over though it names atoms. The caller clears it.</summary>
    public long? UnplacedAtoms { get; set; }

    /// <summary>The next block with sites, or null.</summary>
    public CifBlock? Next()
    {
        LookAhead();
        (CifBlock? block, _next) = (_next, null);
        return _fault is null ? block : throw _fault;
    }

    /// <summary>Reads up to the next block with sites. A fault there waits until that block is asked for.</summary>
    public void LookAhead()
    {
        try
        {
            while (_next is null && _fault is null && _tokens.Token != CifToken.End)
            {
                Take(CifBlock.Read(_tokens, _lines));
            }
        }
        catch (StructureFormatException fault)
        {
            _fault = fault;
        }
    }

    private void Take(CifBlock block)
    {
        if (CifSites.FindCoordinates(block) is not null)
        {
            _next = block;
            return;
        }

        HasStraySymmetry |= UnreadTags.NameSymmetry(block);
        UnplacedAtoms ??= UnreadTags.NameAtoms(block) ? block.Line : null;
    }
}
