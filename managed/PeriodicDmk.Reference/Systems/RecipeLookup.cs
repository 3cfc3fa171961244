namespace PeriodicDmk.Reference.Systems;

/// <summary>Finds an input by its name.</summary>
internal static class RecipeLookup
{
    public static T Named<T>(this OrderedDictionary<string, T> recipes, string name) =>
        recipes.TryGetValue(name, out T? recipe)
            ? recipe
            : throw new ArgumentException(
                $"There is no input '{name}'. Choose from {string.Join(", ", recipes.Keys)}.");
}
