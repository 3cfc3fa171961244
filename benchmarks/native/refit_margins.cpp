// Measures each source of error with the others made negligible, and fits its margin from above.
//
// A source's error depends only on the tolerance over its margin. So no search is needed: a solve
// shows the tolerance of which its error is the allowed share, and the margin that gives the same
// parameters there.
#include "../../tests/native/promise.hpp"
#include "refit.hpp"
#include "table_text.hpp"

namespace pdmk::testing {
namespace {

struct Source {
  const char* name;
  double Margins::*field;
  double share;  // of the tolerance
  bool needs_splits = false;
  // For a margin that only decides between single and double precision.
  bool Accuracy::*is_single = nullptr;
  const char* why_hidden = nullptr;
};

// The squares of the shares add up to less than 1. The split, being dearest, gets the most.
constexpr Source sources[] = {
    {"split", &Margins::split, 0.7},
    {"alias", &Margins::alias, 0.35, false, nullptr,
     "the window is always as good as the split, so it is negligible whenever that is"},
    {"fit", &Margins::fit, 0.2},
    {"upward", &Margins::upward, 0.3, true},
    {"downward", &Margins::downward, 0.3, true},
    {"pair", &Margins::pair, 0.1},
    {"rounding", &Margins::rounding, 0.2, false, &Accuracy::single_direct},
    {"proxy_rounding", &Margins::proxy_rounding, 0.2, true, &Accuracy::single_proxies},
    {"grid_rounding", &Margins::grid_rounding, 0.2, false, &Accuracy::single_grid},
};
static_assert(lists_each_field_once<Margins>(sources), "List every field of Margins, once.");

constexpr Output outputs[] = {Output::potential, Output::gradient, Output::virial};
constexpr const char* output_names[] = {"potential", "gradient", "virial"};

// For each source: in 2D and then in 3D, for each output.
using Needs = std::array<std::array<std::vector<Need>, 6>, std::size(sources)>;

// One input, tree, output and tolerance.
template <int D>
class Trial {
 public:
  // The other sources get so many times their margins.
  Trial(const System<D>& system, const Solution<D>& exact, Settings settings, double suppression)
      : system_(system),
        exact_(exact),
        settings_(std::move(settings)),
        negligible_(calibrated_margins(D, output(), settings_.tolerance)) {
    for (const Source& source : sources)
      negligible_.*source.field *= source.is_single ? 1e30 : suppression;
    Solver<D> solver(with(negligible_));
    background_ = error_of(solver);
    has_splits_ = solver.tree().levels.size() > 1;
    Executor executor;
    sensitivity_ = measure_sensitivity(solver.tree(), executor).by_order[output().derivatives];
  }

  // Adds nothing unless the source stands clear of the others.
  void add_need(const Source& source, std::vector<Need>& needs) const {
    if (source.why_hidden || (source.needs_splits && !has_splits_)) return;
    Margins margins = negligible_;
    margins.*source.field = source.is_single ? 1e-30 : 1;
    Solver<D> solver(with(margins));
    const double error = error_of(solver);
    if (error <= 3 * background_) return;
    const double tolerance = error / source.share;
    const double margin = source.is_single ? largest_margin_in_single(source) : 1;
    const Need need{-std::log10(tolerance), margin * tolerance / settings_.tolerance};
    if (need.digits >= fewest_digits && need.digits <= most_digits) needs.push_back(need);
  }

 private:
  Output output() const { return settings_.expected_output; }

  Settings with(const Margins& margins) const {
    Settings settings = settings_;
    settings.margins = [margins](int, Output, double) { return margins; };
    return settings;
  }

