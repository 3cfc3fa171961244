#include "near/exact_pairs.hpp"

#include <algorithm>

namespace pdmk {
namespace {

template <int D>
void act(const DirectProblem<D>& problem, int level, Index on, Index by, ExactSums<D>& sums) {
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
    const Index pairs = tree.multiplicity(index) * tree.multiplicity(other);
    // A target never acts back, so it counts for both sides.
    sums.coincident_sides += on < targets.end ? 2 * pairs : pairs;
    scale = 0;
  }
  const RadialDerivatives kernel = scaled_residual(problem, level, distance, scale);

  const Segment<double> segment = sums.shell.segment(Range::between(on, on + 1), 0);
  double* sum = segment.sums;
  const auto add = [&](double value) { *std::exchange(sum, sum + segment.stride()) += value; };
  for (std::size_t c = 0; c < problem.channels.size(); ++c) {
    const Field<D>& channel = problem.channels[c];
    const Local<D, double> field = field_of(channel.source(by), kernel, separation);
    for (int v = 0; v < problem.output.values(D); ++v) add(field[v]);
    if (!problem.output.has_virial) continue;
    add_pair_virial(channel.source(on), field, separation, sums.virials[c]);
    if (!channel.has_dipoles() || by < tree.point_slots()) continue;
    // The stretching of the two dipoles, as in PairGroup::add_virial.
    Vector<D> back{};
    add_scaled(back, -1, separation);
    const Local<D, double> reaction = field_of(channel.source(on), kernel, back);
    for (int n = 0; n < D * D; ++n) {
      const int a = n / D;
      const int b = n % D;
      const double stretch =
          channel.dipole[a][on] * field[1 + b] - channel.dipole[a][by] * reaction[1 + b];
      sums.virials[c][a][b] += stretch / 4;
      sums.virials[c][b][a] += stretch / 4;
    }
  }
}

}  // namespace

template <int D>
void add_exact_pair(const DirectProblem<D>& problem, int level, Index first, Index second,
                    ExactSums<D>& sums) {
  act(problem, level, first, second, sums);
  act(problem, level, second, first, sums);
}

template <int D>
Index add_direct_sums_reference(const DirectProblem<D>& problem) {
  const Tree<D>& tree = problem.tree;
  List<int> leaf_level(tree.slots());
  for (int level = 0; level < std::ssize(tree.levels); ++level) {
    for (const Box<D>& box : tree.levels[level].boxes) {
      for (const Range range : box.slots.values)
        std::fill_n(leaf_level.begin() + range.begin, range.size(), level);
    }
  }
  Index coincident_sides = 0;
  for (const Field<D>& field : problem.channels) {
    DirectProblem<D> channel = problem;
    channel.channels = {&field, 1};
    Arena arena;
    ExactSums<D> sums;
    sums.shell.start(arena, 1, 0, problem.output.values(D));
    for (Index i = 0; i < tree.receiving_slots(); ++i) {
      const auto own = field_of(field.source(i), scaled_residual(problem, leaf_level[i], 0, 0), {});
      for (int v = 0; v < problem.output.values(D); ++v) field.values[v][i] += own[v];
      for (Index j = i + 1; j < tree.slots(); ++j) {
        add_exact_pair(channel, std::min(leaf_level[i], leaf_level[j]), i, j, sums);
      }
    }
    sums.shell.finish();
    sums.shell.add_to(channel.channels, Range::between(0, tree.slots()), [](int) {
      return SumUnits{1, 1, 1};
    });
    add_scaled(*field.virial, 1, sums.virials[0]);
    coincident_sides = sums.coincident_sides;
  }
  return coincident_sides;
}

template void add_exact_pair(const DirectProblem<2>&, int, Index, Index, ExactSums<2>&);
template void add_exact_pair(const DirectProblem<3>&, int, Index, Index, ExactSums<3>&);
template Index add_direct_sums_reference(const DirectProblem<2>&);
template Index add_direct_sums_reference(const DirectProblem<3>&);

}  // namespace pdmk
