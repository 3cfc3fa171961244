// The direct sums of the residual kernel at the leaves, and the self terms.
#pragma once

#include <memory>

#include "kernel/split.hpp"
#include "near/clusters.hpp"
#include "near/pair_scales.hpp"
#include "support/arena.hpp"
#include "tree/field.hpp"

namespace pdmk {

template <int D>
struct DirectProblem {
  const Tree<D>& tree;
  const LevelSplits<D>& splits;
  Channels<D> channels;
  Output output;
  // The relative error allowed in the singular part of one pair's term.
  double pair_tolerance;
  ClosePairs close_pairs;

  // Whether a pair needs more than the kernel and its slope.
  bool has_multipoles() const { return channels[0].has_dipoles() || output.derivatives > 1; }
};

// The channels that share one pass over the pairs, as far as their sums stay in the cache.
constexpr int channels_per_pass(int derivatives, bool has_multipoles) {
  return has_multipoles ? 1 : (derivatives == 0 ? 8 : 4);
}

// What the direct sums keep from one evaluation to the next.
template <int D>
struct DirectStorage {
  Clusters<D> clusters;
  Arena shells;
};

// Once started, the sums take whatever time the other stages leave the workers. They read only the
// charges until they are finished, which adds them to the channels.
class DirectSums {
 public:
  virtual ~DirectSums() = default;
  // Returns the sides of the pairs at one place. Each has two, because a pair of sources across a
  // face of the cell is met once from each.
  virtual Index finish() = 0;
};

// Computes in the precision of Real.
template <int D, class Real>
std::unique_ptr<DirectSums> start_direct_sums(const DirectProblem<D>& problem,
                                              DirectStorage<D>& storage, Executor& executor);

// The plain kernel that tests compare those with. It tries every pair.
template <int D>
Index add_direct_sums_reference(const DirectProblem<D>& problem);

// The residual of a level, in the frame's units, for a pair whose singular part is scaled. The far
// field and the levels above give the pair the rest of G in full. So at a scale and a distance of
// zero, this takes away what a source gets from itself.
template <int D>
RadialDerivatives scaled_residual(const DirectProblem<D>& problem, int level, double distance,
                                  double scale) {
  const double side = problem.tree.levels[level].side;
  RadialDerivatives g = problem.splits[level].scaled_residual(square(distance / side), scale,
                                                              side * problem.tree.cell.unit);
  for (int n = 0; n <= highest_order; ++n)
    g[n] *= Green<D>::factor * Green<D>::length_factor(side) / power(side, 2 * n);
  return g;
}

}  // namespace pdmk
