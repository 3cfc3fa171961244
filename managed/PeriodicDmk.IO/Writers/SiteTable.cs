using System.Globalization;
using System.Text;

namespace PeriodicDmk.IO.Writers;

/// <summary>The rows that XYZ and CSV share: the sites, then any targets as sites without charge.</summary>
internal sealed class SiteTable
{
    private readonly PeriodicStructure _structure;
    private readonly SiteResults _results;
    private readonly double _lengthScale;

    /// <summary>Lists the rows, with every length multiplied by a scale.</summary>
    public SiteTable(PeriodicStructure structure, SiteResults results, double lengthScale = 1)
    {
        (_structure, _results, _lengthScale) = (structure, results, lengthScale);
        int dimension = structure.Cell.Dimension;
        RowCount = structure.Count + results.Targets.Length / dimension;
        Columns.Add(new("pos", dimension,
            (row, k) => lengthScale * Pick(structure.Positions, results.Targets, row * dimension + k)));
        AddParts("charge", 1, (row, _, part) => Charge(row, part));
        if (results.ForcesOnly)
        {
            Columns.Add(new("force", dimension, (row, k) => results.Forces.Span[row * dimension + k] / lengthScale));
        }
        else
        {
            AddField(dimension);
        }

        if (!structure.Ids.IsEmpty)
        {
            Columns.Add(new("id", 1, (row, _) => IsTarget(row) ? 0 : structure.Ids.Span[row], IsInteger: true));
        }

        if (!results.Targets.IsEmpty)
        {
            Columns.Add(new("target", 1, (row, _) => IsTarget(row) ? 1 : 0, IsInteger: true));
        }
    }

    public int RowCount { get; }

    public List<Column> Columns { get; } = [];

    public static StreamWriter OpenText(Stream stream) =>
        new(stream, new UTF8Encoding(false), bufferSize: 1 << 14, leaveOpen: true) { NewLine = "\n" };

    /// <summary>Writes the shortest digits that read back as the same double.</summary>
    public static void WriteNumber(TextWriter writer, double value)
    {
        Span<char> digits = stackalloc char[32];
        value.TryFormat(digits, out int length, default, CultureInfo.InvariantCulture);
        writer.Write(digits[..length]);
    }

    public string? Species(int row) =>
        IsTarget(row) || _structure.Species.IsEmpty ? null : _structure.Species.Span[row];

    /// <summary>
    /// Ends a row with its numbers, each after a separator, and vectors padded with zeros to a width.
    /// </summary>
    public void WriteNumbers(TextWriter writer, int row, char separator, int vectorWidth)
    {
        foreach (Column column in Columns)
        {
            for (int k = 0; k < (column.Width == 1 ? 1 : vectorWidth); k++)
            {
                writer.Write(separator);
                WriteNumber(writer, k < column.Width ? column.Value(row, k) : 0);
            }
        }

        writer.WriteLine();
    }

    private static double Pick(ReadOnlyMemory<double> ofSites, ReadOnlyMemory<double> ofTargets, int index) =>
        index < ofSites.Length ? ofSites.Span[index] : ofTargets.Span[index - ofSites.Length];

    private bool IsTarget(int row) => row >= _structure.Count;

    private double Gradient(int row, int k, int part) =>
        Pick(_results.Gradients, _results.TargetGradients,
            (row * _structure.Cell.Dimension + k) * _results.Parts + part) / _lengthScale;

    private double Charge(int row, int part) =>
        IsTarget(row) ? 0
        : _structure.ComplexCharges.IsEmpty ? (part == 0 ? _structure.Charges.Span[row] : 0)
        : part == 0 ? _structure.ComplexCharges.Span[row].Real : _structure.ComplexCharges.Span[row].Imaginary;

    private void AddField(int dimension)
    {
        AddParts("potential", 1,
            (row, _, part) => Pick(_results.Potentials, _results.TargetPotentials, row * _results.Parts + part));
        if (!_results.Gradients.IsEmpty || (_structure.Count == 0 && !_results.TargetGradients.IsEmpty))
        {
            AddParts("gradient", dimension, Gradient);
            if (!_results.IsComplex)
            {
                Columns.Add(new("force", dimension, (row, k) => 0 - Charge(row, 0) * Gradient(row, k, 0)));
            }
        }
    }

    private void AddParts(string name, int width, Func<int, int, int, double> value)
    {
        Columns.Add(new(_results.IsComplex ? $"{name}_re" : name, width, (row, k) => value(row, k, 0)));
        if (_results.IsComplex)
        {
            Columns.Add(new($"{name}_im", width, (row, k) => value(row, k, 1)));
        }
    }

    /// <summary>A scalar or a vector, whose value is a function of the row and the component.</summary>
    internal sealed record Column(string Name, int Width, Func<int, int, double> Value, bool IsInteger = false);
}
