using System.Runtime.CompilerServices;

namespace PeriodicDmk.Reference.Summation;

/// <summary>What a <see cref="CompensatedSum{T}"/> can add up.</summary>
internal interface ISummand<T>
    where T : ISummand<T>
{
    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);
}

/// <summary>Kahan's compensated sum.</summary>
internal struct CompensatedSum<T>
    where T : struct, ISummand<T>
{
    private T _lost;

    public T Total { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(T term)
    {
        T corrected = term - _lost;
        T total = Total + corrected;
        _lost = total - Total - corrected;
        Total = total;
    }
}
