// How many times smaller than the tolerance each source of error is made.
#pragma once

#include "tree/field.hpp"

namespace pdmk {

// Each source's own measure of error is named beside it.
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

// Those margins, which are for charges and one derivative at most, widened for any more.
Margins with_multipoles(Margins margins, bool has_dipoles, Output output, double tolerance);

}  // namespace pdmk
