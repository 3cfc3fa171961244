using System.Diagnostics.CodeAnalysis;
using PeriodicDmk.Native;
using PeriodicDmk.Ranks;
using static PeriodicDmk.Interop.NativeMethods;

namespace PeriodicDmk;

/// <summary>
/// Sums the potential of point charges and all their periodic images, in time that grows linearly with their number.
/// </summary>
/// <remarks>
/// <para>
/// Set the points, then evaluate for any number of sets of charges. New points or a new cell reuse the solver's
/// buffers. No span is kept after the call that was given it. A call that fails leaves the solver usable.
/// </para>
/// <para>
/// A solver serves one call at a time: a second throws <see cref="InvalidOperationException"/>. Separate solvers are
/// independent. The same calls, thread count and CPU level give the same bits.
/// </para>
/// </remarks>
[SuppressMessage("ApiDesign", "RS0026", Justification = "The overloads differ in their required parameters.")]
public sealed unsafe partial class CoulombSolver : IDisposable
{
    private readonly SolverHandle handle;
    private (int Sources, int Targets)? points;

    /// <summary>Makes a solver for a cell.</summary>
    /// <param name="lattice">The cell, which fixes the dimension.</param>
    /// <param name="options">The settings, or null for the defaults.</param>
    /// <exception cref="ArgumentException">
    /// An option is out of range, the units have no meaning in this dimension, or a cell with open directions is given
    /// a background or FINUFFT.
    /// </exception>
    /// <exception cref="DllNotFoundException">
    /// The native library, or FINUFFT if it was asked for, cannot be loaded.
    /// </exception>
    public CoulombSolver(Lattice lattice, SolverOptions? options = null)
        : this(lattice, options, ranks: null)
    {
    }

    internal CoulombSolver(Lattice lattice, SolverOptions? options, RankGroup? ranks)
    {
        Options = options ?? new();
        try
        {
            Lattice = lattice ?? throw new ArgumentNullException(nameof(lattice));
            handle = SolverHandle.Create(Options, lattice.Frame, ranks);
        }
        catch (Exception error) when (ranks is not null)
        {
            throw ranks.Share(error);
        }

        try
        {
            SetLattice(lattice);
        }
        catch
        {
            handle.Dispose();
            throw;
        }
    }

    /// <summary>The current cell.</summary>
    public Lattice Lattice { get; private set; }

    /// <summary>The settings.</summary>
    public SolverOptions Options { get; }

    /// <summary>The number of sources; 0 while no points are set.</summary>
    public int SourceCount => points?.Sources ?? 0;

    /// <summary>The number of separate targets.</summary>
    public int TargetCount => points?.Targets ?? 0;

    internal MemoryPressure Pressure => handle.Pressure;

    private int Dimension => Lattice.Dimension;

    /// <summary>
    /// Changes the cell. The points must then be set again; the Bloch vector and the scaled pairs stay.
    /// </summary>
    /// <param name="lattice">A cell of the solver's dimension, with any open directions.</param>
    /// <exception cref="ArgumentException">
    /// The dimension differs, or the cell has open directions and the solver a background.
    /// </exception>
    public void SetLattice(Lattice lattice)
    {
        using NativeCall call = handle.BeginJointCall();
        if (lattice?.Dimension != Dimension)
        {
            throw Refusal(lattice is null ? new ArgumentNullException(nameof(lattice)) : new ArgumentException(
                $"The solver is {Dimension}D, but the new cell is {lattice.Dimension}D.", nameof(lattice)));
        }

        call.Check(NativeCell.Set(call.Solver, lattice));
        handle.Callbacks.Frame = lattice.Frame;
        Lattice = lattice;
        points = null;
    }

    /// <summary>Sets the sources, with no separate targets, and builds their tree.</summary>
    /// <inheritdoc cref="SetPoints(ReadOnlySpan{double}, ReadOnlySpan{double}, CancellationToken)"/>
    public void SetPoints(ReadOnlySpan<double> positions, CancellationToken cancellationToken = default) =>
        SetPoints(positions, [], cancellationToken);

