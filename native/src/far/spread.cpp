#include "far/spread.hpp"

#include <algorithm>
#include <vector>

#include "far/stencils.hpp"

namespace pdmk {
namespace {

// The points in slabs of root cubes along the first axis, each thicker than the window, so that
// slabs which are not neighbours write to different nodes.
template <int D, class Real>
std::vector<Range> slabs(const Spreader<D, Real>& spreader) {
  const Tree<D>& tree = spreader.tree;
  const double step = tree.cell.side(0) / static_cast<double>(spreader.layout.nodes[0]);
  const auto layers =
      static_cast<Index>((spreader.window.width() + 2) * step / tree.root.cutoff) + 1;
  const std::vector<Box<D>>& boxes = tree.levels[0].boxes;
  std::vector<Range> result;
  for (auto first = boxes.begin(); first != boxes.end();) {
    const auto last = std::partition_point(first, boxes.end(), [&](const Box<D>& box) {
      return box.place[0] < std::max<Index>(first->place[0], 1) + layers;
    });
    result.push_back({first->points.begin, (last - 1)->points.end});
    first = last;
  }
  return result;
}

// Calls visit(node, weight, gradient of the weight) for each node that a slot touches.
template <int D, class Real, class Visit>
void for_nodes(const Spreader<D, Real>& spreader, Index slot, Visit visit) {
  const int width = spreader.window.width();
  for (int number = 0; number < power(width, D); ++number) {
    std::array<Index, D> node{};
    double weight = 1;
    Vector<D> gradient;
    gradient.fill(1);
    for (int k = 0; k < D; ++k) {
      const double scale =
          static_cast<double>(spreader.layout.nodes[k]) / spreader.tree.cell.side(k);
      const double u = spreader.tree.coordinates(k)[slot] * scale;
      const int offset = number / power(width, k) % width;
      node[k] = static_cast<Index>(u) + offset;
      const double value = spreader.window.weight(offset, u - std::floor(u));
      const double slope = spreader.window.slope(offset, u - std::floor(u)) * scale;
      weight *= value;
      for (int j = 0; j < D; ++j) gradient[j] *= j == k ? slope : value;
    }
    const auto& strides = spreader.layout.strides;
    const Index plane = D == 3 ? node[0] * strides[0] : 0;
    visit(plane + Tiles<D, Real>::offset(node[D - 2], node[D - 1], strides[D - 2]), weight,
          gradient);
  }
}

template <int D, class Real>
void spread_range(const Spreader<D, Real>& spreader, const double* charge, Real* grid, Index begin,
                  Index end) {
  Stencils<D, Real, false> stencils(spreader);
  for (Index slot = begin; slot < end; slot += stencil_batch) {
    stencils.spread(slot, std::min<Index>(stencil_batch, end - slot), charge, grid);
  }
}

template <int D, class Real, bool WithGradient>
void interpolate_range(const Spreader<D, Real>& spreader, const Real* grid, const Field<D>& field,
                       Index begin, Index end) {
  Stencils<D, Real, WithGradient> stencils(spreader);
  for (Index slot = begin; slot < end; slot += stencil_batch) {
    stencils.interpolate(slot, std::min<Index>(stencil_batch, end - slot), grid, field);
  }
}

}  // namespace

template <int D, class Real>
void Spreader<D, Real>::spread(const double* charge, Real* grid, Executor& executor) const {
  executor.expect_progress(0, 0);
  executor.for_ranges(layout.size(), Index{1} << 19, [&](Index begin, Index end, int) {
    std::fill(grid + begin, grid + end, Real{0});
  });
  const std::vector<Range> ranges = slabs(*this);
  for (int colour = 0; colour < 2; ++colour) {
    executor.expect_progress(colour / 2.0, (colour + 1) / 2.0);
    executor.for_each((std::ssize(ranges) + 1 - colour) / 2, [&](Index task, int worker) {
      const Range range = ranges[2 * task + colour];
      for (Index begin = range.begin; begin < range.end; begin += points_per_task) {
        executor.checkpoint(worker);
        spread_range(*this, charge, grid, begin,
                     std::min<Index>(range.end, begin + points_per_task));
      }
    });
  }
}

template <int D, class Real>
void Spreader<D, Real>::interpolate(const Real* grid, const Field<D>& field, bool with_gradient,
                                    Executor& executor) const {
  const auto kernel =
      with_gradient ? interpolate_range<D, Real, true> : interpolate_range<D, Real, false>;
  executor.for_ranges(tree.point_slots, points_per_task / 4,
                      [&](Index begin, Index end, int) { kernel(*this, grid, field, begin, end); });
}

template <int D, class Real>
void Spreader<D, Real>::spread_reference(const double* charge, Real* grid) const {
  std::fill_n(grid, layout.size(), Real{0});
  for (Index slot = 0; slot < tree.point_slots; ++slot) {
    for_nodes(*this, slot, [&](Index node, double weight, const Vector<D>&) {
      grid[node] += static_cast<Real>(charge[slot] * weight);
    });
  }
}

template <int D, class Real>
void Spreader<D, Real>::interpolate_reference(const Real* grid, const Field<D>& field) const {
  for (Index slot = 0; slot < tree.point_slots; ++slot) {
    double potential = 0;
    Vector<D> gradient{};
    for_nodes(*this, slot, [&](Index node, double weight, const Vector<D>& slopes) {
      potential += weight * grid[node];
      add_scaled(gradient, grid[node], slopes);
    });
    field.potential[slot] = potential;
    for (int k = 0; k < D; ++k) field.gradient[k][slot] = gradient[k];
  }
}

template struct Spreader<2, float>;
template struct Spreader<2, double>;
template struct Spreader<3, float>;
template struct Spreader<3, double>;

}  // namespace pdmk
