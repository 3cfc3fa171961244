// The built-in far field: spread, FFT, scale, inverse FFT, interpolate.
#pragma once

#include "far/far_problem.hpp"
#include "far/grid.hpp"
#include "support/arena.hpp"
#include "support/executor.hpp"

namespace pdmk {

// Overwrites the fields at the slots that receive, and adds to the virials if they are wanted.
template <int D, class Real>
void evaluate_five_step(const FarProblem<D>& problem, const FarGrid<D>& grid, Buffer& storage,
                        Arena& patches, Executor& executor);

}  // namespace pdmk
