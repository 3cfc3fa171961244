namespace PeriodicDmk.Benchmarks.Support;

/// <summary>The cases of the paper by Gao, Greengard and Jiang, and the figures that it prints.</summary>
internal static class AuthorsFigures
{
    public const int MeasuredCount = 1_000_000;
    public const int PublishedCount = 10_000_000;

    // Seconds and relative errors from the paper's tables, which were taken on an AMD EPYC 9474F.
    private static readonly Dictionary<string, (double Seconds, double Error)[]> Published = new()
    {
        ["ring1"] = [(11.45, 1.5e-3), (14.47, 4.7e-6), (21.51, 1.5e-9), (31.07, 4.6e-13)],
        ["ring10"] = [(8.37, 1.7e-4), (12.05, 7.5e-7), (18.84, 2.7e-10), (26.00, 9.1e-14)],
        ["ring100"] = [(8.37, 1.3e-4), (11.76, 1.2e-7), (19.62, 7.6e-11), (27.68, 4.0e-14)],
        ["rect-iso"] = [(15.27, 2.9e-3), (51.77, 5.7e-7), (130.37, 7.6e-9), (285.13, 4.5e-13)],
        ["rect-rod"] = [(14.84, 2.4e-4), (62.36, 6.3e-8), (152.06, 8.4e-10), (368.90, 6.8e-14)],
        ["rect-slab"] = [(21.11, 1.0e-3), (76.54, 2.0e-7), (172.28, 2.0e-9), (345.15, 1.7e-13)],
        ["tri-iso"] = [(23.27, 2.7e-3), (63.77, 4.8e-7), (183.64, 4.7e-9), (404.83, 3.7e-13)],
        ["tri-rod"] = [(17.25, 3.6e-4), (74.22, 9.9e-8), (163.96, 8.2e-10), (489.45, 1.1e-13)],
        ["tri-slab"] = [(27.23, 8.3e-4), (95.68, 1.5e-7), (197.27, 1.8e-9), (431.24, 1.3e-13)],
    };

    public static double[] Tolerances => [1e-3, 1e-6, 1e-9, 1e-12];

    /// <summary>The workloads of the million-point table.</summary>
    public static string[] MeasuredNames =>
    [
        "ring1", "ring10", "ring100", "ring1-clusters", "rect-iso", "tri-iso", "tri-rod", "tri-slab",
        "tri-iso-uniform", "tri-iso-clusters",
    ];

    public static (double Seconds, double Error)? PublishedFor(BenchCase run)
    {
        int column = Array.IndexOf(Tolerances, run.Tolerance);
        return run.Input.Count == PublishedCount && column >= 0 && Published.TryGetValue(run.Input.Name, out var row)
            ? row[column]
            : null;
    }

    /// <summary>Prints the geometric mean and the least of some speed-ups, if there are any.</summary>
    public static void Summarise(string subject, IReadOnlyList<(BenchResult Result, double SpeedUp)> entries)
    {
        if (entries.Count > 0)
        {
            double mean = entries.Select(entry => entry.SpeedUp).GeometricMean();
            (BenchResult worst, double least) = entries.MinBy(entry => entry.SpeedUp);
            MarkdownTable.Row(
                subject, $"{entries.Count}", Text.Ratio(mean), $"{Text.Ratio(least)}, {Text.Case(worst)}");
        }
    }
}
