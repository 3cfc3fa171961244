// From the tolerance to the parameters of each approximation.
#pragma once

#include "near/multilevel.hpp"
#include "plan/sensitivity.hpp"

namespace pdmk {

// How many times smaller than the tolerance each source of error is made. Its own measure of error
// is named beside each.
struct Margins {
  double split;     // psi(1)
  double alias;     // the window's aliasing
  double fit;       // the residual's polynomial
  double upward;    // the Chebyshev proxies of the sources
  double downward;  // and of the potential
  double pair;      // the singular function of one pair
  double rounding;  // single precision's epsilon, in the direct sums
  double proxy_rounding;
  double grid_rounding;
};

// Calibrated on crystals, melts, water and clusters; docs/accuracy.md gives the method.
Margins calibrated_margins(int dimension, Output output, double tolerance);

struct Accuracy {
  ExpansionOrders orders;
  double mode_limit;      // the largest wavenumber of the far field, times r_c
  double alias_exponent;  // minus the logarithm of the aliasing allowed
  double window_tolerance;
  double fit_tolerance;
  double pair_tolerance;
  double nufft_tolerance;
  double grid_headroom;  // how many times the grid's rounding noise could grow within the tolerance
  bool single_direct;
  bool single_proxies;
  bool single_grid;

  double bandwidth() const { return orders.bandwidth; }
};

Accuracy choose_accuracy(double tolerance, Output output, const Margins& margins,
                         const Sensitivity& sensitivity);

}  // namespace pdmk
