// From a leaf's proxy to its points.
#include <algorithm>

#include "near/chebyshev_table.hpp"
#include "support/matrix_product.hpp"

namespace pdmk {
namespace {

// Evaluates the polynomial and so many derivatives at Packs packs of points.
template <int D, class Real, int Order, int Packs>
class ProxyValues {
 public:
  ProxyValues(const LeafProxy<D, Real>& leaf, Index begin, Real* scratch)
      : leaf_(leaf), begin_(begin), tables_(scratch) {
    for (int k = 0; k < D; ++k) {
      for (Index i = 0; i < width; i += lanes<Real>) {
        tabulate_chebyshev<Order>(leaf, k, begin + i, table(k, 0) + i, stride, width);
      }
    }
  }

  void add_to(const Field<D>& field, const Real* coefficients, Index end) const {
    const ChildShape<D, Real>& shape = leaf_.shape;
    Pack<Real> totals[Packs][values] = {};
    for (Index a = 0; a < power(shape.order(), D - 2); ++a) {
      PlaneSums sums = {};
      for (Index b = 0; b < shape.side(a); b += shape.tile_rows) {
        const auto add = tiles[std::min<Index>(shape.side(a) - b, shape.tile_rows) - 1];
        add({coefficients + shape.row_offset(a, b), shape.row_stride()}, shape.length(a, b),
            table(D - 2, b), table(D - 1, 0), sums);
      }
      PDMK_UNROLL for (int n = 0; n < Packs * values; ++n) {
        const int j = n / values;
        const auto& along = derivatives_along<D>[n % values];
        const auto weight =
            D == 3 ? load(table(0, a) + along[0] * width + j * lanes<Real>) : splat<Real>(1);
        Pack<Real>& total = totals[j][n % values];
        total = hn::MulAdd(sums[planar_value(along[D - 2], along[D - 1])][j], weight, total);
      }
    }
    for (Index i = 0; i < width; i += lanes<double>) {
      const auto part = static_cast<int>(i % lanes<Real> / lanes<double>);
      PDMK_UNROLL for (int v = 0; v < values; ++v) {
        const auto unit = splat(power(2 / leaf_.side, derivatives_of_value(D, v)));
        add_first(end - begin_ - i, widen<Real>(totals[i / lanes<Real>][v], part) * unit,
                  field.values[v] + begin_ + i);
      }
    }
  }

 private:
  static constexpr int values = value_count(D, Order);
  // Each row of a table holds the points' values of one T, and then each of its derivatives.
  static constexpr Index width = Packs * lanes<Real>;
  static constexpr int row_packs = (Order + 1) * Packs;
  static constexpr Index stride = row_packs * lanes<Real>;

  // The value, and its derivatives along the last two axes.
  static constexpr int plane_values = value_count(2, Order);
  using PlaneSums = Pack<Real>[plane_values][Packs];

  Real* table(int axis, Index term) const {
    return tables_ + (axis * leaf_.shape.order() + term) * stride;
  }

  // Sums Height rows of coefficients along the last axis, and then across the rows.
  template <int Height>
  static void add_tile(Rows<const Real> coefficients, Index length, const Real* across,
                       const Real* along, PlaneSums& sums) {
    Pack<Real> partial[Height][row_packs];
    PDMK_UNROLL for (int n = 0; n < Height * row_packs; ++n) {
      partial[n / row_packs][n % row_packs] = zeros<Real>();
    }
    for (Index c = 0; c < length; ++c, along += stride) {
      PDMK_UNROLL for (int b = 0; b < Height; ++b) {
        const auto coefficient = splat(coefficients.data[b * coefficients.stride + c]);
        PDMK_UNROLL for (int j = 0; j < row_packs; ++j) {
          partial[b][j] = hn::MulAdd(coefficient, load(along + j * lanes<Real>), partial[b][j]);
        }
      }
    }
    PDMK_UNROLL for (int n = 0; n < Packs * plane_values; ++n) {
      const int j = n % Packs;
      const auto& derivatives = derivatives_along<2>[n / Packs];
      auto sum = sums[n / Packs][j];
      PDMK_UNROLL for (int b = 0; b < Height; ++b) {
        const auto weight = load(across + b * stride + derivatives[0] * width + j * lanes<Real>);
        sum = hn::MulAdd(partial[b][derivatives[1] * Packs + j], weight, sum);
      }
      sums[n / Packs][j] = sum;
    }
  }

  static constexpr std::array<decltype(&add_tile<1>), ChildShape<D, Real>::tile_rows> tiles{
      add_tile<1>, add_tile<2>, add_tile<3>, add_tile<4>};

  const LeafProxy<D, Real>& leaf_;
  Index begin_;
  Real* tables_;
};

// As many packs at once as a tile's sums fit in the registers.
template <int D, class Real, int Order, int Packs = std::max(1, vector_registers / 8 / (Order + 1))>
void evaluate(const LeafProxy<D, Real>& leaf, const Real* coefficients, Index begin, Index end,
              const Field<D>& field, Real* scratch) {
  for (; end - begin > (Packs - 1) * lanes<Real>; begin += Packs * lanes<Real>) {
    ProxyValues<D, Real, Order, Packs>(leaf, begin, scratch).add_to(field, coefficients, end);
  }
  if constexpr (Packs > 1) {
    evaluate<D, Real, Order, Packs - 1>(leaf, coefficients, begin, end, field, scratch);
  }
}

}  // namespace

template <int D, class Real>
void LeafProxy<D, Real>::add_values(const Real* coefficients, Range slots, const Field<D>& field,
                                    int derivatives, Real* scratch) const {
  constexpr std::array kernels{evaluate<D, Real, 0>, evaluate<D, Real, 1>, evaluate<D, Real, 2>};
  kernels[derivatives](*this, coefficients, slots.begin, slots.end, field, scratch);
}

template <int D, class Real>
void LeafProxy<D, Real>::add_values_reference(const Real* coefficients, Range slots,
                                              const Field<D>& field) const {
  for (Index slot = slots.begin; slot < slots.end; ++slot) {
    for_chebyshev_terms(*this, slot, [&](Index entry, const auto& values) {
      for (std::size_t v = 0; v < values.size(); ++v)
        field.values[v][slot] += coefficients[entry] * values[v];
    });
  }
}

// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a type
#define PDMK_INSTANTIATE(D, Real)                                                               \
  template void LeafProxy<D, Real>::add_values(const Real*, Range, const Field<D>&, int, Real*) \
      const;                                                                                    \
  template void LeafProxy<D, Real>::add_values_reference(const Real*, Range, const Field<D>&) const;
PDMK_INSTANTIATE(2, float)
PDMK_INSTANTIATE(2, double)
PDMK_INSTANTIATE(3, float)
PDMK_INSTANTIATE(3, double)
#undef PDMK_INSTANTIATE
// NOLINTEND(bugprone-macro-parentheses)

}  // namespace pdmk
