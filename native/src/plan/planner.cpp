#include "plan/planner.hpp"

#include <algorithm>
#include <limits>

#include "plan/grid_choice.hpp"
#include "plan/memory.hpp"
#include "support/error.hpp"

namespace pdmk {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

// Limits that keep box numbers within 32 bits and the list of shifts small.
constexpr double most_root_cubes = 2e9;
constexpr double most_shifts = 4e6;

// A real tree splits more boxes than locally uniform densities would, at the edges of its clusters.
// In 2D that hardly shows in the time.
constexpr double uneven_splits = 1.5;

// Refinement splits a uniform region once its boxes are half full. In 3D, where the density is
// rarely uniform over 27 boxes, splitting a little sooner measures faster.
template <int D>
constexpr double leaf_over_break_even = D == 3 ? 1.7 : 2;

template <int D>
double root_cubes(const Cell<D>& cell, double cutoff) {
  double product = 1;
  for (int k = 0; k < D; ++k) product *= std::floor(cell.side(k) / cutoff) + 3;
  return product;
}

// The volume within r_c of the brick, in cells.
template <int D>
double extended_volume(const Cell<D>& cell, double cutoff) {
  double product = 1;
  for (int k = 0; k < D; ++k) product *= 1 + 2 * cutoff / cell.side(k);
  return product;
}

template <int D>
class Planner {
 public:
  // Leaves are so many times larger than is fastest, unless their size is given.
  Planner(const PlanRequest<D>& request, Index leaf_factor)
      : request_(request),
        model_(request.accuracy, request.output),
        leaf_size_(request.leaf_size > 0
                       ? request.leaf_size
                       : leaf_factor *
                             static_cast<Index>(leaf_over_break_even<D> * model_.break_even())) {}

  Plan estimate(double cutoff) const {
    const Cell<D>& cell = request_.cell;
    Plan plan{{cutoff, leaf_size_, model_.cluster_size()}, infinity, infinity};
    MemoryUse<D> memory{request_.points, request_.sources * (extended_volume(cell, cutoff) - 1),
                        root_cubes(cell, cutoff)};
    memory.output = request_.output;
    if (memory.root_cubes > most_root_cubes || extended_volume(cell, cutoff) > most_shifts) {
      return plan;
    }
    plan.cost = memory.images * model_.image + memory.root_cubes * model_.root_cube +
                extended_volume(cell, cutoff) * model_.image;
    for (const DensityClass& members : request_.densities) {
      plan.cost += near_field(members, cutoff, memory);
    }
    memory.boxes =
        std::min(memory.boxes, memory.points) + std::min(memory.images, memory.root_cubes);

    const double room = memory.room_for_grid(request_.memory_limit);
    const GridChoice<D> grid =
        choose_grid(cell, cutoff, request_.points, request_.accuracy, model_, room);
    memory.grid_bytes = grid.bytes;
    plan.cost += grid.cost;
    if (request_.external_far_field) {
      const double band = request_.accuracy.mode_limit / cutoff;
      memory.grid_bytes = 0;
      memory.external_bytes = external_grid_bytes(cell, band, request_.points);
      constexpr double per_byte = 0.7;
      plan.cost +=
          memory.external_bytes * per_byte * (request_.output == Output::potential ? 1 : 2.5);
    }
    plan.bytes = memory.bytes();
    plan.workspace_bytes = memory.workspace_bytes();
    return plan;
  }

 private:
  // As if each point's surroundings were uniform, at its own density.
  double near_field(const DensityClass& members, double cutoff, MemoryUse<D>& memory) const {
    double per_point = 0;
    for (double side = cutoff;; side /= 2) {
      const double occupancy = members.density * power(side, D);
      double inside_share = 1;
      double pairs_inside = 1;
      for (int k = 0; k < D; ++k) {
        const double ratio = side / request_.cell.side(k);
        inside_share /= std::max(1.0, ratio);
        pairs_inside /= 1 + 0.5 * ratio;
      }
      const double boxes = members.points / (1 + occupancy * inside_share);
      memory.boxes += boxes;
      const double half_full = static_cast<double>(leaf_size_) / 2 + 4;
      if (square(occupancy) * inside_share <= square(half_full)) {
        const double direct = model_.direct(occupancy, 1 - pairs_inside, inside_share);
        if (side == cutoff) return members.points * direct;
        return members.points *
               (per_point + model_.proxy_point() / pairs_inside + model_.uneven_leaves * direct);
      }
      const double with_images = extended_volume(request_.cell, side) * inside_share;
      const double splits = (D == 3 ? uneven_splits : 1) * with_images / (occupancy * inside_share);
      per_point += model_.partition + model_.split_box() * splits;
      memory.expansion_bytes += uneven_splits * boxes * with_images * model_.proxy_bytes();
    }
  }

  const PlanRequest<D>& request_;
  CostModel<D> model_;
  Index leaf_size_;
};

template <int D>
Plan plan_with_given_cutoff(const PlanRequest<D>& request, const Planner<D>& planner) {
  const Cell<D>& cell = request.cell;
  const double given = request.cutoff * cell.unit;
  require(extended_volume(cell, request.cutoff) <= most_shifts, "The cutoff ", given,
          " is too large for this cell: the halo would need ",
          extended_volume(cell, request.cutoff), " copies of it, and the limit is ", most_shifts,
          ".");
  const Plan plan = planner.estimate(request.cutoff);
  require(plan.bytes < infinity, "The cutoff ", given,
          " is too small for this cell: the grid would have ", root_cubes(cell, request.cutoff),
          " root cubes.");

  return plan;
}

template <int D>
Plan plan_with_best_cutoff(const PlanRequest<D>& request, const Planner<D>& planner) {
  // Cutoffs of few binary digits put the boxes' centres at exact coordinates.
  const auto next = [](double cutoff) {
    const double step = std::ldexp(1.0, std::ilogb(cutoff) - 4);
    return (std::floor(cutoff / step) + 1) * step;
  };
  // Below the spacing, a cube's neighbours are too few for a finer grid to save anything.
  const double spacing = request.cell.spacing(request.points);
  const double largest = std::max(request.cell.longest_side(), 2 * spacing);
  Plan best{{}, infinity, infinity};
  const double limit = request.memory_limit;
  for (double cutoff = next(spacing); cutoff < 1.1 * largest;) {
    const Plan plan = planner.estimate(cutoff);
    if (best.bytes > limit ? plan.bytes < best.bytes
                           : plan.bytes <= limit && plan.cost < best.cost) {
      best = plan;
    }
    // Stride through the cutoffs that are far worse than the best.
    cutoff = next(plan.cost > 1.5 * best.cost && best.bytes <= limit ? 1.25 * cutoff : cutoff);
  }
  require(best.bytes < infinity, "The cell is too long and thin for any grid and halo.");

  return best;
}

}  // namespace

template <int D>
Plan make_plan(const PlanRequest<D>& request) {
  const auto search = request.cutoff > 0 ? plan_with_given_cutoff<D> : plan_with_best_cutoff<D>;
  Plan plan = search(request, Planner<D>(request, 1));
  // Larger leaves are slower, but need fewer proxies.
  for (Index factor = 2; factor <= 8 && plan.bytes > request.memory_limit; factor *= 2) {
    const Plan leaner = search(request, Planner<D>(request, factor));
    if (leaner.bytes < plan.bytes) plan = leaner;
  }
  return plan;
}

template Plan make_plan(const PlanRequest<2>&);
template Plan make_plan(const PlanRequest<3>&);

}  // namespace pdmk
