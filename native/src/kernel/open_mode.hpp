// How one periodic mode of G depends on the distance across the open axes. It is the Green's
// function of those axes, screened by K, where K^2 is kappa^2 and the mode's own k^2.
#pragma once

#include "kernel/green.hpp"

namespace pdmk {

// Up to a constant, and times the periodic vectors' length or area.
inline RadialDerivatives open_mode(int open_axes, double screening, double distance) {
  const double s = square(distance);
  RadialDerivatives g{};
  if (open_axes == 2) {
    add_scaled(g, Green<2>::factor, Green<2>{screening}.singular(s));
    return g;
  }
  const double decay = std::exp(-screening * distance);
  g[0] = screening > 0 ? std::expm1(-screening * distance) / (2 * screening) : -distance / 2;
  g[1] = decay / (2 * distance);
  g[2] = (g[1] + screening * decay / 2) / s;
  g[3] = (3 * g[2] + square(screening) * g[1]) / s;
  return g;
}

}  // namespace pdmk
