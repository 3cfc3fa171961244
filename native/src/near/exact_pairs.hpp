// Pairs one at a time, in double precision: those too close for the packed kernel, and all of them
// for its reference.
#pragma once

#include "near/direct.hpp"
#include "near/shell.hpp"

namespace pdmk {

// What a block's pairs yield, besides its packed sums.
template <int D>
struct ExactSums {
  Shell<double> shell;
  std::array<Matrix<D>, channels_per_pass(0, false)> virials{};  // by channel
  Index coincident_sides = 0;
};

// Lets each of two slots act on the other, if that receives, with the residual of the given level.
template <int D>
void add_exact_pair(const DirectProblem<D>& problem, int level, Index first, Index second,
                    ExactSums<D>& sums);

}  // namespace pdmk
