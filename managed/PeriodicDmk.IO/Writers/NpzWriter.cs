using System.Numerics;
using System.Runtime.InteropServices;

namespace PeriodicDmk.IO.Writers;

/// <summary>Results as NumPy arrays. From the second frame on, names end in the frame's number: potential_2.</summary>
internal sealed class NpzWriter(IArrayArchive archive) : IFrameWriter
{
    private int _frame;
    private bool _wasOpen;

    public void Write(PeriodicStructure structure, SiteResults results, CancellationToken cancellation)
    {
        string suffix = ++_frame == 1 ? "" : $"_{_frame}";
        int dimension = structure.Cell.Dimension;
        (long sites, long targets) = (structure.WholeCount, structure.Sum<long>(results.Targets.Length / dimension));
        long[] sets = structure.SetCount is int count ? [count] : [];

        // No points give empty arrays, which a script can read as it reads any others.
        bool noSites = sites == 0 && !results.TargetsOnly && !results.ForcesOnly;
        bool noTargets = targets == 0 && structure.ListsTargets && !results.ForcesOnly;
        bool isComplex = results.IsComplex;
        AddAny("potential", results.Potentials.Span, [.. sets, sites], isComplex, noSites);
        AddAny("gradient", results.Gradients.Span, [.. sets, sites, dimension], isComplex, noSites);
        AddAny("forces", results.Forces.Span, [.. sets, sites, dimension], evenIfEmpty: results.ForcesOnly);
        AddAny("torques", results.Torques.Span, dimension == 2 ? [.. sets, sites] : [.. sets, sites, 3]);
        AddAny("hessian", results.Hessians.Span, [.. sets, sites, dimension, dimension], isComplex);
        AddAny("target_potential", results.TargetPotentials.Span, [.. sets, targets], isComplex, noTargets);
        AddAny("target_gradient", results.TargetGradients.Span, [.. sets, targets, dimension], isComplex, noTargets);
        AddAny("target_hessian", results.TargetHessians.Span, [.. sets, targets, dimension, dimension], isComplex);
        AddAny("virial", results.Virial.Span, [.. sets, dimension, dimension]);
        AddAny("energy", results.Energies.Span, sets);

        // A frame with no pbc would take the first one's.
        _wasOpen |= structure.Cell.IsOpen();
        if (_wasOpen || !structure.IsVerbatimArchive)
        {
            archive.AddFlags($"pbc{suffix}", Cells.Periodic(structure.Cell));
        }

        // The results mean little without the sites, unless the user has those as arrays already.
        if (!structure.IsVerbatimArchive)
        {
            string charges = sets is [] ? "charges" : "charge_sets";
            AddAny("cell", Cells.Vectors(structure.Cell), [dimension, dimension]);
            AddAny("positions", structure.Positions.Span, [sites, dimension]);
            AddAny(charges, structure.Charges.Span, [.. sets, sites]);
            AddAny(charges, MemoryMarshal.Cast<Complex, double>(structure.ComplexCharges.Span), [.. sets, sites],
                complex: true);
            AddAny("dipoles", structure.Dipoles.Span, [.. sets, sites, dimension]);
            AddAny("dipoles", MemoryMarshal.Cast<Complex, double>(structure.ComplexDipoles.Span),
                [.. sets, sites, dimension], complex: true);
        }

        void AddAny(
            string name, ReadOnlySpan<double> values, long[] shape, bool complex = false, bool evenIfEmpty = false)
        {
            cancellation.ThrowIfCancellationRequested();
            if (evenIfEmpty || structure.Any(!values.IsEmpty))
            {
                archive.Add(name + suffix, values, shape, complex, structure.SetCount ?? 1);
            }
        }
    }

    public void Finish() => archive.Dispose();
}
