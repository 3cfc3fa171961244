namespace PeriodicDmk.Benchmarks.Trials;

/// <summary>Finds or makes the build to compare with.</summary>
internal static class EarlierBuild
{
    private static string Here => AppContext.BaseDirectory;

    /// <summary>The folder with the libraries of a built checkout, or of a commit, built in the cache.</summary>
    public static string Locate(string commitOrCheckout)
    {
        string checkout = Directory.Exists(commitOrCheckout) ? commitOrCheckout : Build(commitOrCheckout);
        string folder = Path.GetFullPath(Path.Combine(checkout, "artifacts", "cli"));
        return File.Exists(Path.Combine(folder, TrialWorker.LibraryFile))
            ? folder
            : throw new ArgumentException($"{folder} has no {TrialWorker.LibraryFile}. Run ./build.sh in {checkout}.");
    }

    private static string Build(string name)
    {
        string commit;
        try
        {
            commit = Git(Here, "rev-parse", "-q", "--verify", "--end-of-options", name + "^{commit}");
        }
        catch (InvalidOperationException error)
        {
            throw new ArgumentException($"'{name}' is neither a folder nor a commit of this repository.", error);
        }

        string checkout = Path.GetFullPath(Path.Combine(Cache.Folder, "commit-" + commit[..12]));
        Console.Error.WriteLine($"Building {name} in {checkout}");
        if (!Directory.Exists(checkout))
        {
            string repository = Git(Here, "rev-parse", "--show-toplevel");
            Git(repository, "clone", "--quiet", "--shared", "--no-checkout", ".", checkout);
        }

        Git(checkout, "checkout", "--quiet", "--detach", commit);

        // A build server that outlived the build would hold its output open.
        Programs.Output(new("cmake", ["-P", Path.Combine(checkout, "cmake", "tasks", "build.cmake")])
        {
            Environment = { ["MSBUILDDISABLENODEREUSE"] = "1", ["UseSharedCompilation"] = "false" },
        });
        return checkout;
    }

    private static string Git(string folder, params string[] arguments) =>
        Programs.Output(new("git", ["-C", folder, .. arguments])).Trim();
}
