using System.IO.Compression;

namespace PeriodicDmk.IO;

/// <summary>An uncompressed entry of an archive. Unlike the entry's own stream, it can seek.</summary>
internal sealed class StoredEntry(Stream file, long start, long length) : Stream
{
    public override bool CanRead => true;

    public override bool CanSeek => true;

    public override bool CanWrite => false;

    public override long Length => length;

    public override long Position { get; set; }

    /// <summary>Opens an entry of the archive in a file. A compressed one can only be read through.</summary>
    public static Stream Open(ZipArchiveEntry entry, Stream file)
    {
        Stream content = entry.Open();
        if (content is DeflateStream || entry.CompressedLength != entry.Length)
        {
            return content;
        }

        // The archive does not tell where an entry starts, but reading a byte of it moves the file there.
        return content.ReadByte() < 0 ? content : new StoredEntry(file, file.Position - 1, entry.Length);
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override int Read(Span<byte> buffer)
    {
        file.Position = start + Position;
        int count = file.Read(buffer[..(int)Math.Clamp(length - Position, 0, buffer.Length)]);
        Position += count;
        return count;
    }

    public override long Seek(long offset, SeekOrigin origin) =>
        Position = offset + origin switch { SeekOrigin.Begin => 0, SeekOrigin.Current => Position, _ => length };

    public override void Flush()
    {
    }

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}
