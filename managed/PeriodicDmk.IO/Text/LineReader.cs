using System.Text;

namespace PeriodicDmk.IO.Text;

/// <summary>The one place where bytes become lines: gzip, any Unicode encoding, any line end.</summary>
/// <remarks>It makes no string per line, and leaves the caller's stream open.</remarks>
internal sealed class LineReader : IDisposable
{
    public const int MaxLineLength = 1 << 20;
    private const int BlockSize = 1 << 16;

    private readonly Stream _stream;
    private readonly GzipInput? _gzip;
    private readonly int _headLength;
    private readonly CancellationToken _cancellation;
    private readonly Decoder _decoder;
    private readonly byte[] _bytes = new byte[BlockSize];
    private char[] _chars = new char[2 * BlockSize];
    private Range _line;
    private int _next;
    private int _end;
    private bool _exhausted;

    public LineReader(Stream stream, string name, CancellationToken cancellation)
    {
        _stream = stream;
        _cancellation = cancellation;
        Name = name;
        ReadOnlySpan<byte> head = ReadBlock();
        if (head is [0x1F, 0x8B, ..])
        {
            _stream = _gzip = new GzipInput(head.ToArray(), stream, name);
            head = ReadBlock();
        }

        (ByteCount, _headLength) = (_stream.CanSeek ? _stream.Length : 0, head.Length);
        if (head.IsEmpty)
        {
            throw Error("the file is empty");
        }

        if (Signatures.Refusal(head) is string cause)
        {
            throw Error(cause);
        }

        IsNumPy = head is [(byte)'P', (byte)'K', < 8, < 8, ..] or [0x93, (byte)'N', (byte)'U', (byte)'M', ..];
        _decoder = DetectEncoding(head).GetDecoder();
        _end = _decoder.GetChars(head, _chars, flush: false);
        _next = _end > 0 && _chars[0] == '\uFEFF' ? 1 : 0;
    }

    public string Name { get; }

    /// <summary>The length of the file, or 0 for a pipe or gzip.</summary>
    public long ByteCount { get; }

    /// <summary>Whether the file starts as a zip archive or a NumPy array does.</summary>
    public bool IsNumPy { get; }

    /// <summary>The number of the current line, from 1.</summary>
    public long Number { get; private set; }

    /// <summary>Whether the current line is to be read again.</summary>
    public bool IsPutBack { get; private set; }

    /// <summary>The current line, valid until the next is read.</summary>
    public ReadOnlySpan<char> Line => _chars.AsSpan(_line);

    /// <summary>Before the first line is read, the start of the file.</summary>
    public ReadOnlySpan<char> Head => _chars.AsSpan(_next.._end);

    public bool Next()
    {
        if (IsPutBack)
        {
            IsPutBack = false;
            return true;
        }

        int length = FindLineEnd();
        if (_next == _end)
        {
            _line = default;
            return false;
        }

        // Files joined end to end have a byte-order mark at each joint.
        _line = (_chars[_next] == '\uFEFF' ? _next + 1 : _next)..(_next + length);
        _next += length;
        _next = Math.Min(_end, _next + (Head.StartsWith("\r\n") ? 2 : 1));
        Number++;
        return true;
    }

    public bool NextNonBlank()
    {
        while (Next())
        {
            if (!Line.IsWhiteSpace())
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Makes the next call of <see cref="Next"/> stay on the current line.</summary>
    public void PutBack() => IsPutBack = true;

    /// <summary>The lines after the current one, without moving on; fewer where the file ends.</summary>
    public List<string> Peek(int count)
    {
        while (true)
        {
            List<string> ahead = [];
            foreach (ReadOnlySpan<char> line in Head.EnumerateLines())
            {
                if (ahead.Count == count)
                {
                    return ahead;
                }

                ahead.Add(line.ToString());
            }

            if (_exhausted || Head.Length > MaxLineLength)
            {
                return ahead;
            }

            Refill();
        }
    }

    /// <summary>In place of any lines, the content as a stream that can seek, and the size of its file.</summary>
    public (Stream Content, long FileBytes) Rewind()
    {
        if (_gzip is null)
        {
            _stream.Position = _stream.CanSeek ? 0 : throw Error("NPZ cannot come from a pipe");
            return (_stream, ByteCount);
        }

        var content = new MemoryStream();
        for (ReadOnlySpan<byte> block = _bytes.AsSpan(0, _headLength); !block.IsEmpty; block = ReadBlock())
        {
            _cancellation.ThrowIfCancellationRequested();
            content.Write(content.Length < Array.MaxLength - BlockSize
                ? block
                : throw Error("the limit for NPZ inside gzip is 2 GiB; unpack it first"));
        }

        content.Position = 0;
        return (content, _gzip.PackedBytes);
    }

    public void Dispose() => _gzip?.Dispose();

    public StructureFormatException Error(string cause) => new(Name, Number, cause);

    /// <summary>How many rows to make room for: those claimed, but never more than the file could hold.</summary>
    public int RoomFor(long claimedRows) =>
        claimedRows <= PeriodicStructure.MaxCount
            ? (int)Math.Min(claimedRows, ByteCount / "0 0 0\n".Length)
            : throw Error($"the file claims {claimedRows} atoms; the limit is {PeriodicStructure.MaxCount}");

    // Bytes that are not UTF-8 become U+FFFD: harmless in a comment, and refused in a name or a number.
    private static Encoding DetectEncoding(ReadOnlySpan<byte> head) => head switch
    {
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
        [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
        _ => Encoding.UTF8,
    };

    private ReadOnlySpan<byte> ReadBlock() =>
        _bytes.AsSpan(0, _stream.ReadAtLeast(_bytes, BlockSize, throwOnEndOfStream: false));

    private int FindLineEnd()
    {
        while (true)
        {
            int length = Head.IndexOfAny('\n', '\r');
            if ((length < 0 ? Head.Length : length) > MaxLineLength)
            {
                throw new StructureFormatException(
                    Name, Number + 1, $"the line is longer than the limit of {MaxLineLength} characters");
            }

            // A CR at the end of the buffer may be half of a CRLF.
            if (length >= 0 && (_chars[_next + length] == '\n' || length + 1 < Head.Length))
            {
                return length;
            }

            if (_exhausted)
            {
                return length < 0 ? Head.Length : length;
            }

            Refill();
        }
    }

    private void Refill()
    {
        _cancellation.ThrowIfCancellationRequested();

        // The current line stays, as it must outlast a peek.
        int start = _line.Start.Value;
        _chars.AsSpan(start.._end).CopyTo(_chars);
        (_line, _next, _end) = (..(_line.End.Value - start), _next - start, _end - start);
        if (_chars.Length - _end < BlockSize + 4)
        {
            Array.Resize(ref _chars, 2 * _chars.Length);
        }

        int count = _stream.Read(_bytes);
        _exhausted = count == 0;
        _end += _decoder.GetChars(_bytes.AsSpan(0, count), _chars.AsSpan(_end), _exhausted);
    }
}
