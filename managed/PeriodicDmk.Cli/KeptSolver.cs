using PeriodicDmk.IO;

namespace PeriodicDmk.Cli;

/// <summary>One solver for problem after problem, so that a trajectory's frames reuse its plan and buffers.</summary>
internal sealed class KeptSolver : IDisposable
{
    private CoulombSolver? _solver;

    /// <summary>Gives the solver a problem's cell, points and pairs. Only other options call for a new one.</summary>
    public CoulombSolver SetUp(Problem problem, SolverOptions options, CancellationToken cancellation)
    {
        // The cell is made anew, since reducing it is part of the set-up.
        (double[] vectors, bool[] periodic) =
            (Cells.Vectors(problem.Structure.Cell), Cells.Periodic(problem.Structure.Cell));
        if (_solver is null || _solver.Options != options || _solver.Lattice.Dimension != problem.Dimension)
        {
            Dispose();
            _solver = new CoulombSolver(Cells.FromRows(vectors, periodic), options, problem.Team?.Ranks);
        }
        else if (!vectors.AsSpan().SequenceEqual(Cells.Vectors(_solver.Lattice)) ||
            !periodic.AsSpan().SequenceEqual(Cells.Periodic(_solver.Lattice)))
        {
            _solver.SetLattice(Cells.FromRows(vectors, periodic));
        }

        if (problem.Bloch.IsEmpty)
        {
            _solver.ClearBlochVector();
        }
        else
        {
            _solver.SetBlochVector(problem.Bloch.Span);
        }

        _solver.SetPoints(problem.Structure.Positions.Span, problem.Targets.Span, cancellation);
        _solver.SetScaledPairs(problem.Pairs.Span, problem.PairScales.Span);
        return _solver;
    }

    /// <summary>Frees the solver. The next set-up makes a new one.</summary>
    public void Dispose()
    {
        _solver?.Dispose();
        _solver = null;
    }
}
