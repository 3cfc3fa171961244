namespace PeriodicDmk.IO.Symmetry;

/// <summary>One species at one listed position, before symmetry is applied.</summary>
/// <param name="Row">Its row in the file. The parts of a mixture share one.</param>
/// <param name="Position">As listed.</param>
/// <param name="LastDigit">For each coordinate, the worth of its last digit.</param>
/// <param name="Kind">An index into the frame's kinds.</param>
/// <param name="Ion">Equal for sites of one species and charge.</param>
/// <param name="Charge">The file's own, or NaN.</param>
/// <param name="Occupancy">The share of the position that it takes.</param>
/// <param name="Multiplicity">The number of images that the file states, or 0.</param>
/// <param name="IsGeneral">Whether the file says that only the identity leaves it in place.</param>
internal readonly record struct ListedSite(
    int Row, Point Position, Point LastDigit, int Kind, int Ion, double Charge, double Occupancy, int Multiplicity,
    bool IsGeneral);
