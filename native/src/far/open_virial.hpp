// The far field's virial along the open axes.
#pragma once

#include "support/executor.hpp"
#include "tree/field.hpp"
#include "tree/tree.hpp"

namespace pdmk {

// Nothing wraps along an open axis, so its entries are simply the sum of position times force. They
// replace those of the Fourier sum. The field must hold the far field alone.
template <int D>
void complete_open_virial(const Tree<D>& tree, const Field<D>& field, Executor& executor) {
  const Range sources = tree.slots_of[Role::source];
  struct Moments {
    Matrix<D> of_force{};
    Vector<D> force{};
    Vector<D> position{};
  };
  const auto sum_range = [&](Index begin, Index end) {
    Moments part;
    for (Index slot = sources.begin + begin; slot < sources.begin + end; ++slot) {
      const PointSource<D, double> source = field.source(slot);
      Local<D, double> values{};
      for (int v = 0; v < value_count(D, field.has_dipoles() ? 2 : 1); ++v)
        values[v] = field.values[v][slot];
      Vector<D> force;
      for (int k = 0; k < D; ++k) force[k] = -energy_slope(source, values, k);
      for (int a = 0; a < D; ++a) {
        add_scaled(part.of_force[a], tree.coordinates(a)[slot], force);
        // As in the Fourier sum, the strain stretches the dipoles too.
        for (int b = 0; b < D; ++b) part.of_force[a][b] -= source.dipole[a] * values[1 + b];
      }
      add_scaled(part.force, 1, force);
      add_scaled(part.position, 1, tree.position(slot));
    }
    return part;
  };
  Moments total;
  for (const Moments& part : executor.map_ranges(sources.size(), points_per_task, sum_range)) {
    add_scaled(total.of_force, 1, part.of_force);
    add_scaled(total.force, 1, part.force);
    add_scaled(total.position, 1, part.position);
  }
  const Vector<D> sum = executor.ranks().sum(total.position);
  const auto count =
      static_cast<double>(std::max<Index>(executor.ranks().sum(Index{sources.size()}), 1));
  // About the centroid, where the grid's small net force has no moment.
  for (int a = tree.cell.periodic; a < D; ++a) {
    for (int b = 0; b <= a; ++b) {
      (*field.virial)[a][b] = (*field.virial)[b][a] =
          total.of_force[a][b] - sum[a] / count * total.force[b];
    }
  }
}

}  // namespace pdmk
