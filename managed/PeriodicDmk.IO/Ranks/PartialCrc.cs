using PeriodicDmk.Ranks;

namespace PeriodicDmk.IO;

/// <summary>The CRC-32 of an archive's entry, of which each rank has seen some runs of bytes.</summary>
/// <remarks>
/// As polynomials modulo the generator, the checksum of A followed by B is that of A times x^(8 |B|), plus that of B.
/// So the runs add up in any order, once each is shifted by the bytes that follow it.
/// </remarks>
internal struct PartialCrc
{
    // The highest bit stands for x^0.
    private const uint Generator = 0xEDB88320;
    private const uint XToTheEighth = 1u << 23;

    private uint _sum;

    public void Add(uint crcOfRun, long bytesAfter)
    {
        for (uint power = XToTheEighth; bytesAfter > 0; bytesAfter >>= 1, power = Multiply(power, power))
        {
            crcOfRun = (bytesAfter & 1) == 0 ? crcOfRun : Multiply(crcOfRun, power);
        }

        _sum ^= crcOfRun;
    }

    public readonly uint OfAll(RankGroup ranks) => ranks.Collect(_sum).Aggregate((sum, next) => sum ^ next);

    private static uint Multiply(uint a, uint b)
    {
        uint product = 0;
        for (; a != 0; a <<= 1, b = (b >> 1) ^ ((b & 1) * Generator))
        {
            product ^= (a >> 31) * b;
        }

        return product;
    }
}
