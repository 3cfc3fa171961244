// The packed loops over the tiles around a batch of points, for a window of any width.
#pragma once

#include <algorithm>

#include "far/patch.hpp"
#include "far/weights.hpp"

namespace pdmk {

template <int D, class Real, int Order>
class TileStencils {
 public:
  using Sum = Pack<Real>;
  static constexpr int outputs = value_count(D, Order);

  TileStencils(const Weights<D, Real, Order>& weights, const Nodes<D, Real>& nodes)
      : weights_(weights),
        origin_(nodes.offset({})),
        strides_(nodes.strides),
        width_(weights.width()) {}

  HWY_INLINE void spread_charges(Index count, const double* charge, Real* grid) {
    const auto spread_team = [&]<int Size>(Index first) PDMK_INLINE_LAMBDA {
      cover(form_team<Size>(first), [&]<int Width>(const Strip<Size>& strip) PDMK_INLINE_LAMBDA {
        spread_strip<Size, Width>(strip, charge + first, grid);
      });
    };
    for (Index point = 0; point < count; ++point) {
      if (D == 3 && point + 1 < count && is_close_to_next(point)) {
        spread_team.template operator()<2>(point++);
      } else {
        spread_team.template operator()<1>(point);
      }
    }
  }

  HWY_INLINE void spread_dipole(Index point, const PointSource<D, Real>& given, Real* grid) {
    PointSource<D, Pack<Real>> source{splat(given.charge), {}};
    PDMK_UNROLL for (int k = 0; k < D; ++k) source.dipole[k] = splat(given.dipole[k]);
    cover(form_team<1>(point), [&]<int Width>(const Strip<1>& strip) PDMK_INLINE_LAMBDA {
      spread_dipole_strip<Width>(strip, source, grid);
    });
  }

  HWY_INLINE void interpolate(Index slot, Index count, const Real* grid,
                              Sum (&by_point)[outputs][stencil_batch]) {
    if constexpr (D == 2) prefetch_stencil(slot + 3 * stencil_batch / 2, grid);
    for (Index point = 0; point < count; ++point) {
      Sum sums[outputs] = {};
      cover(form_team<1>(point), [&]<int Width>(const Strip<1>& strip) PDMK_INLINE_LAMBDA {
        interpolate_strip<Width>(strip, grid, sums);
      });
      PDMK_UNROLL for (int o = 0; o < outputs; ++o) by_point[o][point] = sums[o];
    }
  }

 private:
  using Tile = Tiles<D, Real>;
  static constexpr Index to_slopes = Weights<D, Real, Order>::to_slopes;
  static constexpr int widest_strip = D == 3 ? (Order < 2 ? 6 : 4) : 3;

  // The union of the stencils of a team of points, or a part of it along the last axis.
  template <int Size>
  struct Strip {
    Index corner;
    std::array<Index, D> extents;  // in nodes
    const Real* weights[Size][D];  // each member's, from the corner on
  };

  template <int Size>
  HWY_INLINE Strip<Size> form_team(Index first) const {
    Strip<Size> team;
    team.corner = origin_;
    PDMK_UNROLL for (int k = 0; k < D; ++k) {
      const int one = weights_.node(first, k);
      const int other = weights_.node(first + Size - 1, k);
      const int low = std::min(one, other) & -Tile::shape.side(k);
      team.corner += low * (k == D - 1 ? Tile::rows : strides_[k]);
      team.extents[k] = std::max(one, other) + width_ - low;
      PDMK_UNROLL for (int m = 0; m < Size; ++m) {
        team.weights[m][k] = weights_.values(first + m, k) - (weights_.node(first + m, k) - low);
      }
    }
    return team;
  }

  // Spreading is bound by its stores, which two points share if their stencils mostly overlap.
  HWY_INLINE bool is_close_to_next(Index first) const {
    Index nodes = 1;
    int farthest = 0;
    PDMK_UNROLL for (int k = 0; k < D; ++k) {
      const int apart = std::abs(weights_.node(first, k) - weights_.node(first + 1, k));
      nodes *= width_ + std::min(apart, weights_.margin);
      farthest = std::max(farthest, apart);
    }
    return farthest <= weights_.margin - Tile::columns + 1 && 10 * nodes <= 17 * power(width_, D);
  }

