using System.Diagnostics;
using static PeriodicDmk.Cli.Tests.Pdmk;

namespace PeriodicDmk.Cli.Tests;

/// <summary>What only a process of its own shows: signals, pipes, limits and the environment.</summary>
public sealed class ProcessTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public ProcessTests() => Assert.SkipUnless(OperatingSystem.IsLinux(), "These tests need a Linux shell.");

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void It_runs_under_a_cap_of_two_gigabytes_on_address_space()
    {
        const string Capped = "ulimit -v 2000000; exec \"$0\" eval \"$1\" --json";

        Assert.Equal(64_000, (int)Shell($"{Capped} --replicate 20,20,20").Json["count"]!);
        Shell($"{Capped} --cutoff 0.005").AssertRefused("pdmk: error:");
    }

    [Fact]
    public void It_reads_a_pipe_whatever_the_locale() =>
        Assert.Equal(
            -35.694, Shell("cat \"$1\" | LC_ALL=de_DE.UTF-8 \"$0\" eval /dev/stdin --tol 1.0e-6 --json").Energy, 1e-3);

    [Fact]
    public void A_missing_FINUFFT_is_an_error_that_lists_what_was_tried()
    {
        Outcome outcome = Shell(
            "unset CONDA_PREFIX VIRTUAL_ENV PYTHONPATH; "
            + $"PDMK_FINUFFT='{_scratch["absent.so"]}' \"$0\" eval \"$1\" --far-field finufft");

        Assert.Equal((1, ""), (outcome.Code, outcome.Output));
        Assert.Contains("absent.so", outcome.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void A_signal_stops_the_work_and_leaves_no_file()
    {
        Process pdmk = Start(Executable, "eval", Sample("nacl.xyz"), "--repeat", "1e9", "-o", _scratch["a.csv"]);
        SpinWait.SpinUntil(() => _scratch.Names.Length > 0 || pdmk.HasExited);

        // A shell's background job ignores SIGINT, so the test sends the signal that shares its handler.
        Shell($"kill -TERM {pdmk.Id}").Succeeded();

        Assert.Equal(new Outcome(1, "", "pdmk: stopped\n"), Finish(pdmk));
        Assert.Empty(_scratch.Names);
    }

    private static Outcome Shell(string script) =>
        Finish(Start("/bin/sh", "-c", script, Executable, Sample("nacl.xyz")));
}
