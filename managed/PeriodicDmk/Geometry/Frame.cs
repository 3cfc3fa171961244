using static PeriodicDmk.Interop.NativeMethods;

namespace PeriodicDmk.Geometry;

/// <summary>
/// A cell as the core wants it: reduced, turned so that the lattice matrix is upper triangular, and scaled to a volume
/// near one. Any open directions are the last axes.
/// </summary>
internal sealed class Frame
{
    private readonly Vector3D[] axes;
    private readonly Vector3D[] vectors;

    public Frame(Basis basis)
    {
        Vector3D[] reduced = MinkowskiReduction.Reduce(basis);
        axes = new Vector3D[basis.Dimension];
        vectors = new Vector3D[reduced.Length];

        // A reduced basis is nearly orthogonal, so one pass of Gram-Schmidt gives axes orthogonal to rounding.
        for (int i = 0; i < reduced.Length; i++)
        {
            Span<double> components = [0, 0, 0];
            Vector3D rest = reduced[i];
            for (int k = 0; k < i; k++)
            {
                components[k] = rest.Dot(axes[k]);
                rest -= components[k] * axes[k];
            }

            components[i] = rest.Length;
            axes[i] = rest / rest.Length;
            vectors[i] = Vector3D.From(components);
            Volume *= rest.Length;
        }

        for (int i = Periods; i < Dimension; i++)
        {
            axes[i] = OpenAxis(axes.AsSpan(0, i));
        }

        CellLimits.RequireVolume(Volume);

        // A power of two scales without rounding.
        LengthUnit = Math.ScaleB(1, (int)Math.Round(Math.Log2(Volume) / Math.Max(Periods, 1)));
        for (int i = 0; i < vectors.Length; i++)
        {
            vectors[i] /= LengthUnit;
            ScaledVolume *= vectors[i][i];
        }
    }

    public int Dimension => axes.Length;

    /// <summary>The number of periodic directions.</summary>
    public int Periods => vectors.Length;

    /// <summary>What the periods span, in the caller's unit.</summary>
    public double Volume { get; } = 1;

    /// <summary>In <see cref="LengthUnit"/>, where it keeps all its digits however small the cell.</summary>
    public double ScaledVolume { get; } = 1;

    public double LengthUnit { get; }

    /// <summary>Orthonormal, in the caller's coordinates. They may be left-handed.</summary>
    public ReadOnlySpan<Vector3D> Axes => axes;

    /// <summary>The periods, longest first, along <see cref="Axes"/>, in <see cref="LengthUnit"/>.</summary>
    public ReadOnlySpan<Vector3D> Vectors => vectors;

    public unsafe pdmk_frame ToNative()
    {
        var frame = new pdmk_frame { struct_size = sizeof(pdmk_frame), length_unit = LengthUnit };
        for (int i = 0; i < Dimension; i++)
        {
            axes[i].CopyTo(new Span<double>(frame.axes + (Dimension * i), Dimension));
            vectors[i].CopyTo(new Span<double>(frame.vectors + (Dimension * i), Dimension));
        }

        return frame;
    }

    // From the caller's axis that is most nearly across the others, so that a slab in the xy plane gets +z.
    private Vector3D OpenAxis(ReadOnlySpan<Vector3D> others)
    {
        Vector3D best = default;
        ReadOnlySpan<Vector3D> callers = [Vector3D.UnitX, Vector3D.UnitY, Vector3D.UnitZ];
        foreach (Vector3D axis in callers[..Dimension])
        {
            Vector3D rest = axis;
            foreach (Vector3D other in others)
            {
                rest -= rest.Dot(other) * other;
            }

            best = rest.SquaredLength > best.SquaredLength ? rest : best;
        }

        return best / best.Length;
    }
}
