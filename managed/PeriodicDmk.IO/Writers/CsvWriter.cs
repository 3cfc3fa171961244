using PeriodicDmk.IO.Text;

namespace PeriodicDmk.IO.Writers;

/// <summary>One table for all frames, under one header.</summary>
internal sealed class CsvWriter(Stream stream, char separator) : IFrameWriter
{
    private string? _header;
    private int _frame;

    public void Write(PeriodicStructure structure, SiteResults results, CancellationToken cancellation)
    {
        var table = new SiteTable(structure, results);
        bool named = !structure.Species.IsEmpty;
        using StreamWriter writer = SiteTable.OpenText(stream);
        string[] leading = named ? ["frame", "species"] : ["frame"];
        string header = string.Join(separator, leading.Concat(table.Columns.SelectMany(Names)));
        if (_header is null)
        {
            writer.WriteLine(_header = header);
        }
        else if (header != _header && table.RowCount > 0)
        {
            throw new ArgumentException(
                $"Frame {_frame + 1} has other columns than the first, so no one table holds both.");
        }

        _frame++;
        for (int row = 0; row < table.RowCount; row++)
        {
            cancellation.ThrowIfCancellationRequested();
            SiteTable.WriteNumber(writer, _frame);
            if (named)
            {
                writer.Write(separator);
                writer.Write(Spreadsheet.Protect(table.Species(row) ?? Elements.Dummy));
            }

            table.WriteNumbers(writer, row, separator, structure.Cell.Dimension);
        }
    }

    private static IEnumerable<string> Names(SiteTable.Column column) => column.Width == 1
        ? [column.Name]
        : column.IsMatrix
        ? from i in "xyz"[..column.Width] from k in "xyz"[..column.Width] select $"{column.Name}_{i}{k}"
        : "xyz".Take(column.Width).Select(axis => column.Name == "pos" ? $"{axis}" : $"{column.Name}_{axis}");
}
