namespace PeriodicDmk.Reference.Summation;

/// <summary>The smooth half of Ewald's sum.</summary>
internal interface ILongRangeSum
{
    /// <summary>Its share of the virial's symmetric part, less what <see cref="At"/> gives target by target.</summary>
    RealTensor Virial { get; }

    /// <summary>Writes the responses at up to eight points of the cell.</summary>
    void At(
        ReadOnlySpan<WrappedPoint> targets, ReadOnlySpan<Multipole> receivers, PhaseTable table,
        Span<Response> results);
}
