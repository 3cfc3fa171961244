using System.Numerics;

namespace PeriodicDmk.Native;

/// <summary>What the core, which sees only pointers, cannot check about the spans of an evaluation.</summary>
internal static class OutputChecks
{
    private static readonly string[] Names =
    [
        "potentials", "gradients", "forces", "virial", "target potentials", "target gradients", "Hessians",
        "target Hessians", "torques",
    ];

    public static void RequireLengths<T>(
        ReadOnlySpan<T> charges,
        ReadOnlySpan<T> dipoles,
        Outputs<T> outputs,
        int dimension,
        long sources,
        long targets,
        int sets)
        where T : unmanaged
    {
        if (!dipoles.IsEmpty && dipoles.Length != sets * sources * dimension)
        {
            throw new ArgumentException(
                $"The dipoles have {dipoles.Length} components, but {SetsOf(sets)}{sources} sources in {dimension}D "
                + $"need {sets * sources * dimension}.",
                nameof(dipoles));
        }

        if (charges.Length != sets * sources && (!charges.IsEmpty || dipoles.IsEmpty))
        {
            throw new ArgumentException(
                $"There are {charges.Length} charges for {SetsOf(sets)}{sources} sources.", nameof(charges));
        }

        if (typeof(T) == typeof(Complex) &&
            !(outputs.Forces.IsEmpty && outputs.Virial.IsEmpty && outputs.Torques.IsEmpty))
        {
            throw new ArgumentException(
                "A complex problem has no energy, and so no forces or virial, nor torques.", nameof(outputs));
        }

        int square = dimension * dimension;
        ReadOnlySpan<long> lengths =
        [
            sources, dimension * sources, dimension * sources, square, targets, dimension * targets, square * sources,
            square * targets, (dimension == 2 ? 1 : 3) * sources,
        ];
        for (int i = 0; i < Names.Length; i++)
        {
            int length = Destination(outputs, i).Length;
            if (length != 0 && length != sets * lengths[i])
            {
                throw new ArgumentException(
                    $"The span for the {Names[i]} has length {length}, but {SetsOf(sets)}{sources} sources and "
                    + $"{targets} targets in {dimension}D need {sets * lengths[i]}.");
            }
        }
    }

    public static void RequireDisjoint<T>(ReadOnlySpan<T> charges, ReadOnlySpan<T> dipoles, Outputs<T> outputs)
        where T : unmanaged
    {
        for (int i = 0; i < Names.Length; i++)
        {
            RequireDisjoint(Destination(outputs, i), Names[i], charges, nameof(charges));
            RequireDisjoint(Destination(outputs, i), Names[i], dipoles, nameof(dipoles));
            for (int j = 0; j < i; j++)
            {
                RequireDisjoint(Destination(outputs, i), Names[i], Destination(outputs, j), Names[j]);
            }
        }
    }

    private static string SetsOf(int sets) => sets == 1 ? "" : $"{sets} sets of ";

    private static void RequireDisjoint<T>(
        ReadOnlySpan<T> first, string firstName, ReadOnlySpan<T> second, string secondName)
    {
        if (first.Overlaps(second))
        {
            throw new ArgumentException($"The spans for the {firstName} and the {secondName} overlap.");
        }
    }

    private static ReadOnlySpan<T> Destination<T>(Outputs<T> outputs, int index)
        where T : unmanaged => index switch
        {
            0 => outputs.Potentials,
            1 => outputs.Gradients,
            2 => outputs.Forces,
            3 => outputs.Virial,
            4 => outputs.TargetPotentials,
            5 => outputs.TargetGradients,
            6 => outputs.Hessians,
            7 => outputs.TargetHessians,
            _ => outputs.Torques,
        };
}