  template <int Size, int Width = 1, class Visit>
  static HWY_INLINE void with_width(Index width, const Strip<Size>& strip, Visit visit) {
    if (Width == widest_strip || width == Width) {
      visit.template operator()<Width>(strip);
    } else if constexpr (Width < widest_strip) {
      with_width<Size, Width + 1>(width, strip, visit);
    }
  }

  // Calls visit<Width>(strip) for strips of at most widest_strip tiles.
  template <int Size, class Visit>
  static HWY_INLINE void cover(Strip<Size> strip, Visit visit) {
    for (Index rest = divide_up(strip.extents[D - 1], Tile::columns);; rest -= widest_strip) {
      with_width(rest, strip, visit);
      if (rest <= widest_strip) return;
      strip.corner += widest_strip * lanes<Real>;
      for (auto& weights : strip.weights) weights[D - 1] += widest_strip * Tile::columns;
    }
  }

  // Calls body(row) for each row of tiles. A wide stencil overflows the first-level cache, so each
  // strip goes back the way that the last one came.
  template <class Body>
  HWY_INLINE void for_rows(Index height, Body body) {
    const Index count = divide_up(height, Tile::rows);
    if (D == 3) step_ = -step_;
    const Index step = D == 3 ? step_ : Tile::rows;
    Index row = step > 0 ? 0 : (count - 1) * Tile::rows;
    for (Index i = 0; i < count; ++i, row += step) body(row);
  }

  // Calls body(member, tile).
  template <int Size, int Width, class Body>
  static HWY_INLINE void for_chains(Body body) {
    PDMK_UNROLL for (int c = 0; c < Size * Width; ++c) body(c % Size, c / Size);
  }

  // The sorted points advance along the last axis, in more rows than the hardware can follow.
  template <int Width>
  static HWY_INLINE void prefetch_after(const Real* tiles) {
    if (D == 3) __builtin_prefetch(tiles + Width * lanes<Real> + 128 / sizeof(Real), 0, 2);
  }

  // In the plane, the stencil of one point to come holds most of what its batch will read.
  HWY_INLINE void prefetch_stencil(Index slot, const Real* grid) const {
    constexpr Index line = cache_line / sizeof(Real);
    const Real* row =
        grid + origin_ + weights_.node_of(slot, 0) * strides_[0] + weights_.node_of(slot, 1);
    for (Index a = 0; a < width_; ++a, row += strides_[0]) {
      for (Index i = 0; i < width_ + line; i += line) __builtin_prefetch(row + i, 0, 2);
    }
  }

  // Adds to a row of tiles in every plane a few faces, each with its weights along the first axis.
  template <int Size, int Width, int Members>
  HWY_INLINE void add_faces(const Strip<Members>& strip, Index b,
                            const Pack<Real> (&face)[Size][Width],
                            const std::array<const Real*, Size>& weights, Real* grid) const {
    const Index planes = D == 3 ? strip.extents[0] : 1;
    const Index plane_stride = strides_[0];
    Real* tiles = grid + strip.corner + b * strides_[D - 2];
    for (Index a = 0; a < planes; ++a, tiles += plane_stride) {
      Pack<Real> nodes[Width];
      PDMK_UNROLL for (int j = 0; j < Width; ++j) nodes[j] = load(tiles + j * lanes<Real>);
      for_chains<Size, Width>([&](int m, int j) PDMK_INLINE_LAMBDA {
        nodes[j] = hn::MulAdd(splat(weights[m][D == 3 ? a : b]), face[m][j], nodes[j]);
      });
      PDMK_UNROLL for (int j = 0; j < Width; ++j) store(nodes[j], tiles + j * lanes<Real>);
    }
  }

  template <int Size, int Width>
  HWY_INLINE void spread_strip(const Strip<Size>& strip, const double* charge, Real* grid) {
    Pack<Real> along[Size][Width];
    std::array<const Real*, Size> first_axis;
    for_chains<Size, Width>([&](int m, int j) PDMK_INLINE_LAMBDA {
      along[m][j] = Tile::by_column(strip.weights[m][D - 1] + j * Tile::columns) *
                    splat(static_cast<Real>(charge[m]));
      first_axis[m] = strip.weights[m][0];
    });
    for_rows(strip.extents[D - 2], [&](Index b) PDMK_INLINE_LAMBDA {
      Pack<Real> face[Size][Width];
      for_chains<Size, Width>([&](int m, int j) PDMK_INLINE_LAMBDA {
        face[m][j] = D == 3 ? along[m][j] * Tile::by_row(strip.weights[m][1] + b) : along[m][j];
      });
      add_faces<Size, Width>(strip, b, face, first_axis, grid);
    });
  }

