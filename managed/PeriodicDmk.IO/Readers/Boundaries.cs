namespace PeriodicDmk.IO.Readers;

/// <summary>Whether a file says that it is periodic along each lattice vector; null where it does not say.</summary>
/// <remarks>Every reader's cell is made here, so this is the one place that decides on open directions.</remarks>
internal readonly record struct Boundaries(bool[]? Stated)
{
    /// <summary>Whether a direction is open, once the user has had a say.</summary>
    public bool IsOpen(int axis, ReadOptions options) =>
        Choose(options) is bool[] periodic && axis < periodic.Length && !periodic[axis];

    /// <summary>The user's cell, or else the one of the file's vectors.</summary>
    public Lattice MakeCell(
        double[]? vectors, ReadOptions options, Func<string, StructureFormatException> blame, Action<string> warn)
    {
        bool[]? periodic = Choose(options);
        bool isFree = periodic is not null && !periodic.Contains(true);
        double[]? rows = options.Cell is null ? vectors : Replace(vectors, options.Cell);
        if (rows is null && !isFree)
        {
            throw blame("there is no cell; give one with --cell, such as --cell 5.64,5.64,5.64,90,90,90" +
                (periodic is null ? ", or for free space say --pbc FFF (FF in 2D)" : ""));
        }

        if (rows is not null && periodic is not null && rows.Length != periodic.Length * periodic.Length)
        {
            throw blame($"{(options.Periodic is null ? "pbc" : "--pbc")} names {periodic.Length} directions, " +
                $"but the cell is {(rows.Length == 4 ? 2 : 3)}D");
        }

        if (isFree && options.Cell is { PeriodicCount: > 0 } && options.Periodic is null)
        {
            warn("the file says that no direction is periodic, so --cell enters no sum; --periodic makes it repeat");
        }

        if (periodic is null && options.Cell?.IsOpen() == false)
        {
            return options.Cell;
        }

        return Cells.Checked(
            () => Cells.FromRows(rows ?? new double[periodic!.Length * periodic.Length], periodic), blame);
    }

    // Fractional positions still need the file's vector along a direction for which the user gives none.
    private static double[] Replace(double[]? vectors, Lattice cell)
    {
        double[] rows = Cells.Vectors(cell);
        for (int i = 0, width = cell.Dimension; i < width && vectors?.Length == rows.Length; i++)
        {
            if (!cell.GetVector(i).ContainsAnyExcept(0))
            {
                Array.Copy(vectors, i * width, rows, i * width, width);
            }
        }

        return rows;
    }

    /// <summary>Null stands for periodic in every direction.</summary>
    private bool[]? Choose(ReadOptions options) => options switch
    {
        { Periodic: { Count: not (2 or 3) } periodic } =>
            throw new ArgumentException($"--pbc names 2 or 3 directions, not {periodic.Count}."),
        { Periodic: { } periodic, TreatAsPeriodic: true } when periodic.Contains(false) =>
            throw new ArgumentException($"--periodic contradicts --pbc {Cells.Letters(periodic)}; give only one."),
        { Periodic: { } periodic } => [.. periodic],
        { TreatAsPeriodic: true } => null,
        { Cell: { } cell } when cell.IsOpen() => Cells.Periodic(cell),
        _ => Stated,
    };
}
