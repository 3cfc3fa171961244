// Times the stages of new solvers on one thread, and fits the cost model to those times.
#include <ctime>

#include "../../tests/native/promise.hpp"
#include "least_squares.hpp"
#include "plan/grid_choice.hpp"
#include "refit.hpp"
#include "table_text.hpp"

namespace pdmk::testing {
namespace {

// The stages that are timed together.
enum Part { set_up, direct_sums, expansions, far_field, part_count, untimed };

constexpr const char* part_names[] = {"Set-up", "Direct sums", "Expansions", "Far field"};

// The grid's share of a cost, if it has one, is counted in the far field whatever its part.
struct Cost {
  const char* name;
  double Costs::*field;
  Part part;
};

constexpr Cost all_costs[] = {
    {"partition", &Costs::partition, set_up},
    {"image", &Costs::image, set_up},
    {"root_cube", &Costs::root_cube, set_up},
    {"pair_operation", &Costs::pair_operation, direct_sums},
    {"meeting", &Costs::meeting, direct_sums},
    {"meeting_value", &Costs::meeting_value, direct_sums},
    {"candidate", &Costs::candidate, direct_sums},
    {"candidate_pack", &Costs::candidate_pack, direct_sums},
    {"group", &Costs::group, direct_sums},
    {"colleague", &Costs::colleague, direct_sums},
    {"slot_value", &Costs::slot_value, direct_sums},
    {"proxy_point", &Costs::proxy_point, expansions},
    {"proxy_operation", &Costs::proxy_operation, expansions},
    {"split_box_2d", &Costs::split_box_2d, expansions},
    {"split_box_3d", &Costs::split_box_3d, expansions},
    {"transfer_operation", &Costs::transfer_operation, expansions},
    {"expansion_pack", &Costs::expansion_pack, expansions},
    {"window_point", &Costs::window_point, far_field},
    {"weight_operation", &Costs::weight_operation, far_field},
    {"stencil", &Costs::stencil, far_field},
    {"tile", &Costs::tile, far_field},
    {"uncached_tile", &Costs::uncached_tile, far_field},
    {"row", &Costs::row, far_field},
    {"node_pack", &Costs::node_pack, far_field},
    {"band_pack", &Costs::band_pack, far_field},
    {"nufft_node", &Costs::nufft_node, untimed},
    {"nufft_stencil_node", &Costs::nufft_stencil_node, untimed},
    {"fresh_byte", &Costs::fresh_byte, expansions},
};
static_assert(lists_each_field_once<Costs>(all_costs), "List every field of Costs, once.");

// One more unknown, which the planner needs not know since every plan pays it.
constexpr std::size_t sorting_a_point = std::size(all_costs);

using Timings = std::array<std::vector<Timing>, part_count>;

template <int D>
std::array<double, part_count> nanoseconds_of_parts(Solver<D>& solver, const System<D>& system,
                                                    const Settings& settings) {
  const int sets = settings.expected_sets;
  std::vector<double> charges;
  for (int set = 0; set < sets; ++set)
    charges.insert(charges.end(), system.charges.begin(), system.charges.end());
  std::vector<double> results((1 + D) * charges.size());
  Destinations<double> destinations{results.data()};
  if (settings.expected_output != Output::potential)
    destinations.gradients = &results[charges.size()];
  set_system(solver, system);
  solver.evaluate(Request<double>{charges.data(), destinations, sets});
  const auto sum = [&](auto... stages) {
    return 1e9 * (solver.executor().seconds()[static_cast<int>(stages)] + ...);
  };
  return {sum(Stage::sort, Stage::tree), sum(Stage::direct),
          sum(Stage::upward, Stage::plane_waves, Stage::downward),
          sum(Stage::spread, Stage::fourier, Stage::interpolate)};
}

// What the planner counts of one cost, apart from the grid.
template <int D>
double count_off_grid(const Solver<D>& solver, const System<D>& system, Settings settings,
                      double Costs::*field) {
  for (const Cost& cost : all_costs) settings.costs.*cost.field = cost.field == field ? 1 : 0;
  settings.cutoff = solver.plan().shape.cutoff * solver.tree().cell.unit;
  settings.leaf_size = solver.plan().shape.leaf_size;
  const Means without_grid{settings, true, INFINITY};
  Executor executor;
  const Cell<D>& cell = solver.tree().cell;
  const Densities<D> densities =
      estimate_densities<D>(cell, {system.size(), system.coordinates(), 0, nullptr}, {}, executor);
  return make_plan(cell, densities, solver.configuration().demand, without_grid).cost;
}

// Unit costs would choose another grid than the one that was timed, so this is a derivative.
template <int D>
double count_on_grid(const Solver<D>& solver, double Costs::*field) {
  const Tree<D>& tree = solver.tree();
  const Configuration<D>& made = solver.configuration();
  const auto cost_with = [&](double step) {
    Costs costs;
    costs.*field += step;
    const auto points = static_cast<double>(tree.source_count);
    const CostModel<D> model(made.accuracy, made.demand, costs);
    return choose_grid(tree.cell, tree.root.cutoff, {points, points}, made.accuracy, model,
                       INFINITY)
        .cost;
  };
  constexpr double step = 0x1p-20;
  return (cost_with(step) - cost_with(0)) / step;
}

template <int D>
void time_run(const System<D>& system, const Settings& settings, int rounds, Timings& timings) {
  Solver<D> solver(settings);
  auto best = nanoseconds_of_parts(solver, system, settings);
  for (int round = 1; round < rounds; ++round) {
    Solver<D> fresh(settings);
    const auto times = nanoseconds_of_parts(fresh, system, settings);
    for (int part = 0; part < part_count; ++part) best[part] = std::min(best[part], times[part]);
  }
  std::array<std::vector<double>, part_count> counts;
  counts.fill(std::vector<double>(sorting_a_point + 1));
  counts[set_up][sorting_a_point] = static_cast<double>(system.size());
  for (std::size_t i = 0; const Cost& cost : all_costs) {
    if (cost.part < far_field)
      counts[cost.part][i] = count_off_grid(solver, system, settings, cost.field);
    counts[far_field][i++] = count_on_grid(solver, cost.field);
  }
  const double total = best[set_up] + best[direct_sums] + best[expansions] + best[far_field];
  for (int part = 0; part < part_count; ++part) {
    // The model cannot foresee a few stray splits, and no plan turns on them.
    const bool is_counted = *std::max_element(counts[part].begin(), counts[part].end()) > 0;
    if (is_counted && best[part] > 0.02 * total)
      timings[part].push_back({counts[part], best[part]});
  }
}

// Each run draws its own settings, so that no two counts rise and fall together.
template <int D>
void time_runs(int runs, Index points, int rounds, Timings& timings) {
  Random random(D);
  const auto between = [&](double low, double high) {
    return low * std::pow(high / low, random.uniform());
  };
  for (int run = 0; run < runs; ++run) {
    Settings settings;
    settings.tolerance = between(1e-12, 1e-2);
    settings.expected_output = random.uniform() < 0.5 ? Output::potential : Output::gradient;
    settings.expected_sets = random.uniform() < 0.6 ? 1 : static_cast<int>(between(2, 9));
    const auto count = static_cast<Index>(between(0.5, 2) * static_cast<double>(points) /
                                          std::sqrt(settings.expected_sets));
    const bool is_clustered = run % 3 == 2;
    const System<D> system = is_clustered ? clustered_system<D>(count) : uniform_system<D>(count);
    const Cell<D> cell = Cell<D>::from_basis(system.basis);
    const double cube_occupancy = is_clustered ? between(30, 2000) : between(D == 3 ? 8 : 3, 300);
    settings.cutoff = cell.unit * cell.spacing(static_cast<double>(count) / cube_occupancy);
    settings.leaf_size = is_clustered ? static_cast<Index>(between(40, 400)) * (D * D - 3) : count;
    time_run(system, settings, rounds, timings);
  }
}

// Only ratios matter, and the costs that are kept must stay in proportion to the new ones. So
// times are put into the table's unit. Returns this machine's nanoseconds in that unit.
double rescale(Timings& timings, const std::vector<double>& current) {
  std::vector<double> ratios;
  for (const Part part : {direct_sums, expansions, far_field}) {
    for (const Timing& timing : timings[part])
      ratios.push_back(timing.time / timing.modelled(current));
  }
  std::sort(ratios.begin(), ratios.end());
  const double median = ratios[ratios.size() / 2];
  for (std::vector<Timing>& part : timings) {
    for (Timing& timing : part) timing.time /= median;
  }
  return median;
}

}  // namespace

std::string refit_costs(std::string source, bool is_quick) {
  const auto started = std::chrono::steady_clock::now();
  Timings timings;
  time_runs<2>(is_quick ? 12 : 90, is_quick ? 20000 : 100000, is_quick ? 2 : 3, timings);
  time_runs<3>(is_quick ? 12 : 90, is_quick ? 10000 : 50000, is_quick ? 2 : 3, timings);
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - started;
  const double core_share = static_cast<double>(std::clock()) / CLOCKS_PER_SEC / elapsed.count();

  std::vector<double> current(sorting_a_point + 1);
  for (std::size_t i = 0; i < sorting_a_point; ++i) current[i] = Costs{}.*all_costs[i].field;
  const double unit = rescale(timings, current);
  std::vector<Timing> all;
  for (const std::vector<Timing>& part : timings) all.insert(all.end(), part.begin(), part.end());
  const CostFit fit(all, current);
  current[sorting_a_point] = fit.costs()[sorting_a_point];

  std::puts("| Cost | Current | New | |\n|---|---|---|---|");
  for (std::size_t i = 0; i < sorting_a_point; ++i) {
    const Cost& cost = all_costs[i];
    const char* reason =
        cost.part == untimed ? "kept: no run does this work" : "kept: the runs do not determine it";
    std::printf("| %s | %.4g | %.4g | %s |\n", cost.name, current[i], fit.costs()[i],
                fit.is_held(i) ? reason : "");
    source = with_cost(source, cost.name, fit.costs()[i]);
  }
  std::puts("\n| Rms misfit | Timings | Current | New |\n|---|---|---|---|");
  for (int part = 0; part <= part_count; ++part) {
    const std::vector<Timing>& some = part < part_count ? timings[part] : all;
    std::printf("| %s | %zu | %.0f%% | %.0f%% |\n", part < part_count ? part_names[part] : "All",
                some.size(), 100 * misfit(some, current), 100 * misfit(some, fit.costs()));
  }
  std::printf("\nThe table's unit is %.2f ns here.\n", unit);
  if (core_share < 0.9) {
    std::printf("**The runs had only %.0f%% of a core, so these costs are not to be trusted.**\n",
                100 * core_share);
  }
  return source;
}

}  // namespace pdmk::testing
