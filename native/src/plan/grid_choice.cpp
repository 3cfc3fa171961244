#include "plan/grid_choice.hpp"

#include <algorithm>
#include <limits>
#include <vector>

#include "far/grid.hpp"
#include "far/window.hpp"
#include "support/memo.hpp"

namespace pdmk {
namespace {

constexpr double unreachable = std::numeric_limits<double>::infinity();

// A window of width P and bandwidth pi P b, on a grid oversampled by sigma.
struct WindowShape {
  double oversampling;
  double relative_bandwidth;  // b
  double relative_width;      // pi P / c
};

// A prolate of bandwidth c is about exp(c (sqrt(1 - x^2) - 1)). A mode of u cycles per grid step
// errs by the window's transform at its alias 1 - u over that at u, times the kernel's own psi.
// Because psi silences the modes near the band's edge, the window's band may overlap their aliases,
// which makes it a sixth narrower than the usual choice b = 1 - 1 / (2 sigma).
// The excess is how much faster than psi(1) the aliasing must vanish, as a fraction of c.
double width_needed(double oversampling, double b, double excess) {
  constexpr int samples = 16;
  const auto arc = [](double radius, double x) {
    return std::sqrt(std::max(0.0, square(radius) - square(x)));
  };
  double width = 0;
  for (int i = 0; i <= samples; ++i) {
    const double x = std::sin(pi / 2 * i / samples);
    const double u = x / (2 * oversampling);
    width = std::max(width, (arc(1, x) + excess) / (arc(b, u) - arc(b, 1 - u)));
  }
  return width;
}

// The narrowest window for each oversampling.
struct WindowShapes : std::vector<WindowShape> {
  explicit WindowShapes(double excess) {
    for (int step = 1; step <= 32; ++step) {
      const double oversampling = 1 + step / 32.0;
      WindowShape best{oversampling, 0, unreachable};
      for (int trial = 0; trial < 16; ++trial) {
        const double b = 1 - 1 / (2 * oversampling) + 0.01 * trial;
        const double width = width_needed(oversampling, b, excess);
        if (width < best.relative_width) best = {oversampling, b, width};
      }
      push_back(best);
    }
  }
};

}  // namespace

template <int D>
GridChoice<D> choose_grid(const Cell<D>& cell, double cutoff, PointCounts points,
                          const Accuracy& accuracy, const CostModel<D>& model, double most_bytes) {
  const double excess = std::max(0.0, accuracy.alias_exponent / accuracy.bandwidth() - 1);
  const auto shapes = memoized<WindowShapes>(std::ceil(excess * 128) / 128);
  constexpr double longest_axis = 1 << 24;
  const Index value_bytes = accuracy.single_grid ? sizeof(float) : sizeof(double);
  const double step = pi * cutoff / accuracy.mode_limit;
  const Cell<D> padded = cell.padded(cutoff);
  GridChoice<D> best{{}, unreachable, unreachable};
  if (!(padded.longest_side() / step < longest_axis && padded.volume() / power(step, D) < 1e15)) {
    return best;
  }
  int last_width = widest_window + 1;
  for (const WindowShape& shape : *shapes) {
    const int width =
        std::max(narrowest_window,
                 static_cast<int>(std::ceil(shape.relative_width * accuracy.bandwidth() / pi)));
    if (width >= last_width) continue;
    last_width = width;

    GridChoice<D> choice{};
    for (int k = 0; k < D; ++k) {
      const double least = std::ceil(shape.oversampling * padded.side(k) / step);
      choice.grid.nodes[k] = smooth_length(static_cast<Index>(least));
      const double across =
          static_cast<double>(choice.grid.nodes[k]) * cell.side(k) / padded.side(k);
      choice.grid.occupied[k] =
          k < cell.periodic ? choice.grid.nodes[k] : static_cast<Index>(across) + 1;
    }
    choice.grid.first_modes = static_cast<Index>(padded.side(0) / step) + 3;
    choice.grid.window_width = width;
    choice.grid.window_bandwidth = pi * width * shape.relative_bandwidth;
    choice.grid.window_tolerance = accuracy.window_tolerance;
    const GridLayout<D> layout(choice.grid, value_bytes);
    const double transforms = model.transforms(layout, shape.oversampling);
    choice.cost = model.window(width, points) + transforms;
    choice.bytes = static_cast<double>(layout.size() * value_bytes);
    const bool fits = choice.bytes <= most_bytes;
    if (best.bytes > most_bytes ? choice.bytes < best.bytes : fits && choice.cost < best.cost) {
      best = choice;
    }
    // The grids to come are finer still.
    if (best.bytes <= most_bytes && transforms > best.cost) break;
  }
  return best;
}

template GridChoice<2> choose_grid(const Cell<2>&, double, PointCounts, const Accuracy&,
                                   const CostModel<2>&, double);
template GridChoice<3> choose_grid(const Cell<3>&, double, PointCounts, const Accuracy&,
                                   const CostModel<3>&, double);

}  // namespace pdmk
