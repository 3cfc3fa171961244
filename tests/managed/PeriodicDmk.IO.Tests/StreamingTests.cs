using System.Runtime.InteropServices;
using System.Text;
using static PeriodicDmk.IO.Tests.Reading;

namespace PeriodicDmk.IO.Tests;

public class StreamingTests
{
    public static TheoryData<string, string> Trajectories => new()
    {
        { "a.xyz", "2\nLattice=\"4 4 4\"\nNa 0 0 0\nCl 2 2 2\n" },
        { "XDATCAR", VaspFrameTests.ChangingCell },
        { "a.lammpstrj", DumpTests.Frame },
        { "a.pdb", PdbTests.Models },
        { "a.gro", GroTests.Frame },
    };

    [Theory]
    [MemberData(nameof(Trajectories))]
    public void Frames_are_read_as_they_are_asked_for_and_then_let_go(string name, string text)
    {
        using var stream = new MemoryStream(Encoding.UTF8.GetBytes(string.Concat(Enumerable.Repeat(text, 20_000))));
        using IEnumerator<PeriodicStructure> frames =
            StructureFile.ReadStream(stream, name, Charges(("Na", 1), ("Cl", -1), ("O", 0), ("H", 0))).GetEnumerator();

        WeakReference[] passed = [.. Enumerable.Range(0, 100).Select(_ => NextPositions(frames))];
        GC.Collect();

        Assert.InRange(stream.Position, 1, 200_000);
        Assert.DoesNotContain(passed[..^2], positions => positions.IsAlive);
    }

    private static WeakReference NextPositions(IEnumerator<PeriodicStructure> frames)
    {
        Assert.True(frames.MoveNext());
        Assert.True(MemoryMarshal.TryGetArray(frames.Current.Positions, out var storage));
        return new WeakReference(storage.Array);
    }
}
