using static PeriodicDmk.Interop.NativeMethods;

namespace PeriodicDmk.Native;

/// <summary>Hands a cell to the core.</summary>
internal static unsafe class NativeCell
{
    public static pdmk_status Set(pdmk_solver solver, Lattice lattice)
    {
        int dimension = lattice.Dimension;
        if (lattice.PeriodicCount == dimension)
        {
            pdmk_frame frame = lattice.Frame.ToNative();
            return pdmk_set_frame(solver, &frame);
        }

        // An open cell's frame follows the points, so the core makes it.
        double* periods = stackalloc double[dimension * dimension];
        for (int i = 0, count = 0; i < dimension; i++)
        {
            if (lattice.IsPeriodic(i))
            {
                lattice.GetVector(i).CopyTo(new Span<double>(periods + (dimension * count++), dimension));
            }
        }

        return pdmk_set_open_cell(solver, lattice.PeriodicCount, periods);
    }
}
