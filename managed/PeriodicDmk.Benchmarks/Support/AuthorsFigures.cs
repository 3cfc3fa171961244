namespace PeriodicDmk.Benchmarks.Support;

/// <summary>Stored times of PeriodicDMK, the code of Gao, Greengard and Jiang, on one thread.</summary>
internal static class AuthorsFigures
{
    public const int MeasuredCount = 1_000_000;
    public const int PublishedCount = 10_000_000;

    // Seconds and gigabytes at commit 86fd9cd on AMD EPYC (Zen 5) virtual machines, each time the best of two
    // searches over its settings. The two that are missing ran out of memory under a cap of 22 GB.
    private static readonly OrderedDictionary<string, (double Seconds, double Gigabytes)[]> Measured = new()
    {
        ["ring1"] = [(0.98, 1.1), (1.36, 1.8), (1.88, 3.0), (2.65, 2.9)],
        ["ring10"] = [(0.81, 0.6), (1.06, 1.1), (1.46, 1.7), (2.23, 2.0)],
        ["ring100"] = [(0.81, 0.6), (1.02, 0.8), (1.48, 1.6), (2.21, 1.8)],
        ["ring1-clusters"] = [(0.98, 2.2), (1.29, 1.5), (1.74, 2.4), (2.57, 2.7)],
        ["rect-iso"] = [(1.06, 0.8), (3.57, 1.2), (13.40, 4.1), (27.43, 4.3)],
        ["tri-iso"] = [(1.33, 1.5), (4.75, 2.4), (13.75, 6.0), (32.60, 8.9)],
        ["tri-rod"] = [(1.21, 1.0), (4.34, 2.5), (13.52, 5.8), (31.43, 8.4)],
        ["tri-slab"] = [(1.51, 1.6), (5.96, 4.7), (18.99, 6.8), (51.18, 7.8)],
        ["tri-iso-uniform"] = [(1.64, 1.8), (5.02, 3.7), (12.44, 9.6), (52.29, 12.4)],
        ["tri-iso-clusters"] = [(2.07, 2.5), (8.51, 9.8)],
    };

    // Seconds of the same commit on an AMD EPYC (Zen 4) virtual machine, each the best of up to seven settings.
    private static readonly Dictionary<string, double[]> SecondsOnZen4 = new()
    {
        ["ring1"] = [1.52, 1.66, 2.84, 4.01],
        ["ring10"] = [1.27, 1.66, 2.49, 3.13],
        ["ring100"] = [1.00, 1.39, 2.06, 3.12],
        ["ring1-clusters"] = [1.54, 1.61, 2.61, 3.69],
        ["rect-iso"] = [2.15, 6.96, 25.02, 49.86],
        ["tri-iso"] = [2.23, 7.78, 25.56, 50.44],
        ["tri-rod"] = [1.75, 5.96, 21.42, 46.27],
        ["tri-slab"] = [2.31, 7.76, 36.20, 86.99],
        ["tri-iso-uniform"] = [2.46, 8.76, 20.48, 100.61],
        ["tri-iso-clusters"] = [3.43, 15.37],
    };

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

    public static IEnumerable<string> MeasuredNames => Measured.Keys;

    public static double? SecondsFor(BenchCase run, Processor processor) => processor == Processor.Zen4
        ? Find(SecondsOnZen4, MeasuredCount, run)
        : Find(Measured, MeasuredCount, run)?.Seconds;

    public static double? GigabytesFor(BenchCase run) => Find(Measured, MeasuredCount, run)?.Gigabytes;

    public static (double Seconds, double Error)? PublishedFor(BenchCase run) => Find(Published, PublishedCount, run);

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

    private static T? Find<T>(IReadOnlyDictionary<string, T[]> table, int count, BenchCase run)
        where T : struct
    {
        int column = Array.IndexOf(Tolerances, run.Tolerance);
        return run.Input.Count == count && table.TryGetValue(run.Input.Name, out T[]? row)
            && column >= 0 && column < row.Length ? row[column] : null;
    }
}
