// Strain leaves the dipoles' moments as they are.
#pragma once

#include "support/executor.hpp"
#include "tree/field.hpp"
#include "tree/tree.hpp"

namespace pdmk {

// The virial of a sum over waves is that of a density, whose dipoles stretch with the cell. This
// takes their stretching back out. The field must hold those sums alone.
template <int D>
void unstretch_dipoles(const Tree<D>& tree, const Field<D>& field, Executor& executor) {
  const Range sources = tree.slots_of[Role::source];
  const auto sum_range = [&](Index begin, Index end) {
    Matrix<D> part{};
    for (Index slot = sources.begin + begin; slot < sources.begin + end; ++slot) {
      for (int a = 0; a < D; ++a)
        add_scaled(part[a], field.gradient(a)[slot], field.source(slot).dipole);
    }
    return part;
  };
  for (const Matrix<D>& part : executor.map_ranges(sources.size(), points_per_task, sum_range)) {
    for (int a = 0; a < D; ++a) {
      for (int b = 0; b < D; ++b) (*field.virial)[a][b] += (part[a][b] + part[b][a]) / 2;
    }
  }
}

}  // namespace pdmk
