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
  const KernelSplit<D>& split;
  Channels<D> channels;
  Output output;
  // The relative error allowed in the singular part of one pair's term.
  double pair_tolerance;
  ClosePairs close_pairs;
};

// The channels that share one pass over the pairs, as far as their sums stay in the cache.
constexpr int channels_per_pass(Output output) { return output == Output::potential ? 8 : 4; }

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

// The potential that a unit charge in a leaf of this side gets from itself through the far field
// and the levels above, and must lose.
template <int D>
double self_potential(const DirectProblem<D>& problem, double side) {
  return Green<D>::factor * Green<D>::length_factor(side) *
         problem.split.self_term(side * problem.tree.cell.unit);
}

}  // namespace pdmk
