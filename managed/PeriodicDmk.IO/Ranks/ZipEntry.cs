using System.Text;

namespace PeriodicDmk.IO;

/// <summary>
/// The records of an uncompressed ZIP entry, for a writer that places the bytes itself. Sizes and offsets always take
/// their 64-bit form, so that small files test what large ones need.
/// </summary>
internal sealed record ZipEntry(string Name, long Offset, long Length, uint Crc)
{
    private const ushort Zip64Version = 45;
    private const uint SeeZip64 = uint.MaxValue;

    // 1 January 1980, so that a rerun gives the same file.
    private const uint TimeAndDate = 0x0021_0000;

    /// <summary>What ends an archive, to be written at the given offset.</summary>
    public static byte[] Directory(IReadOnlyList<ZipEntry> entries, long offset) => Record(zip =>
    {
        foreach (ZipEntry entry in entries)
        {
            entry.WriteCentralHeader(zip);
        }

        long size = zip.BaseStream.Position;
        zip.Write("PK\x06\x06"u8);
        zip.Write(44L); // The bytes left in this record.
        zip.Write(Zip64Version);
        zip.Write(Zip64Version);
        zip.Write(0L); // Two disk numbers.
        Array.ForEach([entries.Count, entries.Count, size, offset], (long number) => zip.Write(number));

        zip.Write("PK\x06\x07"u8);
        zip.Write(0); // The disk of the record above, its offset, and the number of disks.
        zip.Write(offset + size);
        zip.Write(1);

        zip.Write("PK\x05\x06"u8);
        zip.Write(0); // Two disk numbers; two counts; the size; the offset; no comment.
        Array.ForEach([SeeZip64, SeeZip64, SeeZip64], (uint field) => zip.Write(field));
        zip.Write((ushort)0);
    });

    public byte[] LocalHeader() => Record(zip =>
    {
        zip.Write("PK\x03\x04"u8);
        WriteDescription(zip, longFields: 2);
        WriteNameAnd(zip, Length, Length);
    });

    private static byte[] Record(Action<BinaryWriter> write)
    {
        var bytes = new MemoryStream();
        using var zip = new BinaryWriter(bytes);
        write(zip);
        return bytes.ToArray();
    }

    private void WriteCentralHeader(BinaryWriter zip)
    {
        zip.Write("PK\x01\x02"u8);
        zip.Write(Zip64Version);
        WriteDescription(zip, longFields: 3);
        zip.Write(new byte[10]); // No comment, the first disk, no attributes.
        zip.Write(SeeZip64);
        WriteNameAnd(zip, Length, Length, Offset);
    }

    private void WriteDescription(BinaryWriter zip, int longFields)
    {
        zip.Write(Zip64Version);
        zip.Write(0); // No flags, no compression.
        Array.ForEach([TimeAndDate, Crc, SeeZip64, SeeZip64], (uint field) => zip.Write(field));
        zip.Write((ushort)Name.Length);
        zip.Write((ushort)(4 + sizeof(long) * longFields));
    }

    private void WriteNameAnd(BinaryWriter zip, params long[] longFields)
    {
        zip.Write(Encoding.ASCII.GetBytes(Name));
        zip.Write((ushort)1); // The tag of the 64-bit fields.
        zip.Write((ushort)(sizeof(long) * longFields.Length));
        Array.ForEach(longFields, zip.Write);
    }
}
