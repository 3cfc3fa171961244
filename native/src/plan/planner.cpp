#include "plan/planner.hpp"

#include <algorithm>
#include <limits>

#include "plan/grid_choice.hpp"
#include "plan/memory.hpp"
#include "support/error.hpp"
#include "tree/judge.hpp"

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
// rarely uniform over 27 boxes, splitting a little sooner measures faster, and with narrow packs
// sooner still.
template <int D>
Index best_leaf_size(const CostModel<D>& model) {
  const double over_break_even = D == 2 ? 2 : (model.cluster_size() > 4 ? 1.7 : 1.3);
  return static_cast<Index>(over_break_even * model.break_even());
}

// With the side of a bundle, this counts the keys.
template <int D>
double root_cubes(const Cell<D>& cell, double cutoff, double side = 1) {
  double product = 1;
  for (int k = 0; k < D; ++k)
    product *= std::ceil((std::floor(cell.side(k) / cutoff) + 3) / side) * side;
  return product;
}

// The volume within r_c of the brick, in cells.
template <int D>
double extended_volume(const Cell<D>& cell, double cutoff) {
  double product = 1;
  for (int k = 0; k < cell.periodic; ++k) product *= 1 + 2 * cutoff / cell.side(k);
  return product;
}

template <int D>
struct PlanRequest {
  const Cell<D>& cell;
  const Densities<D>& densities;
  double sources;
  double targets;
  Demand demand;
  Sensitivity sensitivity;
  Accuracy accuracy;
  const Means& means;

  bool is_mutual() const { return !means.settings.targets_only; }
  double points() const { return sources + targets; }
  double receivers() const { return is_mutual() ? points() : targets; }
};

template <int D>
class Planner {
 public:
  // Leaves are so many times larger than is fastest, unless their size is given.
  Planner(const PlanRequest<D>& request, Index leaf_factor)
      : request_(request),
        model_(request.accuracy, request.demand, request.means.settings.costs),
        leaf_size_(request.means.settings.leaf_size > 0 ? request.means.settings.leaf_size
                                                        : leaf_factor * best_leaf_size(model_)) {
    for (const DensityClass& members : request.densities.classes)
      mean_density_ +=
          members.sources.points * members.sources.density / std::max(request.sources, 1.0);
  }

  Plan estimate(double cutoff) const {
    const Cell<D>& cell = request_.cell;
    const Costs& costs = model_.costs();
    Plan plan{{cutoff, leaf_size_, model_.cluster_size()}, infinity, infinity};
    const double copies = extended_volume(cell, cutoff);
    const double cubes = root_cubes(cell, cutoff, RootGrid<D>::bundle_side);
    const double share = request_.means.share();
    if (cubes * share > most_root_cubes || copies > most_shifts) return plan;

    MemoryUse<D> memory{request_.demand, request_.points(), request_.receivers(), images(cutoff),
                        cubes};
    plan.cost = (memory.images + copies) * costs.image + cubes * costs.root_cube;
    for (const DensityClass& members : request_.densities.classes) {
      plan.cost += near_field(members, cutoff, memory);
    }
    memory.boxes = std::min(memory.boxes, memory.points) + std::min(memory.images, cubes);
    plan.cost += far_field(cutoff, memory);
    plan.cost /= request_.means.ranks;
    plan.bytes = memory.bytes() * share;
    plan.workspace_bytes = request_.means.ranks == 1 ? memory.workspace_bytes() : 0;
    return plan;
  }

  // Of one point of each class, but for the transforms, which all ranks share evenly.
  std::vector<double> point_costs(double cutoff) const {
    const int width = static_cast<int>(request_.accuracy.alias_exponent / 2) + 1;
    std::vector<double> costs;
    for (const DensityClass& members : request_.densities.classes) {
      MemoryUse<D> memory{request_.demand};
      const double points = members.sources.points + members.targets.points;
      const PointCounts counts{members.sources.points,
                               request_.is_mutual() ? points : members.targets.points};
      costs.push_back(model_.costs().image +
                      (near_field(members, cutoff, memory) + model_.window(width, counts)) /
                          points);
    }
    return costs;
  }

