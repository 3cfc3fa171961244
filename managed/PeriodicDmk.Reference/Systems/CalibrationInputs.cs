namespace PeriodicDmk.Reference.Systems;

/// <summary>The hard inputs of every family, under names such as "rock-salt" and "yukawa/rock-salt".</summary>
public static class CalibrationInputs
{
    /// <summary>The name of every input.</summary>
    public static IReadOnlyList<string> Names { get; } =
    [
        .. HardInputs.Names,
        .. OpenInputs.Names.Select(name => $"open/{name}"),
        .. DipoleInputs.Names.Select(name => $"dipole/{name}"),
        .. YukawaInputs.Names.Select(name => $"yukawa/{name}"),
    ];

    /// <summary>"open", "dipole", "yukawa", or for a name with no prefix "periodic".</summary>
    public static string FamilyOf(string name) => name?.Split('/') is [string family, _] ? family : "periodic";

    /// <summary>Makes an input with as near to <paramref name="count"/> sources as whole unit cells allow.</summary>
    public static ChargeSystem Create(string name, int count) => name?.Split('/') switch
    {
        ["open", string input] => OpenInputs.Create(input, count),
        ["dipole", string input] => DipoleInputs.Create(input, count),
        ["yukawa", string input] => YukawaInputs.Create(input, count),
        _ => HardInputs.Create(name!, count),
    };
}
