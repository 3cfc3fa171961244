namespace PeriodicDmk.Native;

/// <summary>
/// What the garbage collector has been told of one solver's native memory. Without it, solvers that are never disposed
/// would fill the machine while the managed heap stays too small to be collected.
/// </summary>
internal sealed class MemoryPressure
{
    public long Bytes { get; private set; }

    /// <summary>For a solver that is sure to be disposed, of which a collection could free nothing.</summary>
    public bool IsMuted { get; set; }

    /// <summary>
    /// Every addition brings a full collection nearer, whatever was removed before it. So a small fall goes untold, and
    /// a loop whose memory swings adds nothing.
    /// </summary>
    public void Follow(long held)
    {
        if (held > Bytes && !IsMuted)
        {
            GC.AddMemoryPressure(held - Bytes);
            Bytes = held;
        }
        else if (2 * held < Bytes)
        {
            GC.RemoveMemoryPressure(Bytes - held);
            Bytes = held;
        }
    }
}
