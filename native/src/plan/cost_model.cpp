#include "plan/cost_model.hpp"

#include <algorithm>

#include "far/tiles.hpp"
#include "support/simd.hpp"

namespace pdmk {
namespace {

// One multiply-add of packs, in a loop that keeps the units busy.
constexpr double multiply_add = 0.17;

// One byte of memory that is touched for the first time, and then streamed through a few more.
constexpr double fresh_byte = 0.55;

int lanes_of(bool single) { return single ? lanes<float> : lanes<double>; }

double padded(double count, int width) { return std::ceil(count / width); }

// The volume within a unit distance of a cube of this side.
template <int D>
double neighbourhood(double side) {
  return D == 3 ? ((side + 6) * side + 3 * pi) * side + 4 * pi / 3 : (side + 4) * side + pi;
}

template <int D>
double root(double volume) {
  return D == 3 ? std::cbrt(volume) : std::sqrt(volume);
}

}  // namespace

template <int D>
CostModel<D>::CostModel(const Accuracy& accuracy, Output output)
    : cluster_size_(lanes_of(accuracy.single_direct)),
      grid_lanes_(lanes_of(accuracy.single_grid)),
      outputs_(output == Output::potential ? 1 : 1 + D) {
  const bool gradient = output != Output::potential;
  const double degree = 0.7 * accuracy.bandwidth() - (D == 3 ? 1 : 0);
  pair_ =
      multiply_add * (degree + (accuracy.single_direct ? 18 : 14)) * (gradient ? 1.6 : 1) * 1.05;
  meeting_ = 12 + 3 * outputs_;

  const int width = lanes_of(accuracy.single_proxies);
  const double p = (accuracy.orders.upward.parent + accuracy.orders.downward.parent) / 2.0;
  const double q = (accuracy.orders.upward.child + accuracy.orders.downward.child) / 2.0;
  const double waves = 6 * accuracy.bandwidth() / pi + 1;
  // The balls keep these shares of a child's rows and of their length, and of a parent's side.
  const double child_rows = power(q, D - 1) * (D == 3 ? 0.72 : 1);
  const double child_length = q * (D == 3 ? 0.67 : 0.8);
  const double side = p * (D == 3 ? 0.8 : 1);
  const double to_moments = child_rows * std::max(1.0, child_length / width + 0.5);
  const double to_values = child_rows * (child_length + 1) / width * (gradient ? 2.2 : 1.1);
  proxy_point_ = 12 + 1.3 * multiply_add * (to_moments + to_values);

  const double planes = power(p, D - 2);
  const double transfers =
      planes * 2 * q * (((D - 2) * 2 * q + side) * padded(q, width) + side * padded(side, width));
  const double wave_rows = D == 3 ? square(waves) * 2 / 3 : waves;
  const double transforms =
      (planes * side * (side + (D - 2) * waves / 2) + wave_rows * p / 2) * padded(waves, width);
  const double expansion = 0.7 * power(waves, D - 1) * padded(waves, width);
  proxy_bytes_ = (planes * side * (side / width + 0.5) + expansion / 4) * sizeof(Pack<double>);
  split_box_ = (D == 3 ? 6000 : 1000) + 2.6 * multiply_add * (transfers + transforms) +
               0.6 * power(3, D) * expansion + fresh_byte * proxy_bytes_;
}

template <int D>
double CostModel<D>::direct(double occupancy, double image_share, double inside_share) const {
  const double occupied = -std::expm1(-occupancy);
  const double clusters = std::max(occupied, occupancy / cluster_size_ + occupied / 2);
  const double members = occupancy / clusters;
  const double cluster_side = root<D>(1 / std::max(clusters, 1.0)) * (members - 1) / (members + 1);
  const double own = 1 + occupancy * inside_share;
  const double groups = std::max(1.0, own / 64 + 0.5);
  const double group_side = root<D>(inside_share / groups) * (own - 1) / (own + 1);

  const double sides = (1 + image_share) / 2;  // a pair of points is computed once for both
  const double candidates = clusters * power(3, D) * sides + 0.5;
  const double meetings =
      std::min(candidates, clusters * neighbourhood<D>(cluster_side + group_side) * sides + 0.5);
  const double pairs = clusters * neighbourhood<D>(cluster_side) * sides + 0.5;
  const double test = 2 + 2 * padded(own / groups, lanes<std::int8_t>);
  const double per_group =
      40 + 7 * power(3, D) + candidates * test + meetings * (meeting_ + 1.5 * pair_);
  return 2 * outputs_ + pairs * pair_ + per_group * groups / own;
}

template <int D>
double CostModel<D>::window(int width) const {
  const int columns = tile_columns(D, grid_lanes_);
  const int rows = grid_lanes_ / columns;
  const auto tiles_over = [&](double side) { return (width + side - 1) / side; };
  const double tiles = power(width, D - 2) * tiles_over(columns) * tiles_over(rows);
  const double weights = D * width * padded(width, grid_lanes_) * multiply_add;
  constexpr double cached_tiles = 36e3 / sizeof(Pack<double>);
  const double loops = 14 + 0.55 * tiles + 0.5 * std::max(0.0, tiles - cached_tiles);
  return 6 + (outputs_ > 1 ? 3 * weights + 1.4 * loops : 2 * weights + loops);
}

template <int D>
double CostModel<D>::grid_node(double oversampling) const {
  const double memory = 8.0 * lanes<double> / grid_lanes_;  // a node's bytes
  return fresh_byte * memory + (6 + 10 / power(oversampling, D - 1)) / grid_lanes_;
}

template <int D>
double CostModel<D>::break_even() const {
  // Half the points that a split would serve are in a split box already, and pay for no new proxy.
  const auto gain = [&](double n) {
    return uneven_leaves * (direct(n) - direct(n / (1 << D))) - split_box_ / n - partition -
           proxy_point_ / 2;
  };
  double occupancy = 16;
  while (gain(occupancy) < 0) occupancy *= 1.15;
  return occupancy;
}

template class CostModel<2>;
template class CostModel<3>;

}  // namespace pdmk