  // The dipole is per grid step. Its first component takes a face of its own.
  template <int Width>
  HWY_INLINE void spread_dipole_strip(const Strip<1>& strip,
                                      const PointSource<D, Pack<Real>>& source, Real* grid) {
    const auto& weights = strip.weights[0];
    Pack<Real> along[Width];
    Pack<Real> carried[Width];  // the charge, and the dipole's last component
    PDMK_UNROLL for (int j = 0; j < Width; ++j) {
      const Real* column = weights[D - 1] + j * Tile::columns;
      along[j] = Tile::by_column(column);
      carried[j] = hn::MulAdd(Tile::by_column(column + to_slopes), source.dipole[D - 1],
                              along[j] * source.charge);
    }
    for_rows(strip.extents[D - 2], [&](Index b) PDMK_INLINE_LAMBDA {
      const auto across = D == 3 ? Tile::by_row(weights[1] + b) : splat<Real>(1);
      const auto middle =
          D == 3 ? Tile::by_row(weights[1] + b + to_slopes) * source.dipole[1] : zeros<Real>();
      Pack<Real> face[2][Width];
      PDMK_UNROLL for (int j = 0; j < Width; ++j) {
        face[0][j] = hn::MulAdd(carried[j], across, along[j] * middle);
        face[1][j] = along[j] * (across * source.dipole[0]);
      }
      add_faces<2, Width>(strip, b, face, {weights[0], weights[0] + to_slopes}, grid);
    });
  }

  template <int Width>
  HWY_INLINE void interpolate_strip(const Strip<1>& strip, const Real* grid,
                                    Pack<Real> (&sums)[outputs]) {
    const auto& weights = strip.weights[0];
    // Summed over all axes but the last: the value, and its derivatives along those axes.
    constexpr int line_count = value_count(D - 1, Order);
    Pack<Real> lines[line_count][Width] = {};
    for_rows(strip.extents[D - 2], [&](Index b) PDMK_INLINE_LAMBDA {
      const Real* tiles = grid + strip.corner + b * strides_[D - 2];
      // In 3D, summed along the first axis: by the derivatives along it.
      Pack<Real> row[Order + 1][Width];
      for_chains<Order + 1, Width>([&](int n, int j) PDMK_INLINE_LAMBDA {
        row[n][j] = D == 3 ? zeros<Real>() : load(tiles + j * lanes<Real>);
      });
      for (Index a = 0; D == 3 && a < width_; ++a, tiles += strides_[0]) {
        prefetch_after<Width>(tiles);
        const Real* weight = weights[0] + a;
        for_chains<Order + 1, Width>([&](int n, int j) PDMK_INLINE_LAMBDA {
          row[n][j] =
              hn::MulAdd(load(tiles + j * lanes<Real>), splat(weight[n * to_slopes]), row[n][j]);
        });
      }
      PDMK_UNROLL for (int n = 0; n < line_count; ++n) {
        const auto& along = derivatives_along<D - 1>[n];
        const auto across = Tile::by_row(weights[D - 2] + b + along[D - 2] * to_slopes);
        PDMK_UNROLL for (int j = 0; j < Width; ++j) lines[n][j] =
            hn::MulAdd(row[along[0]][j], across, lines[n][j]);
      }
    });
    PDMK_UNROLL for (int j = 0; j < Width; ++j) {
      PDMK_UNROLL for (int o = 0; o < outputs; ++o) {
        const auto& along = derivatives_along<D>[o];
        const Real* column = weights[D - 1] + j * Tile::columns + along[D - 1] * to_slopes;
        const int line = D == 3 ? planar_value(along[0], along[1]) : along[0];
        sums[o] = hn::MulAdd(lines[line][j], Tile::by_column(column), sums[o]);
      }
    }
  }

  const Weights<D, Real, Order>& weights_;
  Index origin_;  // where the grid's first node would lie
  std::array<Index, D> strides_;
  Index width_;
  Index step_ = Tile::rows;
};

}  // namespace pdmk
