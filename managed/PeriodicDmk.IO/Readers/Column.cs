namespace PeriodicDmk.IO.Readers;

/// <summary>A growing array that, unlike a list, hands over its storage without a copy.</summary>
internal sealed class Column<T>
{
    private T[] _items = [];

    public int Count { get; private set; }

    public Memory<T> Memory => _items.AsMemory(0, Count);

    public Span<T> Span => _items.AsSpan(0, Count);

    public void Reserve(long capacity)
    {
        if (capacity > _items.Length)
        {
            T[] larger = GC.AllocateUninitializedArray<T>((int)Math.Min(capacity, Array.MaxLength));
            Span.CopyTo(larger);
            _items = larger;
        }
    }

    public void Clear() => Count = 0;

    public void Add(T item)
    {
        if (Count == _items.Length)
        {
            Reserve(Math.Max(16, 2L * Count));
        }

        _items[Count++] = item;
    }

    public void AddRange(ReadOnlySpan<T> items)
    {
        if (items.Length > _items.Length - Count)
        {
            Reserve(2L * Count + items.Length);
        }

        items.CopyTo(_items.AsSpan(Count));
        Count += items.Length;
    }
}
