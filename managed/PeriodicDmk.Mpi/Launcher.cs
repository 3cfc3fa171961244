using System.Globalization;

namespace PeriodicDmk.Mpi;

/// <summary>What started this process, as its environment tells.</summary>
/// <param name="Name">For messages.</param>
/// <param name="Size">How many processes it started.</param>
/// <param name="Kind">The MPI that it belongs to; null for one that serves any.</param>
internal sealed record Launcher(string Name, int Size, MpiKind? Kind)
{
    // The programs that are the parents of ranks.
    private static readonly string[] Programs =
        ["orterun", "orted", "prte", "prterun", "prted", "hydra_pmi_proxy", "mpiexec.gforker"];

    // Slurm comes last, since an mpirun inside a job inherits its variables. Some of its modes set PMI_SIZE too.
    public static Launcher? Current =>
        Count("OMPI_COMM_WORLD_SIZE") is int open ? new("Open MPI's mpirun", open, MpiKind.OpenMpi)
        : Count("PMI_SIZE") is int hydra && (Count("MPI_LOCALNRANKS") ?? 0) > 0
            ? new("MPICH's mpiexec", hydra, MpiKind.Mpich)
        : Count("SLURM_STEP_NUM_TASKS") is int tasks ? new("srun (see its --mpi option)", tasks, null)
        : Count("PMI_SIZE") is int other ? new("A PMI launcher", other, null)
        : null;

    /// <summary>The launcher's program on this machine, which scripts and shells may stand below.</summary>
    public static string? FindProgram()
    {
        try
        {
            for (string process = Parent("self"); process != "0"; process = Parent(process))
            {
                if (new FileInfo($"/proc/{process}/exe").LinkTarget is string program &&
                    Programs.Contains(Path.GetFileName(program)))
                {
                    return program;
                }
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // Another user's process is not the launcher.
        }

        return null;
    }

    private static string Parent(string process) =>
        File.ReadAllText($"/proc/{process}/stat").Split(')')[^1].Split(' ')[2];

    private static int? Count(string variable) =>
        int.TryParse(Environment.GetEnvironmentVariable(variable), CultureInfo.InvariantCulture, out int count)
            ? count
            : null;
}
