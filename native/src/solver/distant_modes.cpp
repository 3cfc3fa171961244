#include "solver/distant_modes.hpp"

#include <numeric>

namespace pdmk {

template <int D>
DistantModes<D>::DistantModes(const Tree<D>& tree, const Bloch<D>& bloch,
                              const std::uint32_t* slot_of, double tolerance, Executor& executor)
    : tree_(tree),
      bloch_(bloch),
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
DistantField<D> DistantModes<D>::sum(const std::function<Complex(Index)>& charge,
                                     Complex* storage) {
  std::fill_n(storage, (1 + D) * std::ssize(by_zone_), Complex{});
  DistantField<D> field{storage};
  for (const Vector<D>& wavevector : wavevectors_) {
    for (const bool is_true : {false, true}) add_mode(wavevector, is_true, charge, storage, field);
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
                               const std::function<Complex(Index)>& charge, Complex* values,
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
      point.charge = charge(i) * std::conj(bloch_.phase(tree_.wraps()[i]) * phase(wavevector, i));
      sources_.push_back(point);
    }
    if (i >= tree_.source_count || tree_.sources_receive) receivers_.push_back(point);
  }
  sum_between_zones(sources_, receivers_, D - first_open, norm(wavevector), tolerance_, executor_);

  const double weight = (is_true ? 1 : -1) / cell.periodic_volume();
  for (const ZonePoint& point : receivers_) {
    Complex* value = values + (1 + D) * point.index;
    const Complex factor = weight * phase(wavevector, point.index);
    value[0] += factor * point.field[0];
    for (int k = 0; k < D; ++k) {
      value[1 + k] += factor * (k < first_open ? Complex(0, wavevector[k]) * point.field[0]
                                               : point.field[1 + k - first_open]);
    }
    // These two serve real charges, which have only the zero mode.
    const double own = weight * point.charge.real();
    field.twice_energy += own * point.field[0].real();
    for (int a = first_open; a < D; ++a) {
      for (int b = first_open; b < D; ++b) {
        field.virial[a][b] -=
            own * point.x[a - first_open] * point.field[1 + b - first_open].real();
      }
    }
  }
}

template class DistantModes<2>;
template class DistantModes<3>;

}  // namespace pdmk
