#include "support/matrix_product.hpp"

#include <algorithm>

#include "support/simd.hpp"

namespace pdmk {
namespace {

constexpr int accumulators = vector_registers * 3 / 4;
constexpr int widest_panel = vector_registers == 32 ? 4 : 3;

// Height rows by Width packs of the result, held in registers.
template <class Real, int Height, int Width>
HWY_INLINE void multiply_tile(Index depth, Strided<Real> left, Rows<const Real> right,
                              Rows<Real> result, Write write) {
  Pack<Real> sum[Height][Width];
  PDMK_UNROLL for (int i = 0; i < Height; ++i) {
    PDMK_UNROLL for (int j = 0; j < Width; ++j) sum[i][j] = zeros<Real>();
  }
  for (Index k = 0; k < depth; ++k, left.data += left.column_stride, right.data += right.stride) {
    Pack<Real> row[Width];
    PDMK_UNROLL for (int j = 0; j < Width; ++j) row[j] = load(right.data + j * lanes<Real>);
    PDMK_UNROLL for (int i = 0; i < Height; ++i) {
      const auto factor = splat(left.data[i * left.row_stride]);
      PDMK_UNROLL for (int j = 0; j < Width; ++j) sum[i][j] = hn::MulAdd(factor, row[j], sum[i][j]);
    }
  }
  PDMK_UNROLL for (int i = 0; i < Height; ++i) {
    PDMK_UNROLL for (int j = 0; j < Width; ++j) {
      // The old value comes last, or it would round every term to its own size.
      Real* to = result.data + i * result.stride + j * lanes<Real>;
      store(write == Write::add ? sum[i][j] + load(to) : sum[i][j], to);
    }
  }
}

// Tiles of nearly equal height, since a short last tile would be bound by latency.
template <class Real, int Width, int Height = std::min(Width == 1 ? 12 : 8, accumulators / Width)>
void multiply_panel(Index rows, Index depth, Strided<Real> left, Rows<const Real> right,
                    Rows<Real> result, Write write) {
  for (Index tiles = divide_up(rows, Height); rows > tiles * (Height - 1); --tiles) {
    multiply_tile<Real, Height, Width>(depth, left, right, result, write);
    left.data += Height * left.row_stride;
    result.data += Height * result.stride;
    rows -= Height;
  }
  if constexpr (Height > 1) {
    if (rows > 0) multiply_panel<Real, Width, Height - 1>(rows, depth, left, right, result, write);
  }
}

template <class Real, int Width>
void multiply_panels(ProductShape shape, Strided<Real> left, Rows<const Real> right,
                     Rows<Real> result, Write write) {
  Index packs = shape.columns / lanes<Real>;
  for (Index panels = divide_up(packs, Width); packs > panels * (Width - 1); --panels) {
    multiply_panel<Real, Width>(shape.rows, shape.depth, left, right, result, write);
    right.data += Width * lanes<Real>;
    result.data += Width * lanes<Real>;
    packs -= Width;
  }
  if constexpr (Width > 1) {
    shape.columns = packs * lanes<Real>;
    if (packs > 0) multiply_panels<Real, Width - 1>(shape, left, right, result, write);
  }
}

}  // namespace

template <class Real>
void multiply(ProductShape shape, Strided<Real> left, Rows<const Real> right, Rows<Real> result,
              Write write) {
  multiply_panels<Real, widest_panel>(shape, left, right, result, write);
}

template void multiply(ProductShape, Strided<float>, Rows<const float>, Rows<float>, Write);
template void multiply(ProductShape, Strided<double>, Rows<const double>, Rows<double>, Write);

}  // namespace pdmk
