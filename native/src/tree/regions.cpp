#include "tree/regions.hpp"

#include <algorithm>
#include <limits>

namespace pdmk {
namespace {

template <int D>
double cost_of(std::span<const Load<D>> loads) {
  double sum = 0;
  for (const Load<D>& load : loads) sum += load.cost;
  return sum;
}

// Empty space has a share of the grid to hold, so it is given a small cost too.
template <int D>
void add_empty_space(const Cell<D>& cell, List<Load<D>>& loads, int count) {
  constexpr double share = 0.05;
  const double cost = std::max(share * cost_of<D>(loads), 1.0) / count;
  // Multiples of these fill the unit cube evenly.
  constexpr std::array steps{0.8191725134, 0.6710436067, 0.5497004779};
  for (int n = 0; n < count; ++n) {
    Load<D>& load = loads.emplace_back(Load<D>{{}, cost});
    for (int k = 0; k < D; ++k)
      load.position[k] = std::fmod(0.5 + n * steps[k], 1.0) * cell.side(k);
  }
}

// By the mean distance from the centre of cost, which outliers sway less than a variance.
template <int D>
int widest_axis(std::span<const Load<D>> loads, double total) {
  Vector<D> center{};
  for (const Load<D>& load : loads) add_scaled(center, load.cost / total, load.position);
  Vector<D> widths{};
  for (const Load<D>& load : loads) {
    for (int k = 0; k < D; ++k) widths[k] += load.cost * std::abs(load.position[k] - center[k]);
  }
  return static_cast<int>(std::ranges::max_element(widths) - widths.begin());
}

// The coordinate below which the loads cost so much.
template <int D>
double quantile(std::span<Load<D>> loads, int axis, double cost) {
  while (loads.size() > 1) {
    const std::size_t half = loads.size() / 2;
    std::nth_element(
        loads.begin(), loads.begin() + half, loads.end(),
        [axis](const Load<D>& a, const Load<D>& b) { return a.position[axis] < b.position[axis]; });
    const double below = cost_of<D>(loads.first(half));
    loads = below > cost ? loads.first(half) : loads.subspan(half);
    cost -= below > cost ? 0 : below;
  }
  return loads[0].position[axis];
}

}  // namespace

// Each rank follows only the cuts that lead to itself, one of which is its own to report.
template <int D>
Regions<D>::Regions(const Cell<D>& cell, List<Load<D>> all, Ranks& ranks) {
  add_empty_space(cell, all, 16 * ranks.size());
  std::span<Load<D>> loads = all;
  Vector<D> corner{};
  Cut own{0, 0};
  for (int first = 0, end = ranks.size(); end - first > 1;) {
    const int middle = (first + end) / 2;
    const double total = cost_of<D>(loads);
    const int axis = widest_axis<D>(loads, total);
    const double place = loads.empty()
                             ? corner[axis]
                             : quantile(loads, axis, total * (middle - first) / (end - first));
    if (middle == ranks.rank()) own = {axis, place};
    const auto above = std::partition(loads.begin(), loads.end(), [&](const Load<D>& load) {
      return load.position[axis] < place;
    });
    const bool is_above = ranks.rank() >= middle;
    loads = is_above ? std::span(above, loads.end()) : std::span(loads.begin(), above);
    if (is_above) corner[axis] = place;
    (is_above ? first : end) = middle;
  }
  cuts_ = ranks.gather(own);
}

template <int D>
Region<D> Regions<D>::of(int rank) const {
  Region<D> region;
  region.low.fill(-std::numeric_limits<double>::infinity());
  region.high.fill(std::numeric_limits<double>::infinity());
  for (int first = 0, end = static_cast<int>(cuts_.size()); end - first > 1;) {
    const int middle = (first + end) / 2;
    (rank < middle ? region.high : region.low)[cuts_[middle].axis] = cuts_[middle].place;
    (rank < middle ? end : first) = middle;
  }
  return region;
}

template class Regions<2>;
template class Regions<3>;

}  // namespace pdmk
