// Measures each source of error by what changes when it alone is made negligible.
//
// A source's error depends on the tolerance over its margin. So no search is needed: a solve shows
// the tolerance of which its error is the allowed share, and the margin that gives the same
// parameters there.
#pragma once

#include <optional>

#include "../../tests/native/promise.hpp"
#include "envelope.hpp"
#include "refit.hpp"

namespace pdmk::testing {

struct Source {
  const char* name;
  double Margins::*field;
  double share;  // of the tolerance
  bool needs_splits = false;
  // For a margin that only decides between single and double precision.
  bool Accuracy::*is_single = nullptr;
};

// The squares of the shares add up to less than 1. The split, being dearest, gets the most.
inline constexpr Source sources[] = {
    {"split", &Margins::split, 0.7},
    {"alias", &Margins::alias, 0.35},
    {"fit", &Margins::fit, 0.2},
    {"upward", &Margins::upward, 0.3, true},
    {"downward", &Margins::downward, 0.3, true},
    {"pair", &Margins::pair, 0.1},
    {"rounding", &Margins::rounding, 0.2, false, &Accuracy::single_direct},
    {"proxy_rounding", &Margins::proxy_rounding, 0.2, true, &Accuracy::single_proxies},
    {"grid_rounding", &Margins::grid_rounding, 0.2, false, &Accuracy::single_grid},
};
static_assert(lists_each_field_once<Margins>(sources), "List every field of Margins, once.");

inline constexpr Output hessian_and_virial{2, true};

// The Ewald sum has no dipoles or Hessians. The solver stands in for it, on a flat tree with a
// cutoff that no trial has, and as exact as rounding allows.
template <int D>
Solution<D> exact_solution(const System<D>& system, double spacing, bool has_multipoles) {
  if (!has_multipoles) return Ewald<D>(system).solution();
  Settings settings;
  settings.tolerance = 1e-14;
  settings.cutoff = 6.5 * spacing;
  settings.leaf_size = 100 * system.size();
  Solver<D> solver(settings);
  set_system(solver, system);
  return solve(solver, system, hessian_and_virial);
}

inline Margins multipole_factors(bool has_dipoles, Output output, double tolerance) {
  Margins ones{};
  for (const Source& source : sources) ones.*source.field = 1;
  return with_multipoles(ones, has_dipoles, output, tolerance);
}

// One input, tree, output and tolerance. Its margins include the factors for multipoles.
template <int D>
class Trial {
 public:
  // The baseline has so many times the margins, but for the split's: the window follows its
  // bandwidth, and the proxies must carry it.
  Trial(const System<D>& system, const Solution<D>& exact, Settings settings, double suppression)
      : system_(system),
        exact_(exact),
        settings_(std::move(settings)),
        factors_(multipole_factors(settings_.expects_dipoles, output(), settings_.tolerance)),
        current_(calibrated_margins(D, output(), settings_.tolerance)) {
    for (const Source& source : sources) {
      current_.*source.field *= factors_.*source.field;
      negligible_.*source.field = current_.*source.field * (source.is_single ? 1e30 : suppression);
    }
    // The window is never worse than the split.
    current_.alias = std::max(current_.alias, current_.split);
    negligible_.alias = suppression * current_.alias;
    negligible_.split = current_.split;
    Solver<D> solver(with(negligible_));
    set_system(solver, system_);
    baseline_ = solve(solver, system_, output());
    has_splits_ = solver.tree().levels.size() > 1;
    Executor executor;
    sensitivity_ = measure_sensitivity(solver.tree(), executor)
                       .by_order[solver.configuration().demand.order()];
  }

  // With the current margins, over the tolerance.
  double total_error() const { return distance(exact_, solution(current_)) / settings_.tolerance; }

  // None if rounding in double precision could hide the source.
  std::optional<Need> need(const Source& source, double share) const {
    constexpr double least_clear_error = 1e-12;
    if (source.needs_splits && !has_splits_) return {};
    Margins margins = negligible_;
    margins.*source.field = source.is_single ? 1e-30 : current_.*source.field;
    const double error = source.field == &Margins::split ? distance(exact_, baseline_)
                                                         : distance(baseline_, solution(margins));
    if (error < least_clear_error) return {};
    const double margin =
        source.is_single ? largest_margin_in_single(source) : current_.*source.field;
    const double tolerance = error / share;
    return Need{std::max<double>(fewest_digits, -std::log10(tolerance)),
                margin * tolerance / settings_.tolerance};
  }

 private:
  Output output() const { return settings_.expected_output; }

  Settings with(Margins margins) const {
    // The solver multiplies by these again.
    for (const Source& source : sources) margins.*source.field /= factors_.*source.field;
    Settings settings = settings_;
    settings.margins = [margins](int, Output, double) { return margins; };
    return settings;
  }

  Solution<D> solution(const Margins& margins) const {
    Solver<D> solver(with(margins));
    set_system(solver, system_);
    return solve(solver, system_, output());
  }

  double distance(const Solution<D>& from, const Solution<D>& to) const {
    const double error = measure(system_, from, to, output()).worst();
    if (!std::isfinite(error)) throw std::runtime_error("A result is not finite.");
    return error;
  }

  double largest_margin_in_single(const Source& source) const {
    Margins margins = negligible_;
    double margin = 1e-6;
    for (double factor = 1e8; factor > 1.001; factor = std::sqrt(factor)) {
      margins.*source.field = margin * factor;
      if (choose_accuracy(settings_.tolerance, output(), margins, sensitivity_).*source.is_single)
        margin *= factor;
    }
    return margin;
  }

  const System<D>& system_;
  const Solution<D>& exact_;
  Settings settings_;
  Margins factors_;
  Margins current_;
  Margins negligible_{};
  Solution<D> baseline_;
  bool has_splits_;
  Sensitivity sensitivity_;
};

}  // namespace pdmk::testing
