namespace PeriodicDmk.IO.Writers;

/// <summary>An NPZ file in the making. Disposing it completes it.</summary>
internal interface IArrayArchive : IDisposable
{
    /// <summary>Adds an array in C order. Complex values are (re, im) pairs.</summary>
    /// <param name="name">Without an extension.</param>
    /// <param name="values">All of them, or those of this rank's points.</param>
    /// <param name="shape">That of the whole array.</param>
    /// <param name="complex">Whether the values are.</param>
    /// <param name="sets">How many sets of values follow each other, if they are those of points.</param>
    void Add(string name, ReadOnlySpan<double> values, long[] shape, bool complex, int sets = 1);

    /// <summary>Adds a vector of booleans.</summary>
    void AddFlags(string name, ReadOnlySpan<bool> flags);
}
