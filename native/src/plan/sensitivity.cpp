#include "plan/sensitivity.hpp"

#include <algorithm>

#include "tree/blocks.hpp"

namespace pdmk {
namespace {

// The margins were calibrated for box sides in this range, in spacings of the sources.
constexpr double finest_calibrated = 2.8;
constexpr double coarsest_calibrated = 6;

// In steps, so that the parameters hold still while a simulation's points move.
double stepped(double factor) {
  return factor > 1 ? std::exp2(std::ceil(2 * std::log2(factor)) / 2) : 1;
}

// The grid has about this many steps to r_c, and a box on this level is about one step wide.
constexpr double steps_per_cutoff = 6;
constexpr int level_of_a_step = 3;

// Sums over the sources. A source's error scales as 1 / h^n, where n is D - 2 for potentials and
// one more for each derivative. Its exact value scales likewise with the distance to its
// neighbours.
struct SourceSums {
  static constexpr int powers = highest_order + 2;

  double sources = 0;
  double company = 0;                           // the other sources in each one's leaf
  std::array<double, powers> squared_errors{};  // by n
  std::array<double, powers> squared_values{};
  Index clump = 0;  // the most that could lie within one step of the grid
  double cube_company = 0;
  double points = 0;

  void add(const SourceSums& other) {
    sources += other.sources;
    company += other.company;
    add_scaled(squared_errors, 1, other.squared_errors);
    add_scaled(squared_values, 1, other.squared_values);
    clump = std::max(clump, other.clump);
    cube_company += other.cube_company;
    points += other.points;
  }
};

struct BoxTally {
  static constexpr int full = 64;

  std::array<Index, full + 1> by_company{};
  Index company = 0;
  Index clump = 0;
  Index squared_points = 0;

  template <int D>
  void add(int level, const Box<D>& box, bool has_ghosts) {
    const Index sources = box.count(Role::source);
    // A cut between ranks must not hide a crowd.
    const Index crowd = has_ghosts ? box.emitters() : sources;
    squared_points += square(sources + box.count(Role::target));
    if (box.is_leaf() || level >= level_of_a_step) clump = std::max(clump, crowd);
    if (!box.is_leaf() || sources == 0) return;
    by_company[std::min<Index>(sources - 1, full)] += sources;
    company += sources * (crowd - 1);
  }

