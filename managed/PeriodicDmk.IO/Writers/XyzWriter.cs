using PeriodicDmk.IO.Readers;

namespace PeriodicDmk.IO.Writers;

/// <summary>Extended XYZ as ASE reads it, in angstroms. A 2D cell lies in z = 0, with no third vector.</summary>
internal sealed class XyzWriter(Stream stream) : IFrameWriter
{
    public void Write(PeriodicStructure structure, SiteResults results, CancellationToken cancellation)
    {
        var table = new SiteTable(structure, results, structure.LengthUnit ?? 1);

        // ASE takes nothing but elements for species, so other names go in a column of their own.
        var names = new Dictionary<string, (string Element, string Label)>(StringComparer.Ordinal);
        for (int row = 0; row < table.RowCount; row++)
        {
            string name = table.Species(row) ?? Elements.Dummy;
            if (!names.ContainsKey(name))
            {
                names[name] = (Elements.OfLabel(name) ?? Elements.Dummy, Word(name));
            }
        }

        bool labelled = names.Values.Any(name => name.Element != name.Label);
        using StreamWriter writer = SiteTable.OpenText(stream);
        writer.WriteLine(table.RowCount);
        WriteHeader(writer, structure, results, $"species:S:1{(labelled ? ":label:S:1" : "")}{Properties(table)}");
        for (int row = 0; row < table.RowCount; row++)
        {
            cancellation.ThrowIfCancellationRequested();
            (string element, string label) = names[table.Species(row) ?? Elements.Dummy];
            writer.Write(element);
            if (labelled)
            {
                writer.Write(' ');
                writer.Write(label);
            }

            table.WriteNumbers(writer, row, ' ', vectorWidth: 3);
        }
    }

    private static string Word(string text) => text.Length == 0
        ? Elements.Dummy
        : string.Concat(text.Select(c => char.IsWhiteSpace(c) || char.IsControl(c) || c == '"' ? '_' : c));

    private static string Properties(SiteTable table) => string.Concat(table.Columns.Select(column =>
    {
        string name = column.Name switch
        {
            "charge" => "initial_charges",
            "force" or "dipole" or "torque" => $"{column.Name}s",
            string other => other,
        };
        return $":{name}:{(column.IsInteger ? 'I' : 'R')}:{column.Entries(3)}";
    }));

    private static void WriteHeader(
        TextWriter writer, PeriodicStructure structure, SiteResults results, string properties)
    {
        int dimension = structure.Cell.Dimension;
        double[] vectors = Array.ConvertAll(Cells.Vectors(structure.Cell), x => x * (structure.LengthUnit ?? 1));
        WriteMatrix(writer, "Lattice", vectors, dimension);
        writer.Write($"Properties={properties} ");
        if (results.Energy is double energy)
        {
            writer.Write("energy=");
            SiteTable.WriteNumber(writer, energy);
            writer.Write(' ');
        }

        if (!results.Virial.IsEmpty)
        {
            WriteMatrix(writer, "virial", results.Virial.Span, dimension);
        }

        if (results.Units is not null)
        {
            writer.Write($"units=\"{Word(results.Units)}\" ");
        }

        if (structure.Cell.PeriodicCount < 3)
        {
            writer.Write($"{XyzHeader.DimensionKey}={dimension} ");
        }

        string letters = Cells.Letters(Cells.Periodic(structure.Cell)).PadRight(3, 'F');
        writer.WriteLine($"pbc=\"{letters[0]} {letters[1]} {letters[2]}\"");
    }

    private static void WriteMatrix(TextWriter writer, string key, ReadOnlySpan<double> matrix, int dimension)
    {
        writer.Write($"{key}=\"");
        for (int i = 0; i < 9; i++)
        {
            (int row, int column) = Math.DivRem(i, 3);
            SiteTable.WriteNumber(writer, row < dimension && column < dimension ? matrix[dimension * row + column] : 0);
            writer.Write(i < 8 ? " " : "\" ");
        }
    }
}
