// From the tolerance to the parameters of each approximation.
#pragma once

#include "near/multilevel.hpp"
#include "plan/margins.hpp"
#include "plan/sensitivity.hpp"

namespace pdmk {

struct Accuracy {
  ExpansionOrders orders;
  double mode_limit;      // the largest wavenumber of the far field, times r_c
  double alias_exponent;  // minus the logarithm of the aliasing allowed
  double window_tolerance;
  double fit_tolerance;
  double pair_tolerance;
  double nufft_tolerance;
  double box_tolerance;  // of the quadratures for an open cell's kernel
  double grid_headroom;  // how many times the grid's rounding noise could grow within the tolerance
  bool single_direct;
  bool single_proxies;
  bool single_grid;

  double bandwidth() const { return orders.bandwidth; }
};

Accuracy choose_accuracy(double tolerance, Output output, const Margins& margins,
                         const Sensitivity& sensitivity);

}  // namespace pdmk
