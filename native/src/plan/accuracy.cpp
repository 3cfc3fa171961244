#include "plan/accuracy.hpp"

#include <algorithm>
#include <limits>

namespace pdmk {
namespace {

// Parameters move in steps, so that small changes of the input reuse the tables that they key.
double round_up_to(double value, double step) { return std::ceil(value / step) * step; }
double power_of_two_below(double value) { return std::exp2(std::floor(std::log2(value))); }

// Inverts psi(1) = 3.5 sqrt(c) exp(-c), which holds to a few percent for c > 4.
double bandwidth_for(double edge_value) {
  constexpr double smallest_useful = 2e-17;
  double c = 10;
  for (int i = 0; i < 4; ++i)
    c = std::log(3.5 * std::sqrt(c) / std::max(edge_value, smallest_useful));
  return std::max(c, 4.0);
}

// D_l's waves weighted by psi, against the decay of their Chebyshev coefficients on a box and on
// half of one.
ProxyOrders proxy_orders_for(double error) {
  constexpr double parent_terms = 1.45;  // for each unit of bandwidth
  constexpr double child_terms = 0.9;
  const double bandwidth = bandwidth_for(error);
  return {static_cast<int>(std::ceil(parent_terms * bandwidth)),
          static_cast<int>(std::ceil(child_terms * bandwidth))};
}

}  // namespace

Accuracy choose_accuracy(double tolerance, Output output, const Margins& margins,
                         const Sensitivity& sensitivity) {
  constexpr double single = std::numeric_limits<float>::epsilon();
  const double error =
      tolerance / (sensitivity.isolation * sensitivity.piling * sensitivity.multipoles);
  const double pair_error = error / std::max(sensitivity.cancellation, sensitivity.crowding);
  const double coherent_error = error / sensitivity.coarseness;

  Accuracy accuracy{};
  accuracy.orders.bandwidth = round_up_to(bandwidth_for(error / margins.split), 0.125);
  // Past the band, the transform goes on as psi(1) J_0(sqrt(k^2 - c^2)), and a crystal's Bragg peak
  // may sit just there. Keeping the modes up to the first zero of that, or for the virial of its
  // slope, leaves a far smaller tail.
  constexpr double zero_of_j0 = 2.4048;
  constexpr double zero_of_j1 = 3.8317;
  accuracy.mode_limit =
      std::hypot(accuracy.bandwidth(), output.has_virial ? zero_of_j1 : zero_of_j0);
  accuracy.orders.wave_limit = output.has_virial ? accuracy.mode_limit : accuracy.bandwidth();
  accuracy.orders.upward = proxy_orders_for(coherent_error / margins.upward);
  accuracy.orders.downward = proxy_orders_for(coherent_error / margins.downward);
  // Aliasing gives a source a force on itself, which is greatest on a node of the grid. Among many
  // neighbours that is lost, but for an isolated source it is the whole error.
  const double self_force =
      output == Output::potential ? 1 : std::min(square(sensitivity.isolation), 4.0);
  accuracy.alias_exponent = bandwidth_for(coherent_error / (margins.alias * self_force));
  // A piece's slope errs most at its ends, where the points of a symmetric crystal sit.
  accuracy.window_tolerance =
      std::exp(-std::ceil(accuracy.alias_exponent)) / power(32, output.derivatives);
  accuracy.fit_tolerance = power_of_two_below(error / (margins.fit * sensitivity.crowding));
  accuracy.pair_tolerance = pair_error / margins.pair;
  // A general NUFFT conserves neither charge nor dipole, so its aliasing is noise on the long
  // waves.
  accuracy.nufft_tolerance =
      std::max(1e-15, power_of_two_below(error / (8 * margins.alias * sensitivity.long_waves)));
  accuracy.box_tolerance = std::max(power_of_two_below(error * 1e-6), 1e-16);
  const double rounding = single * sensitivity.contrast;
  accuracy.single_direct = pair_error >= rounding * margins.rounding;
  // The rounding of a box's moments grows with the charge in it.
  accuracy.single_proxies =
      coherent_error >= rounding * margins.proxy_rounding * sensitivity.coarseness;
  const double grid_gain =
      sensitivity.contrast *
      std::max(margins.grid_rounding * sensitivity.long_waves, sensitivity.stacking);
  accuracy.single_grid = error >= single * grid_gain;
  const double grid_epsilon =
      accuracy.single_grid ? single : std::numeric_limits<double>::epsilon();
  accuracy.grid_headroom = error / (grid_epsilon * grid_gain);
  return accuracy;
}

}  // namespace pdmk
