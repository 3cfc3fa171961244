using System.Globalization;

namespace PeriodicDmk.Tests;

/// <summary>Runs each sample as a program, and checks what it prints.</summary>
public class SampleTests
{
    [Fact]
    public async Task MadelungPrintsThePublishedConstants()
    {
        string[] lines = await ChildProcess.RunAsync("Madelung", []);

        Check.Close([1.747564594633182, 1.762674773070988, 1.638055053388789], [.. lines.Select(LastNumber)], 1e-11);
    }

    [Fact]
    public async Task BlochSweepMatchesEwaldAndEndsAtRockSalt()
    {
        string[] lines = await ChildProcess.RunAsync("BlochSweep", []);

        Assert.Equal(-1.747564595, LastNumber(lines[^1]), 1e-9);
        foreach (string line in lines[1..])
        {
            double[] bloch = [.. Words(line)[..3].Select(word => Math.PI * Number(word))];
            double exact =
                Ewald.AtTargets([1, 0, 0, 0, 1, 0, 0, 0, 1], [0, 0, 0], [1], bloch, [0, 0, 0]).Potentials[0].Real;
            Assert.Equal(4 * Math.PI * exact, LastNumber(line), 3e-9);
        }
    }

    [Fact]
    public async Task MoltenSaltConservesItsEnergy()
    {
        string[] lines = await ChildProcess.RunAsync("MoltenSalt", []);

        // A frozen crystal would conserve its energy too.
        Assert.InRange(Number(Words(lines[^2])[1]), 1000, 2500);
        Assert.InRange(LastNumber(lines[^1]), 0, 1e-3);
    }

    [Fact]
    public async Task CapacitorHasTheVoltageOfUniformPlates()
    {
        string[] lines = await ChildProcess.RunAsync("Capacitor", []);

        // sigma d / epsilon_0 in SI units.
        Assert.Equal(0.01 * 1.602176634e-19 / 9e-20 * 20e-10 / 8.8541878128e-12, Number(Words(lines[1])[^2]), 1e-6);
    }

    [Fact]
    public async Task InducedDipolesHaveThePermittivityOfClausiusAndMossotti()
    {
        string[] lines = await ChildProcess.RunAsync("InducedDipoles", []);

        double permittivity = LastNumber(lines[0]);
        Assert.Equal(4 * Math.PI / 3 * 2 / 27, (permittivity - 1) / (permittivity + 2), 1e-8);
        Assert.InRange(LastNumber(lines[2]), 3, 40);
    }

    private static string[] Words(string line) => line.Split(' ', StringSplitOptions.RemoveEmptyEntries);

    private static double Number(string word) => double.Parse(word, CultureInfo.InvariantCulture);

    private static double LastNumber(string line) => Number(Words(line)[^1]);
}
