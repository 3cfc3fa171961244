// The small dense products of which the proxy and plane-wave passes are made.
#pragma once

#include "support/geometry.hpp"

namespace pdmk {

// How many of so many numbers from zero are even, for parity 0, or odd.
constexpr Index of_parity(Index count, Index parity) { return (count + 1 - parity) / 2; }

// A matrix with any strides.
template <class Real>
struct Strided {
  const Real* data;
  Index row_stride;
  Index column_stride;

  Strided rows_of_parity(Index parity) const {
    return {data + parity * row_stride, 2 * row_stride, column_stride};
  }
  Strided columns_of_parity(Index parity) const {
    return {data + parity * column_stride, row_stride, 2 * column_stride};
  }
};

// A matrix whose rows are contiguous and are padded to whole packs.
template <class Element>
struct Rows {
  Element* data;
  Index stride;

  Rows of_parity(Index parity) const { return {data + parity * stride, 2 * stride}; }
};

struct ProductShape {
  Index rows;
  Index depth;
  Index columns;  // a multiple of the lanes
};

enum class Write { assign, add };

// result = left * right, or result += left * right.
template <class Real>
void multiply(ProductShape shape, Strided<Real> left, Rows<const Real> right, Rows<Real> result,
              Write write = Write::assign);

// The plain kernel that tests compare multiply with.
template <class Real>
void multiply_reference(ProductShape shape, Strided<Real> left, Rows<const Real> right,
                        Rows<Real> result, Write write = Write::assign) {
  for (Index i = 0; i < shape.rows; ++i) {
    for (Index j = 0; j < shape.columns; ++j) {
      Real sum = write == Write::add ? result.data[i * result.stride + j] : 0;
      for (Index k = 0; k < shape.depth; ++k) {
        sum += left.data[i * left.row_stride + k * left.column_stride] *
               right.data[k * right.stride + j];
      }
      result.data[i * result.stride + j] = sum;
    }
  }
}

}  // namespace pdmk
