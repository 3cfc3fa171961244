using static PeriodicDmk.Cli.Tests.Pdmk;

namespace PeriodicDmk.Cli.Tests;

/// <summary>Bad input ends in one line and exit 2, and leaves no file.</summary>
public sealed class RefusalTests : IDisposable
{
    private static readonly string Salt = Sample("nacl.xyz");
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("--tol abc", "--tol: 'abc' is not a finite number")]
    [InlineData("--tol 0", "not positive")]
    [InlineData("--tol 1e-30", "olerance")]
    [InlineData("--tol", "--tol")]
    [InlineData("--tolerance 1e-3", "no flag --tolerance")]
    [InlineData("--threads -1", "--threads")]
    [InlineData("--leaf-size 0", "--leaf-size")]
    [InlineData("--repeat 1.5", "--repeat")]
    [InlineData("--cutoff 1e-9", "cutoff")]
    [InlineData("--cutoff 1e9", "cutoff")]
    [InlineData("--memory-limit lots", "a size such as")]
    [InlineData("--replicate 20,20,20 --memory-limit 10k", "limit")]
    [InlineData("--units furlongs", "one of laplace")]
    [InlineData("--far-field 1", "one of builtin, finufft")]
    [InlineData("--charge Na", "such as Na=1")]
    [InlineData("--charge Na=1,Na=2", "given twice")]
    [InlineData("--cell 1,0,0,0,1,0,1,1,0", "flat")]
    [InlineData("--cell 1,2,3,4,5", "not 5")]
    [InlineData("--cell 1,1", "the positions are 3D, but the cell is 2D")]
    [InlineData("--bloch 1,2", "Bloch vector of a 3D cell needs 3")]
    [InlineData("--bloch 1,2,3 --virial", "complex")]
    [InlineData("--replicate 2,2", "needs 3 positive counts")]
    [InlineData("--replicate 1000,1000,1000", "the limit is")]
    [InlineData("--targets absent.csv", "absent.csv: there is no such file")]
    [InlineData("--exclude-molecules", "needs molecule ids")]
    [InlineData("--exclude-bonds", "needs bonds")]
    [InlineData("--exclude-molecules --exclude-bonds", "Give only one of")]
    [InlineData("--bond-scales 0,0.5", "not three scales")]
    [InlineData("--lammps-units nano", "is for LAMMPS files, but this is XYZ")]
    [InlineData("--charge-column mulliken", "there is no column 'mulliken'")]
    [InlineData("--format none", "one of xyz, poscar")]
    [InlineData("--format poscar", "line 2")]
    [InlineData("second.xyz", "Unexpected argument 'second.xyz'")]
    public void Bad_flags(string flags, string cause)
    {
        Run(["eval", Salt, "-o", _scratch["a.npz"], .. flags.Split(' ')]).AssertRefused(cause);

        Assert.Empty(_scratch.Names);
    }

    [Fact]
    public void Bad_commands_and_paths()
    {
        Run("evaluate").AssertRefused("'evaluate'");
        Run("eval").AssertRefused("See pdmk eval --help");
        Run("eval", "--jsn", Salt).AssertRefused("no flag --jsn");
        Run("eval", _scratch["absent.xyz"]).AssertRefused("absent.xyz: there is no such file");
        Run("eval", _scratch[""]).AssertRefused("is a folder");
        Run("eval", Salt, "-o", _scratch["a.doc"]).AssertRefused("must end in .xyz");
        Run("eval", Salt, "-o", _scratch["absent/a.csv"]).AssertRefused("there is no folder");
    }

    [Fact]
    public void Bad_content()
    {
        Run("eval", Sample("fluorite.vasp")).AssertRefused("--charge Ca=Q,F=Q");
        Run("eval", Sample("oblique.csv"), "--cell", "1,1", "--units", "ev").AssertRefused("2D");
        Run("eval", _scratch.Write("a.csv", "0,0,1\n0,NaN,1\n"), "--cell", "1,1")
            .AssertRefused("a.csv, line 2: y is 'NaN'");
        Run("eval", Salt, "--pairs", _scratch.Write("p.txt", "0 8\n"))
            .AssertRefused("line 1: the index 8 is out of range");
    }

    [Fact]
    public void A_later_frame_s_fault_leaves_the_old_output()
    {
        string input = _scratch.Write("in.xyz", File.ReadAllText(Salt) + "8\n");

        Outcome outcome = Run("eval", input, "-o", _scratch.Write("out.xyz", "old"));

        Assert.Equal(2, outcome.Code);
        Assert.Contains("line 11: the frame is truncated", outcome.Error, StringComparison.Ordinal);
        Assert.Equal(["in.xyz", "out.xyz"], _scratch.Names);
        Assert.Equal("old", File.ReadAllText(_scratch["out.xyz"]));
    }

    [Fact]
    public void No_input_is_ever_replaced()
    {
        string input = _scratch.Write("in.xyz", File.ReadAllText(Salt));
        Run("eval", input, "-o", _scratch["./in.xyz"]).AssertRefused("would replace the input");
        Run("eval", Salt, "--targets", input, "-o", input).AssertRefused("would replace the input");
        if (!OperatingSystem.IsWindows())
        {
            File.CreateSymbolicLink(_scratch["link.xyz"], "in.xyz");
            Directory.CreateSymbolicLink(_scratch["here"], ".");
            Run("eval", _scratch["link.xyz"], "-o", _scratch["here/in.xyz"]).AssertRefused("would replace the input");
        }

        Assert.Equal(File.ReadAllText(Salt), File.ReadAllText(input));
    }
}