 private:
  // Only those near a receiver are made.
  double images(double cutoff) const {
    const double reached = request_.receivers() * power(4 * cutoff, D) / request_.cell.volume();
    return request_.sources * (extended_volume(request_.cell, cutoff) - 1) * std::min(reached, 1.0);
  }

  // Sparse root cubes call for more accuracy, which costs the grid far more than it does the pairs.
  Accuracy accuracy_at(double cutoff) const {
    Sensitivity sensitivity = request_.sensitivity;
    sensitivity.isolation =
        expected_isolation(D, request_.demand.order(), mean_density_ * power(cutoff, D));
    if (sensitivity.isolation == 1) return request_.accuracy;
    return request_.means.accuracy(D, request_.demand, sensitivity);
  }

  double far_field(double cutoff, MemoryUse<D>& memory) const {
    const Accuracy accuracy = accuracy_at(cutoff);
    // With room for the tree to call for more bandwidth, or a grid this fine would be ruinous.
    constexpr double spare_bandwidth = 12;
    if (!request_.means.needs_far_field(request_.cell, cutoff,
                                        accuracy.bandwidth() + spare_bandwidth))
      return 0;
    if (request_.means.external_far_field) {
      const ExternalGrid grid(request_.cell, accuracy.mode_limit / cutoff);
      memory.external_bytes = grid.bytes(D, request_.points());
      return model_.external_far_field(grid.fine_nodes, request_.points(),
                                       accuracy.nufft_tolerance);
    }
    const GridChoice<D> grid = choose_grid(
        request_.cell, cutoff, {request_.sources, request_.receivers()}, accuracy, model_,
        memory.room_for_grid(request_.means.memory_limit / request_.means.share()));
    memory.grid_bytes = grid.bytes;
    return grid.cost;
  }

  // The judge's rule, for a uniform neighbourhood.
  bool is_split(double sources, double targets, double inside_share) const {
    const double few = few_neighbours(leaf_size_) / power(3, D);
    const double work = (request_.is_mutual() ? square(sources) : 0) +
                        sources * targets * ((sources > few ? 1 : 0) + (targets > few ? 1 : 0));
    return work * inside_share > square(static_cast<double>(leaf_size_) / 2 + leaf_overhead);
  }

  // As if each point's surroundings were uniform, at its own density.
  double near_field(const DensityClass& members, double cutoff, MemoryUse<D>& memory) const {
    const double points = members.sources.points + members.targets.points;
    const double mutual = request_.is_mutual() ? members.sources.points : 0;
    const Cell<D>& cell = request_.cell;
    double cost = 0;
    for (double side = cutoff;; side /= 2) {
      // A box that is wider than the brick has images in the rest of it, or along an open axis
      // nothing.
      double volume = 1;
      for (int k = 0; k < D; ++k) volume *= k < cell.periodic ? side : std::min(side, cell.side(k));
      const double sources = members.sources.density * volume;
      const double targets = members.targets.density * volume;
      double inside_share = 1;
      double pairs_inside = 1;
      for (int k = 0; k < cell.periodic; ++k) {
        const double ratio = side / cell.side(k);
        inside_share /= std::max(1.0, ratio);
        pairs_inside /= 1 + ratio / 2;
      }
      const double occupancy = (sources + targets) * inside_share;
      const double boxes = points / (1 + occupancy);
      memory.boxes += boxes;
      if (!is_split(sources, targets, inside_share)) {
        const auto direct = [&](double count, double own, bool is_mutual) {
          if (count == 0) return 0.0;
          return count * model_.direct({own, sources, is_mutual, 1 - pairs_inside, inside_share});
        };
        const double sums =
            direct(mutual, sources, true) + direct(members.targets.points, targets, false);
        if (side == cutoff) return sums;
        const double proxies = members.sources.points * model_.to_proxy() +
                               (mutual + members.targets.points) * model_.from_proxy();
        return cost + proxies / pairs_inside + model_.uneven_leaves * sums;
      }
      const double with_images = extended_volume(request_.cell, side) * inside_share;
      const double splits = (D == 3 ? uneven_splits : 1) * with_images * points / occupancy;
      cost += points * model_.costs().partition + splits * model_.split_box();
      memory.splits += uneven_splits * boxes * with_images;
      memory.expansion_bytes = memory.splits * model_.proxy_bytes();
    }
  }

