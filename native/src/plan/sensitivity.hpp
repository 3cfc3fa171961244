// How much an input magnifies errors beyond the inputs on which the margins were calibrated.
#pragma once

#include "support/executor.hpp"
#include "tree/field.hpp"
#include "tree/tree.hpp"

namespace pdmk {

// Each factor is at least 1.
struct Sensitivity {
  // Sources alone in leaves far smaller than their spacing, where the self term dwarfs the answer.
  double isolation = 1;
  // Sources piled at one place, each of which bears the error of the whole pile's self term.
  double piling = 1;
  // Root cubes many spacings wide, across which a crystal's errors add up in phase.
  double coarseness = 1;
  // Leaves so full that a bias in each pair's term adds up.
  double crowding = 1;
  // Noise on the grid, which 1 / k^2 magnifies with the size of the system.
  double long_waves = 1;
  // Sources in one cell of the grid, whose like terms round alike as they are added to a node.
  double stacking = 1;
  // The field at such a clump over that at targets far from it, to which its rounding leaks.
  double contrast = 1;
  // Such a clump's multipoles, each order of which is one more derivative of every error.
  double multipoles = 1;
  // Excluded pairs, which are summed and then taken away again.
  double cancellation = 1;
};

template <int D>
double long_wave_gain(const Cell<D>& cell, Index sources, Output output);

// What a tree will turn out to have if its root cubes hold so many sources each.
double expected_isolation(int dimension, int order, double occupancy);

template <int D>
double piling_gain(const Tree<D>& tree, Index coincident_pairs);

// The factors that a tree decides.
struct TreeSensitivity {
  std::array<Sensitivity, highest_order + 1> by_order;  // as Demand counts it
  // The mean number of points in a point's root cube. While it holds, so does the plan.
  double occupancy = 1;
};

template <int D>
TreeSensitivity measure_sensitivity(const Tree<D>& tree, Executor& executor, double screening = 0);

}  // namespace pdmk
