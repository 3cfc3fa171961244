namespace PeriodicDmk.Reference.Summation;

/// <summary>The smooth half of Ewald's sum.</summary>
internal interface ILongRangeSum
{
    /// <summary>Its share of the virial of real charges, less what <see cref="At"/> gives target by target.</summary>
    SymmetricTensor Virial { get; }

    /// <summary>Writes the field at up to eight points of the cell, and may add the virial of a unit charge.</summary>
    void At(
        ReadOnlySpan<WrappedPoint> targets, PhaseTable table, Span<FieldValue> fields, Span<SymmetricTensor> virials);
}