  void add(const BoxTally& other) {
    for (int i = 0; i <= full; ++i) by_company[i] += other.by_company[i];
    company += other.company;
    clump = std::max(clump, other.clump);
    squared_points += other.squared_points;
  }
};

template <int D>
SourceSums sum_over_sources(const Tree<D>& tree, Executor& executor, double screening) {
  SourceSums sums;
  sums.points = static_cast<double>(tree.point_slots());
  sums.clump = static_cast<Index>(tree.shared.heaviest(level_of_a_step));
  for (int number = 0; number < std::ssize(tree.levels); ++number) {
    const Level<D>& level = tree.levels[number];
    const auto tally_range = [&](Index begin, Index end) {
      BoxTally part;
      for (Index b = begin; b < end; ++b)
        part.add(number, level.boxes[b], !tree.ghosts.arrived.empty());
      return part;
    };
    BoxTally tally;
    for (const BoxTally& part : executor.map_ranges(level.boxes.size(), 2048, tally_range)) {
      tally.add(part);
    }
    sums.company += static_cast<double>(tally.company);
    sums.clump = std::max(sums.clump, tally.clump);
    if (number == 0) sums.cube_company = static_cast<double>(tally.squared_points);
    for (int company = 0; company <= BoxTally::full; ++company) {
      const auto sources = static_cast<double>(tally.by_company[company]);
      if (sources == 0) continue;
      const double closeness = std::pow(company, 1.0 / D) / level.side;
      const double unscreened = company > 0 ? std::exp(-2 * screening / closeness) : 1;
      sums.sources += sources;
      for (int n = 0; n < SourceSums::powers; ++n) {
        sums.squared_errors[n] += sources * power(1 / level.side, 2 * n);
        sums.squared_values[n] += sources * unscreened * power(closeness, 2 * n);
      }
    }
  }
  return executor.ranks().sum(sums);
}

// A node sums a clump's terms patch by patch, and then the patches. Like terms all round one way,
// so each addition may lose half of single precision's epsilon.
double stacking_gain(Index clump, Index points) {
  const Index capacity = block_capacity(points);
  const Index additions = std::min(clump, capacity) + clump / capacity;
  return stepped(static_cast<double>(additions) / 2);
}

}  // namespace

double expected_isolation(int dimension, int order, double occupancy) {
  const double calibrated = power(finest_calibrated, dimension);
  if (occupancy >= calibrated) return 1;
  return stepped(std::pow(calibrated / std::max(occupancy, 1.0), 1 + (order - 2.0) / dimension));
}

template <int D>
double piling_gain(const Tree<D>& tree, Index coincident_pairs) {
  // The mean size of a receiver's pile. A target on every source makes it 3, and needs nothing.
  const Index fewest =
      tree.all_targets > 0 ? std::min(tree.all_sources, tree.all_targets) : tree.all_sources;
  const double size =
      1 + 2 * static_cast<double>(coincident_pairs) / static_cast<double>(fewest + 1);
  return size > 3 ? stepped(size) : 1;
}

template <int D>
double long_wave_gain(const Cell<D>& cell, Index sources, Output output) {
  // The rms potential of random unit charges, which the longest waves dominate, over the scale that
  // the tolerance refers to.
  const auto count = static_cast<double>(sources);
  double inverse_k4 = 0;
  const Cell<D> padded = cell.padded(0);
  for (int k = 0; k < D; ++k) inverse_k4 += 2 * D * power(padded.side(k) / (2 * pi), 4);
  const double scale = D == 3 ? 1 / (4 * pi * cell.spacing(count)) : 1 / (2 * pi);
  double gain =
      std::sqrt(count * inverse_k4) / (std::sqrt(cell.volume() * padded.volume()) * scale);
  // Differentiating a grid magnifies the noise of a smooth potential by its wavelength in steps.
  const double wavelength = padded.longest_side() / (2 * pi * cell.spacing(count));
  if (output != Output::potential) gain += wavelength;
  if (output.derivatives > 1) gain += square(wavelength);
  // Even the smallest grid has the noise of its own transforms.
  return 3 + gain;
}

template <int D>
TreeSensitivity measure_sensitivity(const Tree<D>& tree, Executor& executor, double screening) {
  const SourceSums sums = sum_over_sources(tree, executor, screening);
  TreeSensitivity result;
  result.occupancy = (1 + sums.cube_company) / (1 + sums.points);
  if (sums.sources == 0) return result;
  const double spacing = tree.cell.spacing(sums.sources);
  const auto isolation = [&](int n) {
    const double values = std::max(sums.squared_values[n], sums.sources / power(spacing, 2 * n));
    return std::sqrt(sums.squared_errors[n] / values) * power(finest_calibrated, n);
  };
  // In a cell thinner than r_c a source has its own images within reach, and their errors add to
  // its own.
  double copies = 1;
  for (int k = 0; k < tree.cell.periodic; ++k)
    copies *= std::max(1.0, tree.root.cutoff / tree.cell.side(k));
  const double leaf_side = std::pow(sums.company / sums.sources, 1.0 / D);

  // The margins cover a clump of this many, and its field at a step from it.
  constexpr double calibrated_clump = 32;
  const double clump_field = static_cast<double>(sums.clump) / calibrated_clump * tree.spacing() *
                             steps_per_cutoff / tree.root.cutoff;

  Sensitivity& potential = result.by_order[0];
  potential = {.isolation = stepped(isolation(D - 2)),
               .piling = piling_gain(tree, executor.ranks().sum(tree.merged_pairs())),
               .coarseness = stepped(tree.root.cutoff / (coarsest_calibrated * spacing)),
               .crowding = stepped(square(leaf_side / coarsest_calibrated)),
               .stacking = stacking_gain(sums.clump, static_cast<Index>(sums.points)),
               .contrast = tree.all_targets > 0 ? stepped(clump_field) : 1};
  // Two orders at most, and none for a leaf that is merely full.
  potential.multipoles = std::clamp(potential.contrast / 16, 1.0, 64.0);
  for (int order = 1; order <= highest_order; ++order) {
    Sensitivity& next = result.by_order[order] = result.by_order[order - 1];
    next.isolation = std::max(next.isolation, stepped(copies * isolation(D - 2 + order)));
  }
  return result;
}

template double long_wave_gain(const Cell<2>&, Index, Output);
template double long_wave_gain(const Cell<3>&, Index, Output);
template TreeSensitivity measure_sensitivity(const Tree<2>&, Executor&, double);
template TreeSensitivity measure_sensitivity(const Tree<3>&, Executor&, double);
template double piling_gain(const Tree<2>&, Index);
template double piling_gain(const Tree<3>&, Index);

}  // namespace pdmk
