// The packed loops over the rows around a batch of points, for a narrow window in 3D.
//
// Each row of a stencil is one unaligned pack. So every point takes the same steps, whereas the
// number of its tiles depends on where it lies, and costs a mispredicted branch or two.
#pragma once

#include "far/patch.hpp"
#include "far/weights.hpp"

namespace pdmk {

template <int Order>
class RowStencils {
  using RowTag = hn::CappedTag<float, row_nodes>;

 public:
  using Sum = hn::Vec<RowTag>;
  static constexpr int outputs = value_count(3, Order);

  RowStencils(const Weights<3, float, Order>& weights, const Nodes<3, float>& nodes)
      : weights_(weights), origin_(nodes.offset({})), strides_(nodes.strides) {}

  HWY_INLINE void spread_charges(Index count, const double* charge, float* grid) const {
    with_width([&]<int Width>() PDMK_INLINE_LAMBDA {
      for (Index point = 0; point < count; ++point) {
        const Row along = row_of(point, 0) * hn::Set(tag, static_cast<float>(charge[point]));
        Row face[Width];
        PDMK_UNROLL for (int b = 0; b < Width; ++b) face[b] = along * weight(point, 1, b, 0);
        add_face(point, 0, face, grid);
      }
    });
  }

  // The dipole's first component takes a face of its own.
  HWY_INLINE void spread_dipole(Index point, const PointSource<3, float>& source,
                                float* grid) const {
    const auto times = [&](float factor, int n) { return row_of(point, n) * hn::Set(tag, factor); };
    const Row carried = times(source.charge, 0) + times(source.dipole[2], 1);
    with_width([&]<int Width>() PDMK_INLINE_LAMBDA {
      Row faces[2][Width];
      PDMK_UNROLL for (int b = 0; b < Width; ++b) {
        faces[0][b] = hn::MulAdd(carried, weight(point, 1, b, 0),
                                 times(source.dipole[1], 0) * weight(point, 1, b, 1));
        faces[1][b] = times(source.dipole[0], 0) * weight(point, 1, b, 0);
      }
      for (int n = 0; n < 2; ++n) add_face(point, n, faces[n], grid);
    });
  }

  HWY_INLINE void interpolate(Index, Index count, const float* grid,
                              Sum (&by_point)[outputs][stencil_batch]) const {
    with_width([&]<int Width>() PDMK_INLINE_LAMBDA {
      for (Index point = 0; point < count; ++point) {
        Row lines[line_count] = {};
        add_to_lines<Width, 0>(point, grid + corner(point), lines);
        PDMK_UNROLL for (int o = 0; o < outputs; ++o) {
          const auto& along = derivatives_along<3>[o];
          by_point[o][point] = lines[planar_value(along[0], along[1])] * row_of(point, along[2]);
        }
      }
    });
  }

 private:
  using Row = Sum;
  static constexpr RowTag tag{};
  static constexpr Index to_slopes = Weights<3, float, Order>::to_slopes;
  // Sums over the first two axes: the value, and its derivatives along those.
  static constexpr int line_count = value_count(2, Order);

  template <int Width = row_nodes, class Visit>
  HWY_INLINE void with_width(Visit visit) const {
    if (Width == narrowest_window || weights_.width() == Width) {
      visit.template operator()<Width>();
    } else if constexpr (Width > narrowest_window) {
      with_width<Width - 1>(visit);
    }
  }

  // GCC would load a row again for each use, and half the loads straddle a cache line.
  static HWY_INLINE Row loaded_once(Row row) {
#if HWY_TARGET <= HWY_AVX2
    if constexpr (Order > 0) asm("" : "+v"(row.raw));
#endif
    return row;
  }

  HWY_INLINE Index corner(Index point) const {
    return origin_ + weights_.node(point, 0) * strides_[0] + weights_.node(point, 1) * strides_[1] +
           weights_.node(point, 2);
  }

  // Both are of the window's derivative of this order: at one node of an axis, and along the last.
  HWY_INLINE Row weight(Index point, int axis, Index node, int order) const {
    return hn::Set(tag, weights_.values(point, axis)[node + order * to_slopes]);
  }
  HWY_INLINE Row row_of(Index point, int order) const {
    return hn::LoadU(tag, weights_.values(point, 2) + order * to_slopes);
  }

  template <int Width>
  HWY_INLINE void add_face(Index point, int order, const Row (&face)[Width], float* grid) const {
    const auto [plane_stride, row_stride, _] = strides_;
    float* plane = grid + corner(point);
    PDMK_UNROLL for (int a = 0; a < Width; ++a, plane += plane_stride) {
      const Row factor = weight(point, 0, a, order);
      Row rows[Width];
      PDMK_UNROLL for (int b = 0; b < Width; ++b) {
        rows[b] = hn::MulAdd(factor, face[b], hn::LoadU(tag, plane + b * row_stride));
      }
      PDMK_UNROLL for (int b = 0; b < Width; ++b) hn::StoreU(rows[b], tag, plane + b * row_stride);
    }
  }

  // Takes the rows from the first on, as many at a time as the registers hold.
  template <int Width, int First>
  HWY_INLINE void add_to_lines(Index point, const float* stencil, Row (&lines)[line_count]) const {
    constexpr int most = (vector_registers - 4 - (First > 0 ? line_count : 0)) / (Order + 1);
    constexpr int count = divide_up(Width - First, divide_up(Width - First, most));
    Row rows[Order + 1][count];
    const float* plane = stencil + First * strides_[1];
    const auto add_plane = [&](int a, bool is_first) PDMK_INLINE_LAMBDA {
      PDMK_UNROLL for (int b = 0; b < count; ++b) {
        const Row nodes = loaded_once(hn::LoadU(tag, plane + b * strides_[1]));
        PDMK_UNROLL for (int n = 0; n <= Order; ++n) {
          const Row factor = weight(point, 0, a, n);
          rows[n][b] = is_first ? nodes * factor : hn::MulAdd(nodes, factor, rows[n][b]);
        }
      }
      plane += strides_[0];
    };
    add_plane(0, true);
    // Unrolled, GCC would take the sums one after another, and spill.
    _Pragma("GCC unroll 1") for (int a = 1; a < Width; ++a) add_plane(a, false);
    PDMK_UNROLL for (int b = 0; b < count; ++b) {
      PDMK_UNROLL for (int n = 0; n < line_count; ++n) {
        const auto& along = derivatives_along<2>[n];
        lines[n] = hn::MulAdd(rows[along[0]][b], weight(point, 1, First + b, along[1]), lines[n]);
      }
    }
    if constexpr (First + count < Width) add_to_lines<Width, First + count>(point, stencil, lines);
  }

  const Weights<3, float, Order>& weights_;
  Index origin_;  // where the grid's first node would lie
  std::array<Index, 3> strides_;
};

}  // namespace pdmk
