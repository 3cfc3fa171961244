#include "solver/distant_modes.hpp"

#include <numeric>

namespace pdmk {

template <int D>
DistantModes<D>::DistantModes(const Tree<D>& tree, const Bloch<D>& bloch, Green<D> green,
                              const std::uint32_t* slot_of, double tolerance, Executor& executor)
    : tree_(tree),
      bloch_(bloch),
      green_(green),
      slot_of_(slot_of),
      // A neutral zone's field is a small difference of its charges' own.
      tolerance_(
          std::max(tolerance / std::sqrt(1e4 * static_cast<double>(tree.source_count)), 1e-16)),
      executor_(executor),
      by_zone_(tree.source_count + tree.target_count) {
  // The basis is reduced, so the short modes are within two steps of the Bloch vector.
  for (int number = 0; number < power(5, tree.cell.periodic); ++number) {
    Vector<D> turns = bloch.turns();
    for (int k = 0; k < tree.cell.periodic; ++k) turns[k] += number / power(5, k) % 5 - 2;
    const Vector<D> wavevector = tree.cell.wavevector(turns);
    if (norm(wavevector) < (1 - 1e-9) * Squeeze<D>::slowest_ignored_mode(tree.cell)) {
      wavevectors_.push_back(wavevector);
    }
  }
  std::iota(by_zone_.begin(), by_zone_.end(), 0);
  std::ranges::sort(by_zone_, {}, [&](Index i) { return std::pair(tree.squeeze.zone(i), i); });
}

template <int D>
DistantField<D> DistantModes<D>::sum(const Strengths& strengths, Local<D, Complex>* storage) {
  std::fill_n(storage, by_zone_.size(), Local<D, Complex>{});
  DistantField<D> field{storage};
  for (const Vector<D>& wavevector : wavevectors_) {
    for (const bool is_true : {false, true})
      add_mode(wavevector, is_true, strengths, storage, field);
  }
  for (int k = 0; k < tree_.cell.periodic; ++k) field.virial[k][k] = field.twice_energy / 2;
  return field;
}

template <int D>
Complex DistantModes<D>::phase(const Vector<D>& wavevector, Index index) const {
  return bloch_.is_periodic() ? 1
                              : std::polar(1.0, dot(wavevector, tree_.position(slot_of_[index])));
}

template <int D>
void DistantModes<D>::add_mode(const Vector<D>& wavevector, bool is_true,
                               const Strengths& strengths, Local<D, Complex>* values,
                               DistantField<D>& field) {
  const Cell<D>& cell = tree_.cell;
  const int first_open = cell.periodic;
  sources_.clear();
  receivers_.clear();
  for (const Index i : by_zone_) {
    Vector<D> position = tree_.position(slot_of_[i]);
    if (is_true) add_scaled(position, 1, tree_.squeeze.displacement(cell, i));
    ZonePoint point{{}, {}, {}, tree_.squeeze.zone(i), i};
    std::copy(position.begin() + first_open, position.end(), point.x.begin());
    if (i < tree_.source_count) {
      const auto [charge, dipole] =
          strengths(i, std::conj(bloch_.phase(tree_.wraps()[i]) * phase(wavevector, i)));
      // Along the periodic axes, a mode sees a dipole as a charge.
      point.source.charge = charge;
      for (int k = 0; k < first_open; ++k)
        point.source.charge -= Complex(0, wavevector[k]) * dipole[k];
      std::copy(dipole.begin() + first_open, dipole.end(), point.source.dipole.begin());
      sources_.push_back(point);
    }
    if (i >= tree_.source_count || tree_.sources_receive) receivers_.push_back(point);
  }
  sum_between_zones(sources_, receivers_, D - first_open,
                    std::hypot(norm(wavevector), green_.screening), tolerance_, executor_);

  const double weight = (is_true ? 1 : -1) / cell.periodic_volume();
  for (const ZonePoint& point : receivers_) {
    Local<D, Complex> local = in_cell(wavevector, point.field);
    const Complex factor = weight * phase(wavevector, point.index);
    for (std::size_t v = 0; v < local.size(); ++v) values[point.index][v] += local[v] *= factor;
    if (point.index >= tree_.source_count) continue;
    // These two serve real charges, which have only the zero mode.
    const PointSource<D, double> own = real_part(strengths(point.index, 1));
    const Local<D, double> felt = real_part(local);
    field.twice_energy += energy_in(own, felt);
    for (int a = first_open; a < D; ++a) {
      for (int b = 0; b <= a; ++b) {
        // Position times force, less the half of it that a torque balances.
        const double torque = own.dipole[a] * felt[1 + b] - own.dipole[b] * felt[1 + a];
        field.virial[b][a] = field.virial[a][b] -=
            point.x[a - first_open] * energy_slope(own, felt, b) + torque / 2;
      }
    }
  }
}

// A mode's values along all the axes, from those across the open ones.
template <int D>
Local<D, Complex> DistantModes<D>::in_cell(const Vector<D>& wavevector,
                                           const Local<2, Complex>& across) const {
  Local<D, Complex> values;
  for (std::size_t v = 0; v < values.size(); ++v) {
    Complex factor = 1;
    std::array<int, 2> open{};
    for (int k = 0; k < D; ++k) {
      if (k < tree_.cell.periodic) {
        factor *= power(Complex(0, wavevector[k]), derivatives_along<D>[v][k]);
      } else {
        open[k - tree_.cell.periodic] = derivatives_along<D>[v][k];
      }
    }
    values[v] = factor * across[planar_value(open[0], open[1])];
  }
  return values;
}

template class DistantModes<2>;
template class DistantModes<3>;

}  // namespace pdmk
