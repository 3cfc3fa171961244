// One set of the caller's charges and dipoles, as the sums see them: scaled, and in the cell's
// frame.
#pragma once

#include "solver/request.hpp"
#include "tree/cell.hpp"

namespace pdmk {

template <int D, class Scalar>
struct Sources {
  const Cell<D>& cell;
  const Scalar* charges;  // null if there are only dipoles
  const Scalar* dipoles;  // null if there are none
  double scale;

  // In the caller's frame and units.
  PointSource<D, Scalar> as_given(Index index) const {
    PointSource<D, Scalar> source{charges != nullptr ? charges[index] : Scalar{}, {}};
    if (dipoles != nullptr) std::copy_n(dipoles + D * index, D, source.dipole.begin());
    return source;
  }

  HWY_INLINE Scalar charge(Index index) const {
    return charges != nullptr ? charges[index] * scale : Scalar{};
  }

  Scalar dipole(Index index, int axis) const {
    Scalar sum = 0;
    for (int j = 0; j < D; ++j) sum += cell.axes[axis][j] * dipoles[D * index + j];
    return sum * scale / cell.unit;
  }

  // Times a factor, such as a phase.
  template <class Factor>
  auto operator()(Index index, Factor factor) const {
    PointSource<D, decltype(Scalar{} * factor)> source{charge(index) * factor, {}};
    for (int k = 0; dipoles != nullptr && k < D; ++k) source.dipole[k] = dipole(index, k) * factor;
    return source;
  }
};

template <int D, class Scalar>
PointSource<D, double> real_part(const PointSource<D, Scalar>& source) {
  PointSource<D, double> result{std::real(source.charge), {}};
  for (int k = 0; k < D; ++k) result.dipole[k] = std::real(source.dipole[k]);
  return result;
}

template <std::size_t N, class Scalar>
std::array<double, N> real_part(const std::array<Scalar, N>& values) {
  std::array<double, N> result;
  for (std::size_t v = 0; v < N; ++v) result[v] = std::real(values[v]);
  return result;
}

}  // namespace pdmk
