using System.Runtime.InteropServices;
using PeriodicDmk.Cli;
using PeriodicDmk.Cli.Ranks;

AddressSpace.RestartIfCapped();

// Open MPI gives each rank a terminal, whose set-up codes would be passed on into the report.
if (MpiJob.IsAskedFor(args))
{
    Environment.SetEnvironmentVariable("TERM", "dumb");
}

using var stop = new CancellationTokenSource();
using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, AskToStop);
using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, AskToStop);
return Application.Run(args, Console.Out, Console.Error, stop.Token);

// The first signal lets the work unwind and discard its half-written file. A second one ends the process.
void AskToStop(PosixSignalContext signal)
{
    signal.Cancel = !stop.IsCancellationRequested;
    stop.Cancel();
}
