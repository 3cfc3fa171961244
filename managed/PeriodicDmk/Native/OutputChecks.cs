using System.Numerics;

namespace PeriodicDmk.Native;

/// <summary>What the core, which sees only pointers, cannot check about the spans of an evaluation.</summary>
internal static class OutputChecks
{
    private static readonly string[] Names =
        ["potentials", "gradients", "forces", "virial", "target potentials", "target gradients"];

    public static void RequireLengths<T>(
        ReadOnlySpan<T> charges, Outputs<T> outputs, int dimension, int sources, int targets, int sets)
        where T : unmanaged
    {
        if (charges.Length != (long)sets * sources)
        {
            throw new ArgumentException(
                $"There are {charges.Length} charges for {SetsOf(sets)}{sources} sources.", nameof(charges));
        }

        if (typeof(T) == typeof(Complex) && !(outputs.Forces.IsEmpty && outputs.Virial.IsEmpty))
        {
            throw new ArgumentException(
                "A complex problem has no energy, and so no forces or virial.", nameof(outputs));
        }

        ReadOnlySpan<int> lengths =
            [sources, dimension * sources, dimension * sources, dimension * dimension, targets, dimension * targets];
        for (int i = 0; i < Names.Length; i++)
        {
            int length = Destination(outputs, i).Length;
            if (length != 0 && length != (long)sets * lengths[i])
            {
                throw new ArgumentException(
                    $"The span for the {Names[i]} has length {length}, but {SetsOf(sets)}{sources} sources and "
                    + $"{targets} targets in {dimension}D need {(long)sets * lengths[i]}.");
            }
        }
    }

    public static void RequireDisjoint<T>(ReadOnlySpan<T> charges, Outputs<T> outputs)
        where T : unmanaged
    {
        for (int i = 0; i < Names.Length; i++)
        {
            RequireDisjoint(Destination(outputs, i), Names[i], charges, nameof(charges));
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
            _ => outputs.TargetGradients,
        };
}