    /// <summary>Sets the sources and the separate targets, and builds their tree.</summary>
    /// <param name="positions">The sources: x0 y0 z0 x1 and so on. They may lie outside the cell.</param>
    /// <param name="targets">Further points at which results are wanted, laid out in the same way.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <remarks>If the call fails, the solver has either its former points or none.</remarks>
    /// <exception cref="ArgumentException">
    /// A length is no multiple of the dimension, a coordinate is not finite or too far away to wrap, the cutoff makes
    /// the grid or the halo absurd, or no plan fits the memory limit.
    /// </exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public void SetPoints(
        ReadOnlySpan<double> positions, ReadOnlySpan<double> targets, CancellationToken cancellationToken = default)
    {
        using NativeCall call = handle.BeginJointCall(cancellationToken);
        int sourceCount = CountPoints(positions, nameof(positions));
        int targetCount = CountPoints(targets, nameof(targets));
        fixed (double* sourceData = positions, targetData = targets)
        {
            pdmk_status status = pdmk_set_points(call.Solver, sourceCount, sourceData, targetCount, targetData);

            // These counts guard the lengths of the outputs, so they follow the core's even when a hook has thrown.
            points = status == pdmk_status.PDMK_OK ? (sourceCount, targetCount) : points;
            try
            {
                call.Check(status);
            }
            catch when (status != pdmk_status.PDMK_OK)
            {
                var plan = new pdmk_plan { struct_size = sizeof(pdmk_plan) };
                points = pdmk_get_plan(call.Solver, &plan) == pdmk_status.PDMK_OK ? points : null;
                throw;
            }
        }
    }

    /// <summary>
    /// Makes the potential quasi-periodic: it gains the factor exp(i bloch . R) over a lattice vector R. The tree is
    /// kept. Charges must then be complex, and need not be neutral.
    /// </summary>
    /// <param name="bloch">
    /// The Cartesian wave vector, in any zone. A reciprocal lattice vector gives the periodic problem. Any part along
    /// an open direction is ignored.
    /// </param>
    /// <exception cref="ArgumentException">The vector has the wrong dimension, or is not finite.</exception>
    public void SetBlochVector(ReadOnlySpan<double> bloch)
    {
        using NativeCall call = handle.BeginJointCall();
        if (bloch.Length != Dimension)
        {
            throw Refusal(new ArgumentException(
                $"The Bloch vector of a {Dimension}D cell needs {Dimension} components, but has {bloch.Length}.",
                nameof(bloch)));
        }

        fixed (double* data = bloch)
        {
            call.Check(pdmk_set_bloch(call.Solver, data));
        }
    }

    /// <summary>Returns to periodic conditions. The tree is kept.</summary>
    public void ClearBlochVector()
    {
        using NativeCall call = handle.BeginJointCall();
        call.Check(pdmk_set_bloch(call.Solver, null));
    }

    /// <summary>Describes the plan, with the times of the last set-up and evaluation.</summary>
    /// <exception cref="InvalidOperationException">No points are set.</exception>
    public SolverPlan GetPlan()
    {
        using NativeCall call = handle.BeginCall();
        return new SolverPlan(ReadPlan(call), Dimension);
    }

    /// <summary>Lists the boxes of the tree that hold a point or an image, level by level.</summary>
    /// <exception cref="InvalidOperationException">No points are set.</exception>
    public IReadOnlyList<TreeBox> GetBoxes()
    {
        using NativeCall call = handle.BeginCall();
        var boxes = new pdmk_box[ReadPlan(call).boxes];
        if (boxes.Length > 0)
        {
            fixed (pdmk_box* data = boxes)
            {
                data->struct_size = sizeof(pdmk_box);
                call.Check(pdmk_get_boxes(call.Solver, boxes.Length, data));
            }
        }

        return Array.ConvertAll(boxes, ToTreeBox);
    }

    /// <summary>Frees the native memory and threads, and refuses every later call.</summary>
    /// <remarks>
    /// It never waits. A call that is under way runs to its end undisturbed, and frees them as it returns.
    /// </remarks>
    public void Dispose() => handle.Dispose();

    internal pdmk_usage GetUsage()
    {
        using NativeCall call = handle.BeginCall();
        return handle.ReadUsage();
    }

    private static TreeBox ToTreeBox(pdmk_box box) => new()
    {
        CenterX = box.center[0],
        CenterY = box.center[1],
        CenterZ = box.center[2],
        Side = box.side,
        Level = box.level,
        IsLeaf = box.is_leaf != 0,
        PointCount = box.points,
        ImageCount = box.images,
    };

    private pdmk_plan ReadPlan(NativeCall call)
    {
        RequirePoints();
        var plan = new pdmk_plan { struct_size = sizeof(pdmk_plan) };
        call.Check(pdmk_get_plan(call.Solver, &plan));
        return plan;
    }

    /// <summary>
    /// What to throw for a check that fails before the core is called. On ranks it fails the others' call too, since
    /// they would otherwise wait for ever.
    /// </summary>
    private Exception Refusal(Exception error) => handle.Ranks?.Share(error) ?? error;

    private int CountPoints(ReadOnlySpan<double> coordinates, string name) => coordinates.Length % Dimension == 0
        ? coordinates.Length / Dimension
        : throw Refusal(new ArgumentException(
            $"The {name} have {coordinates.Length} coordinates, which is no multiple of the dimension {Dimension}.",
            name));

    private void RequirePoints()
    {
        if (points is null)
        {
            throw new InvalidOperationException(
                "The solver has no points. Call SetPoints first, and again after SetLattice.");
        }
    }
}
