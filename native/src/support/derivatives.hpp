// How the values of a field at one point are numbered: the potential, each component of its
// gradient, and then the lower triangle of its Hessian, row by row.
#pragma once

#include <algorithm>
#include <array>

#include "support/geometry.hpp"

namespace pdmk {

// The values up to so many derivatives.
constexpr int value_count(int dimension, int derivatives) {
  if (derivatives < 2) return 1 + derivatives * dimension;
  return (dimension + 1) * (dimension + 2) / 2;
}

constexpr int hessian_value(int dimension, int a, int b) {
  const int row = std::max(a, b);
  return 1 + dimension + row * (row + 1) / 2 + std::min(a, b);
}

// The value of a plane with so many derivatives along each of its axes.
constexpr int planar_value(int first, int second) {
  return (first + second) * (first + second + 1) / 2 + second;
}

constexpr int derivatives_of_value(int dimension, int value) {
  return (value > 0 ? 1 : 0) + (value > dimension ? 1 : 0);
}

// By value and then by axis.
template <int D>
inline constexpr auto derivatives_along = [] {
  std::array<std::array<int, D>, value_count(D, 2)> table{};
  for (int a = 0; a < D; ++a) {
    table[1 + a][a] = 1;
    for (int b = 0; b <= a; ++b) {
      ++table[hessian_value(D, a, b)][a];
      ++table[hessian_value(D, a, b)][b];
    }
  }
  return table;
}();

}  // namespace pdmk