  const PlanRequest<D>& request_;
  CostModel<D> model_;
  Index leaf_size_;
  double mean_density_ = 0;  // of the sources, around a source
};

template <int D>
Plan plan_with_given_cutoff(const PlanRequest<D>& request, const Planner<D>& planner) {
  const Cell<D>& cell = request.cell;
  const double given = request.means.settings.cutoff;
  const double cutoff = given / cell.unit;
  require(extended_volume(cell, cutoff) <= most_shifts, "The cutoff ", given,
          " is too large for this cell: the halo would need ", extended_volume(cell, cutoff),
          " copies of it, and the limit is ", most_shifts, ".");
  const Plan plan = planner.estimate(cutoff);
  require(plan.bytes < infinity, "The cutoff ", given,
          " is too small for this cell: the grid would have ", root_cubes(cell, cutoff),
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
  const double spacing = request.cell.spacing(request.points());
  const double largest = std::max(request.cell.longest_side(), 2 * spacing);
  Plan best{{}, infinity, infinity};
  const double limit = request.means.memory_limit;
  for (double cutoff = next(spacing); cutoff < 1.1 * largest;) {
    const Plan plan = planner.estimate(cutoff);
    if (best.bytes > limit ? plan.bytes < best.bytes
                           : plan.bytes <= limit && plan.cost < best.cost) {
      best = plan;
    }
    // Stride through the cutoffs that are far worse than the best, or that could not repay the
    // time that it takes to weigh them.
    constexpr double trifling_cost = 1e6;
    const double stride =
        plan.cost > 1.5 * best.cost ? 1.25 : (plan.cost < trifling_cost ? 1.1 : 1);
    cutoff = next(best.bytes <= limit ? stride * cutoff : cutoff);
  }
  require(best.bytes < infinity, "The cell is too long and thin for any grid and halo.");

  return best;
}

template <int D>
PlanRequest<D> request_for(const Cell<D>& cell, const Densities<D>& densities, const Demand& demand,
                           const Means& means) {
  Sensitivity sensitivity;
  sensitivity.long_waves = long_wave_gain(cell, densities.all_sources, demand.output);
  return {
      cell,   densities,   densities.counts[source_sample],        densities.counts[target_sample],
      demand, sensitivity, means.accuracy(D, demand, sensitivity), means};
}

}  // namespace

template <int D>
CostedSample<D> cost_sample(const Cell<D>& cell, const Densities<D>& densities, double cutoff,
                            const Demand& demand, const Means& means) {
  const PlanRequest<D> request = request_for(cell, densities, demand, means);
  const std::vector<double> costs = Planner<D>(request, 1).point_costs(cutoff);
  CostedSample<D> sample{{}, {}, densities.weights[source_sample]};
  for (const Record<D>& point : densities.sample) {
    sample.loads.push_back({point.position, costs[point.index] * densities.weights[point.tag]});
    if (point.tag == source_sample) sample.sources.push_back(point.position);
  }
  return sample;
}

template <int D>
Plan make_plan(const Cell<D>& cell, const Densities<D>& densities, const Demand& demand,
               const Means& means) {
  const PlanRequest<D> request = request_for(cell, densities, demand, means);
  const auto search =
      means.settings.cutoff > 0 ? plan_with_given_cutoff<D> : plan_with_best_cutoff<D>;
  Plan plan = search(request, Planner<D>(request, 1));
  // Larger leaves are slower, but need fewer proxies.
  for (Index factor = 2; factor <= 8 && plan.bytes > means.memory_limit; factor *= 2) {
    const Plan leaner = search(request, Planner<D>(request, factor));
    if (leaner.bytes < plan.bytes) plan = leaner;
  }
  return plan;
}

template CostedSample<2> cost_sample(const Cell<2>&, const Densities<2>&, double, const Demand&,
                                     const Means&);
template Plan make_plan(const Cell<2>&, const Densities<2>&, const Demand&, const Means&);
template CostedSample<3> cost_sample(const Cell<3>&, const Densities<3>&, double, const Demand&,
                                     const Means&);
template Plan make_plan(const Cell<3>&, const Densities<3>&, const Demand&, const Means&);

}  // namespace pdmk
