#include "plan/cost_model.hpp"

#include <algorithm>

#include "far/spread.hpp"
#include "far/tiles.hpp"
#include "near/direct.hpp"
#include "near/reach_filter.hpp"

namespace pdmk {
namespace {

int lanes_of(bool single) { return single ? lanes<float> : lanes<double>; }

double padded(double count, int width) { return std::ceil(count / width); }

// The volume within a unit distance of a cube of this side.
template <int D>
double neighbourhood(double side) {
  return D == 3 ? ((side + 6) * side + 3 * pi) * side + 4 * pi / 3 : (side + 4) * side + pi;
}

// The side of the box around so many random points of a cube with this volume.
template <int D>
double side_around(double points, double volume) {
  return side_of<D>(volume) * (points - 1) / (points + 1);
}

}  // namespace

template <int D>
CostModel<D>::CostModel(const Accuracy& accuracy, const Demand& demand, const Costs& costs)
    : costs_(costs),
      demand_(demand),
      cluster_size_(lanes_of(accuracy.single_direct)),
      grid_lanes_(lanes_of(accuracy.single_grid)),
      values_(demand.output.values(D)),
      channels_(demand.channels) {
  count_pairs(accuracy);
  count_expansions(accuracy);
}

template <int D>
void CostModel<D>::count_pairs(const Accuracy& accuracy) {
  constexpr double degree_per_bandwidth = 0.7;
  constexpr double per_derivative = 0.6;
  constexpr double per_further_value = 4;  // two multiply-adds, a load and a store
  constexpr double per_multipole_value = 5;
  constexpr double screening = D == 3 ? 14 : 30;
  const double besides_polynomial = (accuracy.single_direct ? 18 : 14) - (D == 3 ? 1 : 0);
  const int derivatives = demand_.output.derivatives;
  const bool multipoles = demand_.has_multipoles();
  const double kernel =
      (degree_per_bandwidth * accuracy.bandwidth() + besides_polynomial) *
          (1 + per_derivative *
                   (derivatives + (multipoles ? 1 : (demand_.output.has_potential ? 0 : -0.75)))) +
      (multipoles ? per_multipole_value * values_ : 0) + (demand_.is_screened ? screening : 0);
  const double passes = padded(channels_, channels_per_pass(derivatives, multipoles));
  pair_ = costs_.pair_operation *
          (passes * kernel + (channels_ - passes) * values_ * per_further_value);
  meeting_ = costs_.meeting * passes + costs_.meeting_value * values_ * channels_;
}

template <int D>
void CostModel<D>::count_expansions(const Accuracy& accuracy) {
  // The shares that the balls keep: of a child's rows and of their length, of a parent's side, and
  // of the waves and their rows.
  constexpr double child_row_share = D == 3 ? 0.72 : 1;
  constexpr double child_length_share = D == 3 ? 0.67 : 0.8;
  constexpr double parent_side_share = D == 3 ? 0.8 : 1;
  constexpr double wave_share = 0.7;
  constexpr double wave_row_share = D == 3 ? 2.0 / 3 : 1;
  constexpr double contraction_factor = 1.1;  // for summing across the rows, too

  const int width = lanes_of(accuracy.single_proxies);
  const double p = (accuracy.orders.upward.parent + accuracy.orders.downward.parent) / 2.0;
  const double q = (accuracy.orders.upward.child + accuracy.orders.downward.child) / 2.0;
  const double waves = 6 * accuracy.bandwidth() / pi + 1;
  const double child_rows = power(q, D - 1) * child_row_share;
  const double child_length = q * child_length_share;
  const double side = p * parent_side_share;
  const double to_moments =
      child_rows * std::max(1.0, child_length / width + 0.5) * (demand_.has_dipoles ? 2 : 1);
  const double to_values = child_rows * (child_length + 1) / width * contraction_factor *
                           (1 + demand_.output.derivatives);
  to_proxy_ = channels_ * (costs_.proxy_point / 2 + costs_.proxy_operation * to_moments);
  from_proxy_ = channels_ * (costs_.proxy_point / 2 + costs_.proxy_operation * to_values);

  const double planes = power(p, D - 2);
  const double transfers =
      planes * 2 * q * (((D - 2) * 2 * q + side) * padded(q, width) + side * padded(side, width));
  const double wave_rows = power(waves, D - 1) * wave_row_share;
  const double transforms =
      (planes * side * (side + (D - 2) * waves / 2) + wave_rows * p / 2) * padded(waves, width);
  const double expansion = wave_share * power(waves, D - 1) * padded(waves, width);
  // About a quarter of the outgoing expansions are alive at a time.
  proxy_bytes_ = (planes * side * (side / width + 0.5) + expansion / 4) * sizeof(Pack<double>);
  split_box_ = costs_.fresh_byte * proxy_bytes_ +
               channels_ * ((D == 3 ? costs_.split_box_3d : costs_.split_box_2d) +
                            costs_.transfer_operation * (transfers + transforms) +
                            costs_.expansion_pack * power(3, D) * expansion);
}

template <int D>
double CostModel<D>::direct(const Leaves& leaves) const {
  const double occupied = -std::expm1(-leaves.sources);
  const double clusters = std::max(occupied, leaves.sources / cluster_size_ + occupied / 2);
  const double cluster_side =
      clusters > 0 ? side_around<D>(leaves.sources / clusters, 1 / std::max(clusters, 1.0)) : 0;
  // Families are halved until they fit a group, which leaves it about this full.
  constexpr double family_fill = 0.72;
  const double fitting =
      family_fill * group_capacity / (1 + std::max(leaves.receivers, leaves.sources));
  const double family = leaves.inside_share < 1 ? 1 : std::clamp<double>(fitting, 1, 1 << D);
  const double own = 1 + family * leaves.receivers * leaves.inside_share;
  const double groups = std::max(1.0, own / group_capacity + 0.5);
  const double group_side = side_around<D>(own, family * leaves.inside_share / groups);
  const double colleagues = power(2 + side_of<D>(family), D);

  // The clusters within some volume that a family meets; if mutual, half of its own besides.
  const auto met = [&](double volume) {
    return leaves.is_mutual ? clusters * volume * (1 + leaves.image_share) / 2 + 0.5
                            : clusters * volume;
  };
  const double candidates = met(colleagues);
  const double meetings = std::min(candidates, met(neighbourhood<D>(cluster_side + group_side)));
  const double test =
      costs_.candidate + costs_.candidate_pack * padded(own / groups, lanes<std::int8_t>);
  constexpr double idle_members = 1.5;  // that pad the last step of a meeting
  const double per_group = costs_.group + costs_.colleague * colleagues + candidates * test +
                           meetings * (meeting_ + idle_members * pair_);
  return costs_.slot_value * values_ * channels_ + met(neighbourhood<D>(cluster_side)) * pair_ +
         per_group * groups / own;
}

template <int D>
double CostModel<D>::window(int width, PointCounts points) const {
  const bool in_rows = fits_a_row(D, width, sizeof(Pack<double>) / grid_lanes_);
  const int columns = tile_columns(D, grid_lanes_);
  const int rows = grid_lanes_ / columns;
  const auto tiles_over = [&](double side) { return (width + side - 1) / side; };
  const double tiles = power(width, D - 2) * tiles_over(columns) * tiles_over(rows);
  constexpr double cached_tiles = 36e3 / sizeof(Pack<double>);
  const double batches = padded(channels_, most_grids);
  const double weights = batches * D * width * padded(width, grid_lanes_) * costs_.weight_operation;
  const double over_tiles = costs_.stencil + costs_.tile * tiles +
                            costs_.uncached_tile * std::max(0.0, tiles - cached_tiles);
  const double loops = channels_ * (in_rows ? costs_.row * square(width) : over_tiles);
  const auto pass = [&](int derivatives) {
    constexpr double per_derivative = 0.8;
    return channels_ * costs_.window_point + (1 + derivatives) * weights +
           (1 + per_derivative * derivatives) * loops;
  };
  return points.sources * pass(demand_.has_dipoles ? 1 : 0) +
         points.receivers * pass(demand_.output.derivatives);
}

template <int D>
double CostModel<D>::transforms(const GridLayout<D>& layout, double oversampling) const {
  // Each open axis lengthens its own transforms and multiplies those of the axes after it.
  Vector<D> padding;
  for (int k = 0; k < D; ++k) {
    const double ratio =
        static_cast<double>(layout.nodes[k]) / static_cast<double>(layout.extents[k]);
    padding[k] = std::max(ratio, 1.0) * (k > 0 ? padding[k - 1] : 1);
  }
  const double later_axes = D == 3 ? (padding[1] + padding[D - 1]) / 2 : padding[1];
  const double packs =
      costs_.node_pack * padding[0] + costs_.band_pack * later_axes / power(oversampling, D - 1);
  const double node_bytes = 8.0 * lanes<double> / grid_lanes_;
  // On ranks the grid is held twice, and most of it crosses the network four times. At a gigabyte a
  // second, a crossing is worth two touches.
  const double touches = demand_.ranks > 1 ? 2 + 8 * (1 - 1.0 / demand_.ranks) : 1;
  return channels_ *
         (touches * costs_.fresh_byte * node_bytes * static_cast<double>(layout.size()) +
          packs / grid_lanes_ * static_cast<double>(layout.occupied_size()));
}

template <int D>
double CostModel<D>::external_far_field(double nodes, double points, double tolerance) const {
  // At an oversampling of 2, each node of the window's width gains a digit.
  const double width = std::min(16.0, 1 + std::ceil(-std::log10(tolerance)));
  return channels_ * (demand_.strengths(D) + values_) *
         (nodes * costs_.nufft_node + points * power(width, D) * costs_.nufft_stencil_node);
}

template <int D>
double CostModel<D>::break_even() const {
  // Half the points that a split would serve are in a split box already, and pay for no new proxy.
  const auto gain = [&](double n) {
    const double child = n / (1 << D);
    return uneven_leaves * (direct({n, n, true}) - direct({child, child, true})) - split_box_ / n -
           costs_.partition - (to_proxy_ + from_proxy_) / 2;
  };
  double occupancy = 16;
  constexpr double step = 1.15;
  while (gain(occupancy * power(step, 5)) < 0) occupancy *= power(step, 5);
  while (gain(occupancy) < 0) occupancy *= step;
  return occupancy;
}

template class CostModel<2>;
template class CostModel<3>;

}  // namespace pdmk
