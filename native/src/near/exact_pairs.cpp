#include "near/exact_pairs.hpp"

#include <algorithm>

namespace pdmk {
namespace {

// The residual of a pair whose singular part is scaled. The far field and the levels above give the
// pair the rest of G in full.
template <int D>
RadialValue scaled_residual(const DirectProblem<D>& problem, double side, double distance,
                            double scale) {
  const double s = square(distance / side);
  RadialValue kernel = problem.split.scaled_residual(s, scale, side * problem.tree.cell.unit);
  const double factor = Green<D>::factor * Green<D>::length_factor(side);
  return {factor * kernel.value, factor * kernel.slope / square(side)};
}

template <int D>
void act(const DirectProblem<D>& problem, double side, Index on, Index by, ExactSums<D>& sums) {
  const Tree<D>& tree = problem.tree;
  const Range targets = tree.slots_of[Role::target];
  if (on >= tree.receiving_slots() || by < targets.end) return;
  Vector<D> separation = tree.position(on);
  add_scaled(separation, -1, tree.position(by));
  const double distance = norm(separation);
  const std::uint32_t index = tree.indices[on];
  const std::uint32_t other = tree.indices[by];

  // No other image of the pair can be this near.
  const bool is_nearest = distance < tree.cell.shortest_period() / 2;
  double scale = is_nearest ? problem.close_pairs.scale(index, other).value_or(1) : 1;
  if (distance <= tree.uncertainty(index) + tree.uncertainty(other)) {
    const Index pairs = tree.duplicates.multiplicity(index) * tree.duplicates.multiplicity(other);
    // A target never acts back, so it counts for both sides.
    sums.coincident_sides += on < targets.end ? 2 * pairs : pairs;
    scale = 0;
  }
  const RadialValue kernel = scaled_residual(problem, side, distance, scale);

  const Segment<double> segment = sums.shell.segment(Range::between(on, on + 1), 0);
  double* sum = segment.sums;
  const auto add = [&](double value) { *std::exchange(sum, sum + segment.stride()) += value; };
  for (std::size_t c = 0; c < problem.channels.size(); ++c) {
    const double* charge = problem.channels[c].charge;
    add(charge[by] * kernel.value);
    for (int k = 0; problem.output != Output::potential && k < D; ++k) {
      const double gradient = charge[by] * 2 * kernel.slope * separation[k];
      add(gradient);
      add_scaled(sums.virials[c][k], -charge[on] * gradient / 2, separation);
    }
  }
}

}  // namespace

template <int D>
void add_exact_pair(const DirectProblem<D>& problem, double side, Index first, Index second,
                    ExactSums<D>& sums) {
  act(problem, side, first, second, sums);
  act(problem, side, second, first, sums);
}

template <int D>
Index add_direct_sums_reference(const DirectProblem<D>& problem) {
  const Tree<D>& tree = problem.tree;
  List<double> leaf_side(tree.slots());
  for (const Level<D>& level : tree.levels) {
    for (const Box<D>& box : level.boxes) {
      for (const Range range : box.slots.values) {
        std::fill_n(leaf_side.begin() + range.begin, range.size(), level.side);
      }
    }
  }
  Index coincident_sides = 0;
  for (const Field<D>& field : problem.channels) {
    DirectProblem<D> channel = problem;
    channel.channels = {&field, 1};
    Arena arena;
    ExactSums<D> sums;
    sums.shell.start(arena, values_per_slot(D, problem.output));
    for (Index i = 0; i < tree.receiving_slots(); ++i) {
      field.potential[i] -= field.charge[i] * self_potential(problem, leaf_side[i]);
      for (Index j = i + 1; j < tree.slots(); ++j) {
        add_exact_pair(channel, std::max(leaf_side[i], leaf_side[j]), i, j, sums);
      }
    }
    sums.shell.finish();
    sums.shell.add_to(channel.channels, Range::between(0, tree.slots()),
                      [](int) { return SumUnits{}; });
    add_scaled(*field.virial, 1, sums.virials[0]);
    coincident_sides = sums.coincident_sides;
  }
  return coincident_sides;
}

template void add_exact_pair(const DirectProblem<2>&, double, Index, Index, ExactSums<2>&);
template void add_exact_pair(const DirectProblem<3>&, double, Index, Index, ExactSums<3>&);
template Index add_direct_sums_reference(const DirectProblem<2>&);
template Index add_direct_sums_reference(const DirectProblem<3>&);

}  // namespace pdmk
