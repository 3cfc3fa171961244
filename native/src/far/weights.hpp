// The window's weights around a batch of points, along each axis.
#pragma once

#include <algorithm>

#include "far/spread.hpp"
#include "support/simd.hpp"

namespace pdmk {

inline constexpr int stencil_batch = 16;

template <int D, class Real, int Order>
class Weights {
 public:
  // The zeros before and after the weights, which let a point be read at an offset.
  static constexpr int margin = 64 / sizeof(Real);
  // How far each derivative by the grid step lies after the one before.
  static constexpr int to_slopes = round_up(widest_window + 3 * margin, margin);

  explicit Weights(const Spreader<D, Real>& spreader)
      : tree_(spreader.tree), window_(spreader.window) {
    for (int k = 0; k < D; ++k) scales_[k] = spreader.steps_per_length(k);
  }

  // Takes the count points from this slot on.
  HWY_INLINE void locate(Index slot, Index count) {
    const hn::Rebind<std::int32_t, Tag<double>> integers;
    for (int i = 0; i < stencil_batch; i += lanes<Real>) {
      PDMK_UNROLL for (int k = 0; k < D; ++k) {
        const auto fractions = narrow<Real>([&](int part) {
          const int point = i + part * lanes<double>;
          // For the next block, whose box is measured in one quick pass.
          __builtin_prefetch(tree_.coordinates(k) + std::min(slot + point + 1024, tree_.slots()), 0,
                             2);
          const auto u = load(tree_.coordinates(k) + slot + point) * splat(scales_[k]);
          hn::StoreU(hn::DemoteTo(integers, u), integers, &nodes_[k][point]);
          return u - hn::Floor(u) - splat(0.5);
        });
        store(fractions, &fractions_[k][i]);
      }
    }
    for (Index node = 0; node < window_.width(); node += lanes<Real>) {
      for (Index i = 0; i < count; i += together) weigh(i, node);
    }
  }

  // The first node that a point touches, and the weights from there on.
  HWY_INLINE int node(Index point, int axis) const { return nodes_[axis][point]; }
  HWY_INLINE const Real* values(Index point, int axis) const {
    return &values_[point][axis][margin];
  }

  // The same for any slot, or past those that receive for the last.
  HWY_INLINE Index node_of(Index slot, int axis) const {
    const double x = tree_.coordinates(axis)[std::min(slot, tree_.receiving_slots() - 1)];
    return static_cast<Index>(x * scales_[axis]);
  }

  int width() const { return window_.width(); }
  double steps_per_length(int axis) const { return scales_[axis]; }

 private:
  // Enough points at once to fill the pipeline with independent chains.
  static constexpr int together = 4 >> Order;

  HWY_INLINE void weigh(Index first, Index node) {
    constexpr int chains = together * D;
    Pack<Real> t[chains];
    Pack<Real> taylor[chains][Order + 1] = {};
    PDMK_UNROLL for (int c = 0; c < chains; ++c) t[c] = splat(fractions_[c % D][first + c / D]);
    for (int term = 0; term <= window_.degree(); ++term) {
      const auto coefficients = load(window_.coefficients<Real>(term) + node);
      PDMK_UNROLL for (int c = 0; c < chains; ++c) {
        PDMK_UNROLL for (int n = Order; n > 0; --n) taylor[c][n] =
            hn::MulAdd(taylor[c][n], t[c], taylor[c][n - 1]);
        taylor[c][0] = hn::MulAdd(taylor[c][0], t[c], coefficients);
      }
    }
    PDMK_UNROLL for (int c = 0; c < chains; ++c) {
      Real* weights = &values_[first + c / D][c % D][margin + node];
      PDMK_UNROLL for (int n = 0; n <= Order; ++n) {
        store(n < 2 ? taylor[c][n] : taylor[c][n] + taylor[c][n], weights + n * to_slopes);
      }
    }
  }

  alignas(64) Real values_[stencil_batch][D][(Order + 1) * to_slopes] = {};
  alignas(64) Real fractions_[D][stencil_batch];
  alignas(64) std::int32_t nodes_[D][stencil_batch];
  const Tree<D>& tree_;
  const Window& window_;
  Vector<D> scales_{};
};

}  // namespace pdmk
