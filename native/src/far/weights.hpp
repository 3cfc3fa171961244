// The window's weights around a batch of points, along each axis.
#pragma once

#include <algorithm>

#include "far/spread.hpp"
#include "support/simd.hpp"

namespace pdmk {

inline constexpr int stencil_batch = 16;

template <int D, class Real, bool WithSlopes>
class Weights {
 public:
  // The zeros before and after the weights, which let a point be read at an offset.
  static constexpr int margin = 64 / sizeof(Real);
  // How far each weight's slope per grid step lies after it.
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

  double steps_per_length(int axis) const { return scales_[axis]; }

 private:
  // Enough points at once to fill the pipeline with independent chains.
  static constexpr int together = WithSlopes ? 2 : 4;

  HWY_INLINE void weigh(Index first, Index node) {
    constexpr int chains = together * D;
    Pack<Real> t[chains];
    Pack<Real> value[chains] = {};
    Pack<Real> slope[chains] = {};
    PDMK_UNROLL for (int c = 0; c < chains; ++c) t[c] = splat(fractions_[c % D][first + c / D]);
    for (int term = 0; term <= window_.degree(); ++term) {
      const auto coefficients = load(window_.coefficients<Real>(term) + node);
      PDMK_UNROLL for (int c = 0; c < chains; ++c) {
        if (WithSlopes) slope[c] = hn::MulAdd(slope[c], t[c], value[c]);
        value[c] = hn::MulAdd(value[c], t[c], coefficients);
      }
    }
    PDMK_UNROLL for (int c = 0; c < chains; ++c) {
      Real* weights = &values_[first + c / D][c % D][margin + node];
      store(value[c], weights);
      if (WithSlopes) store(slope[c], weights + to_slopes);
    }
  }

  alignas(64) Real values_[stencil_batch][D][(WithSlopes ? 2 : 1) * to_slopes] = {};
  alignas(64) Real fractions_[D][stencil_batch];
  alignas(64) std::int32_t nodes_[D][stencil_batch];
  const Tree<D>& tree_;
  const Window& window_;
  Vector<D> scales_{};
};

}  // namespace pdmk
