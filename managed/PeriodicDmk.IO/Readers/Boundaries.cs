namespace PeriodicDmk.IO.Readers;

/// <summary>Whether a file says that it is periodic along each lattice vector, and in which words.</summary>
/// <remarks>Every reader's cell is made here, so this is the one place that decides on open directions.</remarks>
internal sealed record Boundaries(bool A, bool B, bool C, string Words)
{
    public static Boundaries Periodic { get; } = new(true, true, true, "");

    /// <summary>The user's cell, or else the one of the file's vectors.</summary>
    public Lattice MakeCell(double[]? vectors, ReadOptions options, Func<string, StructureFormatException> blame)
    {
        if (vectors is null && options.Cell is null)
        {
            throw blame("there is no cell; give one with --cell, such as --cell 5.64,5.64,5.64,90,90,90");
        }

        if (!(A && B && C) && !options.TreatAsPeriodic)
        {
            throw blame(
                $"the structure is not periodic in every direction ({Words}); --periodic treats it as if it were");
        }

        return options.Cell ?? Cells.Checked(() => Cells.FromRows(vectors), blame);
    }
}