  double error_of(Solver<D>& solver) const {
    set_system(solver, system_);
    const double error =
        measure(system_, exact_, solve(solver, system_, output()), output()).worst();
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
  Margins negligible_;
  double background_;
  bool has_splits_;
  Sensitivity sensitivity_;
};

// Parameters move in steps, and a crystal errs most where a Bragg peak meets the band's edge. So
// each draw has a tolerance and a cutoff of its own, within the calibrated range of box sides.
template <int D>
void measure_needs(const System<D>& system, int draws, Random& random, Needs& needs) {
  const Solution<D> exact = Ewald<D>(system).solution();
  const Cell<D> cell = Cell<D>::from_basis(system.basis);
  const double spacing = cell.unit * cell.spacing(static_cast<double>(system.size()));
  for (int draw = 0; draw < draws; ++draw) {
    const bool is_deep = draw % 2 == 1;
    const bool is_of_rounding = draw % 8 < 2;
    Settings settings;
    settings.cutoff = spacing * random.uniform(is_deep ? 5 : 2.8, 6);
    settings.leaf_size = is_deep ? (D == 3 ? 64 : 16) : system.size();
    // Single precision is ruled out at tighter tolerances, whatever the margin.
    const double digits = is_of_rounding ? 4 : 2 + 9 * (draw + random.uniform(-2, 1)) / draws;
    settings.tolerance = std::pow(10.0, -std::max<double>(fewest_digits, digits));
    for (const Output output : outputs) {
      settings.expected_output = output;
      const Trial<D> trial(system, exact, settings, is_of_rounding ? 3000 : 30);
      for (std::size_t i = 0; i < needs.size(); ++i) {
        if (is_of_rounding == (sources[i].is_single != nullptr))
          trial.add_need(sources[i], needs[i][3 * (D - 2) + static_cast<int>(output)]);
      }
    }
  }
}

// Rock salt with the anions moved off their sites, so that no multipole cancels by symmetry.
template <int D>
System<D> polar_crystal(int per_side, Random& random) {
  System<D> system = rock_salt<D>(per_side);
  const Vector<D> shift = random.direction<D>();
  const Vector<D> origin = random.fractions<D>();
  for (Index i = 0; i < system.size(); ++i) {
    add_scaled(system.positions[i], 1, origin);
    if (system.charges[i] < 0) add_scaled(system.positions[i], 0.4, shift);
  }
  return system;
}

// Planes of like ions, whose charge is all in one Bragg peak along an axis of the boxes.
template <int D>
System<D> layered_crystal(int per_side) {
  System<D> system = rock_salt<D>(per_side);
  for (Index i = 0; i < system.size(); ++i) system.charges[i] = i % 2 == 0 ? 1 : -1;
  return system;
}

template <int D>
void measure_needs(bool is_quick, Needs& needs) {
  constexpr int side = D == 3 ? 8 : 24;
  constexpr double warm = 0.03;
  constexpr double molten = 0.25;
  const int draws = (is_quick ? 4 : 24) * (D == 3 ? 1 : 4);
  Random random(D);
  for (const double jitter : {0.0, warm, molten})
    measure_needs(rock_salt<D>(side, jitter), draws, random, needs);
  measure_needs(polar_crystal<D>(side, random), draws, random, needs);
  measure_needs(layered_crystal<D>(side), draws, random, needs);
  measure_needs(clustered_system<D>(power(side, D), 4), draws, random, needs);
}

// How far a margin is above the largest need of each digit: at the least, and at the most.
template <class Margin>
std::string headroom(const std::vector<Need>& needs, Margin margin_at) {
  std::array<double, most_digits + 1> tightest{};
  for (const Need& need : needs) {
    double& ratio = tightest[static_cast<int>(need.digits)];
    ratio = std::max(ratio, need.margin / margin_at(need.digits));
  }
  double least = INFINITY;
  double most = 0;
  for (const double ratio : tightest) {
    if (ratio > 0) least = std::min(least, 1 / ratio), most = std::max(most, 1 / ratio);
  }
  char text[48];
  std::snprintf(text, sizeof text, "%.3g to %.3g", least, most);
  return text;
}

// Prints one row. Returns the new rule, or nothing if the current one is kept.
std::string refit_rule(const Source& source, int dimension, Output output,
                       const std::vector<Need>& needs) {
  const auto current = [&](double digits) {
    return calibrated_margins(dimension, output, std::pow(10.0, -digits)).*source.field;
  };
  std::printf("| %s | %g | %dD %s | %zu | %.3g, %.3g | ", source.name, source.share, dimension,
              output_names[static_cast<int>(output)], needs.size(), current(3), current(12));
  constexpr std::size_t fewest_readings = 3;
  if (needs.size() < fewest_readings) {
    std::puts("| | | kept: seldom or never clear of the other sources |");
    return "";
  }
  MarginRule rule = rule_above(needs);
  // A choice of precision falls at one tolerance, so its margin has no slope.
  if (source.is_single) {
    rule = {};
    for (const Need& need : needs)
      rule.constant = std::max(rule.constant, up_to_two_figures(need.margin));
  }
  std::printf("%s | %.3g, %.3g | %s | %s |\n", headroom(needs, current).c_str(), rule.at(3),
              rule.at(12), headroom(needs, [&](double digits) { return rule.at(digits); }).c_str(),
              rule_text(rule).c_str());
  return rule_text(rule);
}

}  // namespace

std::string refit_margins(std::string source, bool is_quick) {
  Needs needs;
  measure_needs<2>(is_quick, needs);
  measure_needs<3>(is_quick, needs);

  std::puts(
      "| Source | Share | Case | Readings | Current at 1e-3, 1e-12 | Over the need "
      "| New at 1e-3, 1e-12 | Over the need | New rule |\n|---|---|---|---|---|---|---|---|---|");
  std::vector<RuleRow> rows;
  std::string remarks;
  for (std::size_t i = 0; i < needs.size(); ++i) {
    rows.push_back({sources[i].name, {}});
    if (sources[i].why_hidden) {
      remarks += "`" + rows[i].name +
                 "` cannot be singled out, and keeps its margins: " + sources[i].why_hidden + ".\n";
      continue;
    }
    for (int k = 0; k < 6; ++k)
      rows[i].rules[k] = refit_rule(sources[i], 2 + k / 3, outputs[k % 3], needs[i][k]);
  }
  std::printf(
      "\nThe need is the least margin that holds a source to its share of the tolerance. It is\n"
      "compared digit by digit; below 1, the source takes more than its share.\n%s",
      remarks.c_str());
  return with_rules(std::move(source), std::move(rows));
}

}  // namespace pdmk::testing
