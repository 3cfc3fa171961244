#include "far/zone_sum.hpp"

#include <algorithm>

#include "kernel/open_mode.hpp"

namespace pdmk {
namespace {

// Some points of one zone.
class ZoneCluster {
 public:
  ZoneCluster(std::span<ZonePoint> points, int order) : points_(points), order_(order) {
    for (int k = 0; k < 2; ++k) {
      const auto [low, high] = std::ranges::minmax_element(
          points, {}, [k](const ZonePoint& point) { return point.x[k]; });
      center_[k] = (low->x[k] + high->x[k]) / 2;
      half_[k] = (high->x[k] - low->x[k]) / 2;
      // An axis only a few roundings wide could not be halved.
      orders_[k] = half_[k] > 1e-14 * std::abs(center_[k]) ? order : 1;
    }
  }

  Index zone() const { return points_.front().zone; }
  // Of the region that its nodes stand for; zero if its points stand for themselves.
  double width() const {
    return has_nodes() && node_count() > 1 ? 2 * std::max(half_[0], half_[1]) : 0;
  }

  double distance_to(const ZoneCluster& other) const {
    const auto gap = [&](int k) {
      return std::max(0.0, std::abs(center_[k] - other.center_[k]) - half_[k] - other.half_[k]);
    };
    return std::hypot(gap(0), gap(1));
  }

  std::span<ZoneCluster> halves() {
    if (halves_.empty()) {
      const int k = orders_[0] > 1 && (half_[0] > half_[1] || orders_[1] == 1) ? 0 : 1;
      const Index count =
          std::partition(points_.begin(), points_.end(),
                         [&](const ZonePoint& point) { return point.x[k] < center_[k]; }) -
          points_.begin();
      halves_.emplace_back(points_.first(count), order_);
      halves_.emplace_back(points_.subspan(count), order_);
    }
    return halves_;
  }

  // The nodes, or the points if they are fewer. The first call gathers the sources.
  std::span<ZonePoint> stand_ins(bool are_sources) {
    if (!has_nodes()) return points_;
    if (!nodes_.empty()) return nodes_;
    for (int n = 0; n < node_count(); ++n) {
      nodes_.push_back({{center_[0] + half_[0] * node(0, n / orders_[1]),
                         center_[1] + half_[1] * node(1, n % orders_[1])},
                        {},
                        {},
                        0,
                        0});
    }
    if (are_sources) {
      for_weights([](ZonePoint& point, ZonePoint& at, double weight) {
        at.source.charge += weight * point.source.charge;
        for (int k = 0; k < 2; ++k) at.source.dipole[k] += weight * point.source.dipole[k];
      });
    }
    return nodes_;
  }

  // Passes what the nodes have received to the points.
  void interpolate() {
    for (ZoneCluster& half : halves_) half.interpolate();
    if (nodes_.empty()) return;
    for_weights([](ZonePoint& point, ZonePoint& at, double weight) {
      PDMK_UNROLL for (int v = 0; v < value_count(2, 2); ++v) point.field[v] +=
          weight * at.field[v];
    });
  }

 private:
  int node_count() const { return orders_[0] * orders_[1]; }
  bool has_nodes() const { return std::ssize(points_) > node_count(); }
  double angle(int axis, int n) const { return pi * (n + 0.5) / orders_[axis]; }
  double node(int axis, int n) const { return std::cos(angle(axis, n)); }

  // Calls visit(point, node, Lagrange's weight), by the barycentric formula.
  template <class Visit>
  void for_weights(Visit visit) {
    std::array<std::vector<double>, 2> places;
    std::array<std::vector<double>, 2> factors;
    for (int k = 0; k < 2; ++k) {
      for (int n = 0; n < orders_[k]; ++n) {
        places[k].push_back(half_[k] * node(k, n));
        factors[k].push_back((n % 2 == 0 ? 1 : -1) * std::sin(angle(k, n)));
      }
    }
    std::array<std::vector<double>, 2> weights = places;
    for (ZonePoint& point : points_) {
      for (int k = 0; k < 2; ++k) {
        double sum = 0;
        for (int n = 0; n < orders_[k]; ++n) {
          const double offset = point.x[k] - center_[k] - places[k][n];
          sum += weights[k][n] = factors[k][n] / (offset != 0 ? offset : 1e-100);
        }
        for (double& weight : weights[k]) weight *= 1 / sum;
      }
      ZonePoint local = point;
      ZonePoint* at = nodes_.data();
      for (const double first : weights[0]) {
        for (const double second : weights[1]) visit(local, *at++, first * second);
      }
      point.field = local.field;
    }
  }

  std::span<ZonePoint> points_;
  int order_;
  std::array<double, 2> center_{};
  std::array<double, 2> half_{};
  std::array<int, 2> orders_{};
  List<ZonePoint> nodes_;
  std::vector<ZoneCluster> halves_;
};

struct ZoneSum {
  int open_axes;
  double screening;
  Executor& executor;

  void act(ZoneCluster& sources, ZoneCluster& receivers) const {
    executor.checkpoint(0);
    if (std::max(sources.width(), receivers.width()) <= sources.distance_to(receivers)) {
      act_directly(sources.stand_ins(true), receivers.stand_ins(false));
    } else if (sources.width() > receivers.width()) {
      for (ZoneCluster& half : sources.halves()) act(half, receivers);
    } else {
      for (ZoneCluster& half : receivers.halves()) act(sources, half);
    }
  }

  void act_directly(std::span<const ZonePoint> sources, std::span<ZonePoint> receivers) const {
    for (ZonePoint& on : receivers) {
      for (const ZonePoint& by : sources) {
        const std::array separation{on.x[0] - by.x[0], on.x[1] - by.x[1]};
        add_field<2>(
            by.source, open_mode(open_axes, screening, norm(separation)),
            separation, [&](int v) -> auto& { return on.field[v]; });
      }
    }
  }
};

std::vector<ZoneCluster> by_zone(std::span<ZonePoint> points, int order) {
  PDMK_ASSERT(std::ranges::is_sorted(points, {}, &ZonePoint::zone));
  std::vector<ZoneCluster> zones;
  while (!points.empty()) {
    const Index count =
        std::ranges::upper_bound(points, points.front().zone, {}, &ZonePoint::zone) -
        points.begin();
    zones.emplace_back(points.first(count), order);
    points = points.subspan(count);
  }
  return zones;
}

}  // namespace

void sum_between_zones(std::span<ZonePoint> sources, std::span<ZonePoint> receivers, int open_axes,
                       double screening, double tolerance, Executor& executor) {
  // A singularity one width away leaves each further node a gain of 2 + sqrt 5 at least. A slab's
  // zero mode is a straight line.
  const bool is_linear = open_axes == 1 && screening == 0;
  const int order =
      is_linear ? 2 : 1 + static_cast<int>(-std::log(tolerance) / std::log(2 + std::sqrt(5.0)));
  std::vector<ZoneCluster> emitting = by_zone(sources, order);
  for (ZoneCluster& on : by_zone(receivers, order)) {
    for (ZoneCluster& by : emitting) {
      if (by.zone() != on.zone()) ZoneSum{open_axes, screening, executor}.act(by, on);
    }
    on.interpolate();
  }
}

}  // namespace pdmk
