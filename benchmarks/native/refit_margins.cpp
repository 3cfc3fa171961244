// Fits the two tables of plan/margins.cpp from above, to what each source of error needs.
#include "margin_inputs.hpp"
#include "margin_trial.hpp"
#include "table_text.hpp"

namespace pdmk::testing {
namespace {

struct Column {
  const char* name;
  int dimension;  // zero for both
  Output output;
  bool has_dipoles = false;

  // Whether it holds factors, by which the margins of charges are widened.
  bool is_factor() const { return has_dipoles || output.derivatives > 1; }

  Margins current(double digits) const {
    const double tolerance = std::pow(10.0, -digits);
    return is_factor() ? multipole_factors(has_dipoles, output, tolerance)
                       : calibrated_margins(dimension, output, tolerance);
  }
};

struct Readings {
  Column column;
  std::array<std::vector<Need>, std::size(sources)> needs{};
  double worst_total = 0;
};

struct Table {
  const char* name;
  double allowance;  // of the tolerance, which the sources share
  std::vector<Readings> columns;

  bool is_of_factors() const { return columns[0].column.is_factor(); }
};

template <int D>
void add_readings(const Trial<D>& trial, bool is_of_rounding, double allowance,
                  Readings& readings) {
  readings.worst_total = std::max(readings.worst_total, trial.total_error());
  for (std::size_t i = 0; i < std::size(sources); ++i) {
    if (is_of_rounding != (sources[i].is_single != nullptr)) continue;
    std::optional<Need> need = trial.need(sources[i], allowance * sources[i].share);
    if (!need) continue;
    if (readings.column.is_factor()) {
      const double tolerance = std::pow(10.0, -need->digits);
      need->margin /= calibrated_margins(D, readings.column.output, tolerance).*sources[i].field;
    }
    readings.needs[i].push_back(*need);
  }
}

// The residual's higher derivatives jump at its edge, so a crystal errs most with a shell of
// neighbours there. This is the distance to one that is about so far away, if there is any.
template <int D>
double shell_near(const System<D>& system, double distance) {
  double shell = 1.05 * distance;
  for (Vector<D> position : system.positions) {
    add_scaled(position, -1, system.positions[0]);
    if (std::abs(norm(position) - distance) < std::abs(shell - distance)) shell = norm(position);
  }
  return shell;
}

// Parameters move in steps, and a crystal errs most where a Bragg peak meets the band's edge. So
// each draw has a tolerance and a cutoff of its own, within the calibrated range of box sides.
template <int D>
void measure_needs(const System<D>& system, int draws, Random& random, Table& table) {
  const Cell<D> cell = Cell<D>::from_basis(system.basis);
  const double spacing = cell.unit * cell.spacing(static_cast<double>(system.size()));
  const Solution<D> exact = exact_solution(system, spacing, table.is_of_factors());
  for (int draw = 0; draw < draws; ++draw) {
    // Flat trees are quick, and the split's worst cases are rare.
    const bool is_deep = draw % 4 == 1;
    const bool is_of_rounding = draw % 16 < 2;
    Settings settings;
    settings.expects_dipoles = !system.dipoles.empty();
    settings.cutoff = spacing * random.uniform(is_deep ? 5 : 2.8, 6);
    if (draw % 3 != 0) {
      const double leaves = is_deep ? 2 : 1;
      settings.cutoff =
          leaves * shell_near(system, settings.cutoff / leaves) * random.uniform(0.998, 1.002);
    }
    settings.leaf_size = is_deep ? (D == 3 ? 64 : 16) : system.size();
    // Single precision is ruled out at tighter tolerances, whatever the margin.
    const double digits = is_of_rounding ? 4 : random.uniform(1.5, 10.5);
    settings.tolerance = std::pow(10.0, -std::max<double>(fewest_digits, digits));
    for (Readings& readings : table.columns) {
      const Column& column = readings.column;
      if (column.has_dipoles != settings.expects_dipoles ||
          (column.dimension != 0 && column.dimension != D))
        continue;
      settings.expected_output = column.output;
      add_readings(Trial<D>(system, exact, settings, is_of_rounding ? 3000 : 20), is_of_rounding,
                   table.allowance, readings);
    }
  }
}

template <int D>
void measure_needs(bool is_quick, Table& table) {
  const int draws = (is_quick ? 3 : 32) * (D == 3 ? 1 : 2);
  Random random(D);
  for (const System<D>& system : charge_inputs<D>()) measure_needs(system, draws, random, table);
  if (!table.is_of_factors()) return;
  for (const System<D>& system : dipole_inputs<D>()) measure_needs(system, draws, random, table);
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
std::string refit_rule(const Source& source, double share, const Column& column,
                       std::vector<Need> needs) {
  const auto current = [&](double digits) { return column.current(digits).*source.field; };
  std::printf("| %s | %g | %s | %zu | %.3g, %.3g | ", source.name, share, column.name, needs.size(),
              current(3), current(12));
  constexpr std::size_t fewest_readings = 3;
  if (needs.size() < fewest_readings) {
    std::puts("| | | kept: seldom or never clear of the other sources |");
    return "";
  }
  // Dipoles may be too weak to count, and the charges' results come with their Hessians.
  if (column.is_factor()) needs.push_back({fewest_digits, 1});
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

std::string refit_table(Table table, std::string source, bool is_quick) {
  measure_needs<2>(is_quick, table);
  measure_needs<3>(is_quick, table);

  std::puts(
      "| Source | Share | Case | Readings | Current at 1e-3, 1e-12 | Over the need "
      "| New at 1e-3, 1e-12 | Over the need | New rule |\n|---|---|---|---|---|---|---|---|---|");
  std::vector<RuleRow> rows;
  for (std::size_t i = 0; i < std::size(sources); ++i) {
    rows.push_back({sources[i].name, {}});
    for (const Readings& readings : table.columns) {
      rows[i].rules.push_back(refit_rule(sources[i], table.allowance * sources[i].share,
                                         readings.column, readings.needs[i]));
    }
  }
  std::puts(
      "\nThe need is the least margin that holds a source to its share of the tolerance. It is\n"
      "compared digit by digit; below 1, the source takes more than its share.\n\n"
      "| Case | Worst total error over the tolerance, with the current table |\n|---|---|");
  for (const Readings& readings : table.columns)
    std::printf("| %s | %.2g |\n", readings.column.name, readings.worst_total);
  return with_rules(std::move(source), table.name, rows);
}

}  // namespace

std::string refit_margins(std::string source, bool is_quick) {
  return refit_table({"margin_table",
                      1,
                      {{{"2D potential", 2, Output::potential}},
                       {{"2D gradient", 2, Output::gradient}},
                       {{"2D virial", 2, Output::virial}},
                       {{"3D potential", 3, Output::potential}},
                       {{"3D gradient", 3, Output::gradient}},
                       {{"3D virial", 3, Output::virial}}}},
                     std::move(source), is_quick);
}

// A shell at the residual's edge is a narrow worst case that the draws may miss, so less is shared.
std::string refit_multipoles(std::string source, bool is_quick) {
  return refit_table({"multipole_table",
                      0.7,
                      {{{"dipoles", 0, Output::gradient, true}},
                       {{"Hessians", 0, Output::hessian}},
                       {{"both", 0, Output::hessian, true}},
                       {{"Hessians, virial", 0, hessian_and_virial}},
                       {{"both, virial", 0, hessian_and_virial, true}}}},
                     std::move(source), is_quick);
}

}  // namespace pdmk::testing
