// What each stage costs, by counting the work that its kernels do.
#pragma once

#include "far/five_step.hpp"
#include "plan/accuracy.hpp"
#include "plan/demand.hpp"

namespace pdmk {

// A source that receives counts as both.
struct PointCounts {
  double sources;
  double receivers;
};

// Leaves among which the direct sums are made.
struct Leaves {
  double receivers;  // in each, on average
  double sources;
  bool is_mutual;  // whether those are the same points, so that a pair is computed once for both
  // The share of the pairs that involve an image, and of a leaf's volume that is inside the brick.
  double image_share = 0;
  double inside_share = 1;
};

template <int D>
class CostModel {
 public:
  CostModel(const Accuracy& accuracy, const Demand& demand, const Costs& costs = {});

  const Costs& costs() const { return costs_; }

  // The direct sums of one receiver.
  double direct(const Leaves& leaves) const;

  // Below the root, leaves are of mixed sizes and border on split boxes, which costs this factor.
  static constexpr double uneven_leaves = 1.35;

  // One point's part in the upward pass, and in the downward.
  double to_proxy() const { return to_proxy_; }
  double from_proxy() const { return from_proxy_; }

  // One split box's part in all three passes.
  double split_box() const { return split_box_; }

  // Spreading and interpolating, and everything that is done on the grid.
  double window(int width, PointCounts points) const;
  double transforms(const GridLayout<D>& layout, double oversampling) const;

  // The far field on external transforms, whose fine grid has so many nodes.
  double external_far_field(double nodes, double points, double tolerance) const;

  // The occupancy above which a box is cheaper split.
  double break_even() const;

  int cluster_size() const { return cluster_size_; }
  double proxy_bytes() const { return proxy_bytes_; }

 private:
  void count_pairs(const Accuracy& accuracy);
  void count_expansions(const Accuracy& accuracy);

  Costs costs_;
  Demand demand_;
  int cluster_size_;
  int grid_lanes_;
  double values_;  // of each channel, at a receiver
  double channels_;
  double pair_ = 0;
  double meeting_ = 0;
  double to_proxy_ = 0;
  double from_proxy_ = 0;
  double split_box_ = 0;
  double proxy_bytes_ = 0;
};

}  // namespace pdmk
