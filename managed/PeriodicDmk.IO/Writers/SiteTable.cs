using System.Globalization;
using System.Numerics;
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
        if (structure.HasDipoles)
        {
            AddParts("dipole", dimension, (row, k, part) => IsTarget(row) ? 0 :
                lengthScale * Part(structure.Dipoles, structure.ComplexDipoles, row * dimension + k, part));
        }

        if (!results.ForcesOnly)
        {
            AddField(dimension);
        }

        if (results.ForcesOnly || !results.Forces.IsEmpty)
        {
            AddOfSites("force", dimension, results.Forces, lengthScale);
        }

        if (!results.Torques.IsEmpty)
        {
            AddOfSites("torque", dimension == 2 ? 1 : 3, results.Torques, divisor: 1);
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
    /// Ends a row with its numbers, each after a separator, and vectors and matrices padded with zeros to a width.
    /// </summary>
    public void WriteNumbers(TextWriter writer, int row, char separator, int vectorWidth)
    {
        foreach (Column column in Columns)
        {
            for (int entry = 0; entry < column.Entries(vectorWidth); entry++)
            {
                (int i, int k) = Math.DivRem(entry, vectorWidth);
                writer.Write(separator);
                WriteNumber(writer, Math.Max(i, k) < column.Width ? column.Value(row, i * column.Width + k) : 0);
            }
        }

        writer.WriteLine();
    }

    private static double Pick(ReadOnlyMemory<double> ofSites, ReadOnlyMemory<double> ofTargets, int index) =>
        index < ofSites.Length ? ofSites.Span[index] : ofTargets.Span[index - ofSites.Length];

    private static double Part(ReadOnlyMemory<double> real, ReadOnlyMemory<Complex> complex, int index, int part) =>
        complex.IsEmpty ? (part == 0 ? real.Span[index] : 0)
        : part == 0 ? complex.Span[index].Real : complex.Span[index].Imaginary;

    private bool IsTarget(int row) => row >= _structure.Count;

    private double Gradient(int row, int k, int part) =>
        Pick(_results.Gradients, _results.TargetGradients,
            (row * _structure.Cell.Dimension + k) * _results.Parts + part) / _lengthScale;

    private double Charge(int row, int part) =>
        IsTarget(row) ? 0 : Part(_structure.Charges, _structure.ComplexCharges, row, part);

    private bool HasColumn(ReadOnlyMemory<double> ofSites, ReadOnlyMemory<double> ofTargets) =>
        !ofSites.IsEmpty || (_structure.Count == 0 && !ofTargets.IsEmpty);

    private void AddOfSites(string name, int width, ReadOnlyMemory<double> values, double divisor) =>
        Columns.Add(new(name, width, (row, k) => IsTarget(row) ? 0 : values.Span[row * width + k] / divisor));

    private void AddField(int dimension)
    {
        AddParts("potential", 1,
            (row, _, part) => Pick(_results.Potentials, _results.TargetPotentials, row * _results.Parts + part));
        if (HasColumn(_results.Gradients, _results.TargetGradients))
        {
            AddParts("gradient", dimension, Gradient);
            if (!_results.IsComplex && !_structure.HasDipoles)
            {
                Columns.Add(new("force", dimension, (row, k) => 0 - Charge(row, 0) * Gradient(row, k, 0)));
            }
        }

        if (HasColumn(_results.Hessians, _results.TargetHessians))
        {
            AddParts("hessian", dimension, isMatrix: true, value: (row, k, part) =>
                Pick(_results.Hessians, _results.TargetHessians,
                    (row * dimension * dimension + k) * _results.Parts + part) / _lengthScale / _lengthScale);
        }
    }

    private void AddParts(string name, int width, Func<int, int, int, double> value, bool isMatrix = false)
    {
        string[] suffixes = _results.IsComplex ? ["_re", "_im"] : [""];
        Columns.AddRange(suffixes.Select((suffix, part) =>
            new Column(name + suffix, width, (row, k) => value(row, k, part), IsMatrix: isMatrix)));
    }

    /// <summary>A scalar, a vector or a square matrix, whose value is a function of the row and the entry.</summary>
    internal sealed record Column(
        string Name, int Width, Func<int, int, double> Value, bool IsInteger = false, bool IsMatrix = false)
    {
        public int Entries(int vectorWidth) => Width == 1 ? 1 : IsMatrix ? vectorWidth * vectorWidth : vectorWidth;
    }
}
