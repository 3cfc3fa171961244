// Spreads or interpolates a range of slots, batch by batch and channel by channel.
#pragma once

#include "far/row_stencils.hpp"
#include "far/tile_stencils.hpp"

namespace pdmk {

// With so many derivatives of the window: those wanted, or for spreading dipoles one.
template <int D, class Real, int Order, class Loops>
class Stencils {
 public:
  // Only spreading writes to the nodes.
  Stencils(const Spreader<D, Real>& spreader, const Nodes<D, Real>& nodes, Channels<D> channels)
      : weights_(spreader), loops_(weights_, nodes), nodes_(nodes), channels_(channels) {}

  void spread(Range slots) {
    for_batches(slots, [&](Index slot, Index count, const Field<D>& field, Real* grid) {
      if constexpr (Order == 0) {
        loops_.spread_charges(count, field.charge + slot, grid);
      } else {
        for (Index point = 0; point < count; ++point)
          loops_.spread_dipole(point, source_in_steps(field, slot + point), grid);
      }
    });
  }

  void interpolate(Range slots) {
    for_batches(slots, [&](Index slot, Index count, const Field<D>& field, const Real* grid) {
      loops_.interpolate(slot, count, grid, sums_);
      PDMK_UNROLL for (int o = 0; o < outputs; ++o) store_totals(o, count, field.values[o] + slot);
    });
  }

 private:
  using Sum = typename Loops::Sum;
  static constexpr int outputs = value_count(D, Order);

  template <class Body>
  HWY_INLINE void for_batches(Range slots, Body body) {
    for (Index slot = slots.begin; slot < slots.end; slot += stencil_batch) {
      const Index count = std::min<Index>(stencil_batch, slots.end - slot);
      weights_.locate(slot, count);
      Real* grid = nodes_.first;
      for (const Field<D>& field : channels_) {
        body(slot, count, field, grid);
        grid += nodes_.channel_stride;
      }
    }
  }

  HWY_INLINE PointSource<D, Real> source_in_steps(const Field<D>& field, Index slot) const {
    PointSource<D, Real> source{static_cast<Real>(field.charge[slot]), {}};
    PDMK_UNROLL for (int k = 0; k < D; ++k) {
      source.dipole[k] = static_cast<Real>(field.dipole[k][slot] * weights_.steps_per_length(k));
    }
    return source;
  }

  HWY_INLINE void store_totals(int output, Index count, double* values) const {
    const hn::DFromV<Sum> tag;
    Real totals[stencil_batch];
    for (std::size_t i = 0; i < stencil_batch; i += hn::MaxLanes(tag)) {
      hn::StoreU(sum_rows(&sums_[output][i]), tag, &totals[i]);
    }
    double scale = 1;
    PDMK_UNROLL for (int k = 0; k < D; ++k) {
      scale *= power(weights_.steps_per_length(k), derivatives_along<D>[output][k]);
    }
    if (count == stencil_batch) {
      for (int i = 0; i < stencil_batch; i += lanes<double>)
        store(load_widened(&totals[i]) * splat(scale), values + i);
    } else {
      for (Index i = 0; i < count; ++i) values[i] = scale * totals[i];
    }
  }

  Weights<D, Real, Order> weights_;
  Sum sums_[outputs][stencil_batch] = {};  // each to be summed over its lanes
  Loops loops_;
  Nodes<D, Real> nodes_;
  Channels<D> channels_;
};

// Calls use(stencils) with those that suit the grid's layout.
template <int Order, int D, class Real, class Use>
void with_stencils(const Spreader<D, Real>& spreader, const Nodes<D, Real>& nodes,
                   Channels<D> channels, Use use) {
  if constexpr (fits_a_row(D, row_nodes, sizeof(Real))) {
    if (!spreader.layout.is_tiled) {
      Stencils<D, Real, Order, RowStencils<Order>> stencils(spreader, nodes, channels);
      return use(stencils);
    }
  }
  Stencils<D, Real, Order, TileStencils<D, Real, Order>> stencils(spreader, nodes, channels);
  use(stencils);
}

}  // namespace pdmk
