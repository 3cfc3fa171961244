// How one periodic mode of G, of wavenumber K, depends on the distance across the open axes.
#pragma once

#include "kernel/prolate.hpp"

namespace pdmk {

// Up to a constant, and times the periodic vectors' length or area. The slope is by the distance.
inline RadialValue open_mode(int open_axes, double wavenumber, double distance) {
  const double x = wavenumber * distance;
  if (open_axes == 1) {
    return {wavenumber > 0 ? std::expm1(-x) / (2 * wavenumber) : -distance / 2, -std::exp(-x) / 2};
  }
  if (wavenumber == 0) return {-std::log(distance) / (2 * pi), -1 / (2 * pi * distance)};
  // K_0 and K_1, as integrals of exp(-x cosh t) by the trapezoidal rule.
  constexpr double step = 0.2;
  RadialValue sum{std::exp(-x) / 2, std::exp(-x) / 2};
  for (int j = 1;; ++j) {
    const double cosh = std::cosh(j * step);
    if (x * cosh > 45)
      return {sum.value * step / (2 * pi), -wavenumber * sum.slope * step / (2 * pi)};
    const double term = std::exp(-x * cosh);
    sum.value += term;
    sum.slope += term * cosh;
  }
}

}  // namespace pdmk
