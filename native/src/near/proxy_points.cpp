#include "near/proxy_points.hpp"

#include <algorithm>
#include <utility>

#include "support/matrix_product.hpp"

namespace pdmk {
namespace {

// Going up, one matrix product takes this many points and at most this many rows of moments.
constexpr Index batch_points = 48;
constexpr Index batch_rows = 24;

// Writes factor times T_a at table[a * stride], and if slopes is not null T_a' likewise.
template <int D, class Real>
HWY_INLINE void tabulate(const LeafProxy<D, Real>& leaf, int axis, Index slot, Index stride,
                         Real* table, Real* slopes, Pack<Real> factor = splat<Real>(1)) {
  const auto one = splat<Real>(1);
  const auto unclamped =
      local_pack<Real>(leaf.tree.coordinates(axis) + slot, leaf.center[axis], 2 / leaf.side);
  // Lanes past the leaf's last point hold other leaves' points, where T_a could overflow.
  const auto x = hn::Clamp(unclamped, splat<Real>(-1.5), splat<Real>(1.5));
  const auto twice = x + x;
  const Index order = leaf.shape.order();
  auto previous = x * factor;
  auto current = factor;
  auto previous_second_kind = hn::Neg(one);
  auto second_kind = zeros<Real>();
  for (Index a = 0; a < order; ++a) {
    store(current, table + a * stride);
    previous = std::exchange(current, hn::MulSub(twice, current, previous));
    if (slopes == nullptr) continue;
    store(second_kind * splat(static_cast<Real>(a)), slopes + a * stride);
    previous_second_kind =
        std::exchange(second_kind, hn::MulSub(twice, second_kind, previous_second_kind));
  }
}

// Evaluates the polynomial at Packs packs of points.
template <int D, class Real, bool WithGradient, int Packs>
class Evaluation {
 public:
  Evaluation(const LeafProxy<D, Real>& leaf, Index begin, Real* scratch)
      : leaf_(leaf), begin_(begin), tables_(scratch) {
    for (int k = 0; k < D; ++k) {
      for (Index i = 0; i < width; i += lanes<Real>) {
        tabulate(leaf, k, begin + i, stride, table(k, 0) + i,
                 WithGradient ? table(k, 0) + width + i : nullptr);
      }
    }
  }

  void add_to(const Field<D>& field, const Real* coefficients, Index end) const {
    const ChildShape<D, Real>& shape = leaf_.shape;
    Pack<Real> totals[Packs][outputs] = {};
    for (Index a = 0; a < power(shape.order(), D - 2); ++a) {
      PlaneSums sums = {};
      for (Index b = 0; b < shape.side(a); b += shape.tile_rows) {
        const auto add = tiles[std::min<Index>(shape.side(a) - b, shape.tile_rows) - 1];
        add({coefficients + shape.row_offset(a, b), shape.row_stride()}, shape.length(a, b),
            table(D - 2, b), table(D - 1, 0), sums);
      }
      PDMK_UNROLL for (int j = 0; j < Packs; ++j) {
        const Real* first_axis = table(0, a) + j * lanes<Real>;
        const auto weight = D == 3 ? load(first_axis) : splat<Real>(1);
        auto& total = totals[j];
        total[0] = hn::MulAdd(sums[0][j], weight, total[0]);
        if constexpr (WithGradient) {
          if constexpr (D == 3)
            total[1] = hn::MulAdd(sums[0][j], load(first_axis + width), total[1]);
          total[D - 1] = hn::MulAdd(sums[1][j], weight, total[D - 1]);
          total[D] = hn::MulAdd(sums[2][j], weight, total[D]);
        }
      }
    }
    for (Index i = 0; i < width; i += lanes<double>) {
      const auto& total = totals[i / lanes<Real>];
      const auto part = static_cast<int>(i % lanes<Real> / lanes<double>);
      const Index slot = begin_ + i;
      add_first(end - slot, widen<Real>(total[0], part), field.potential + slot);
      for (int k = 0; k + 1 < outputs; ++k) {
        add_first(end - slot, widen<Real>(total[1 + k], part) * splat(2 / leaf_.side),
                  field.gradient[k] + slot);
      }
    }
  }

 private:
  static constexpr int outputs = WithGradient ? 1 + D : 1;
  // Each row of a table holds the points' values of one T, and then their slopes.
  static constexpr Index width = Packs * lanes<Real>;
  static constexpr int row_packs = WithGradient ? 2 * Packs : Packs;
  static constexpr Index stride = row_packs * lanes<Real>;

  // The value, and its slopes along the last two axes.
  using PlaneSums = Pack<Real>[3][Packs];

  Real* table(int axis, Index term) const {
    return tables_ + (axis * leaf_.shape.order() + term) * stride;
  }

  // Sums Height rows of coefficients along the last axis, and then across the rows.
  template <int Height>
  static void add_tile(Rows<const Real> coefficients, Index length, const Real* across,
                       const Real* along, PlaneSums& sums) {
    Pack<Real> partial[Height][row_packs];
    PDMK_UNROLL for (int n = 0; n < Height * row_packs; ++n) partial[n / row_packs][n % row_packs] =
        zeros<Real>();
    for (Index c = 0; c < length; ++c, along += stride) {
      PDMK_UNROLL for (int b = 0; b < Height; ++b) {
        const auto coefficient = splat(coefficients.data[b * coefficients.stride + c]);
        PDMK_UNROLL for (int j = 0; j < row_packs; ++j) {
          partial[b][j] = hn::MulAdd(coefficient, load(along + j * lanes<Real>), partial[b][j]);
        }
      }
    }
    const auto contract = [&](int of_partial, int of_table, Pack<Real>& total) PDMK_INLINE_LAMBDA {
      auto sum = total;
      PDMK_UNROLL for (int b = 0; b < Height; ++b) {
        sum = hn::MulAdd(partial[b][of_partial], load(across + b * stride + of_table * lanes<Real>),
                         sum);
      }
      total = sum;
    };
    PDMK_UNROLL for (int j = 0; j < Packs; ++j) {
      contract(j, j, sums[0][j]);
      if constexpr (WithGradient) {
        contract(j, Packs + j, sums[1][j]);
        contract(Packs + j, j, sums[2][j]);
      }
    }
  }

  static constexpr std::array<decltype(&add_tile<1>), ChildShape<D, Real>::tile_rows> tiles{
      add_tile<1>, add_tile<2>, add_tile<3>, add_tile<4>};

  const LeafProxy<D, Real>& leaf_;
  Index begin_;
  Real* tables_;
};

// As many packs at once as a tile's sums fit in the registers.
template <int D, class Real, bool WithGradient,
          int Packs = (vector_registers == 32 ? 4 : 2) / (WithGradient ? 2 : 1)>
void evaluate(const LeafProxy<D, Real>& leaf, const Real* coefficients, Index begin, Index end,
              const Field<D>& field, Real* scratch) {
  for (; end - begin > (Packs - 1) * lanes<Real>; begin += Packs * lanes<Real>) {
    Evaluation<D, Real, WithGradient, Packs>(leaf, begin, scratch).add_to(field, coefficients, end);
  }
  if constexpr (Packs > 1)
    evaluate<D, Real, WithGradient, Packs - 1>(leaf, coefficients, begin, end, field, scratch);
}

// Calls visit(entry, value, gradient) for each product of Chebyshev polynomials, at one slot.
template <int D, class Real, class Visit>
void for_terms(const LeafProxy<D, Real>& leaf, Index slot, Visit visit) {
  for (const auto& row : leaf.shape.rows_by_length()) {
    for (Index c = 0; c < row.length; ++c) {
      const std::array degrees{row.a, row.b, c};
      double value = 1;
      Vector<D> gradient;
      gradient.fill(2 / leaf.side);
      for (int k = 0; k < D; ++k) {
        const auto n = static_cast<double>(degrees[3 - D + k]);
        const double angle =
            std::acos((leaf.tree.coordinates(k)[slot] - leaf.center[k]) * 2 / leaf.side);
        value *= std::cos(n * angle);
        for (int j = 0; j < D; ++j) {
          gradient[j] *= j == k ? n * std::sin(n * angle) / std::sin(angle) : std::cos(n * angle);
        }
      }
      visit(leaf.shape.row_offset(row.a, row.b) + c, value, gradient);
    }
  }
}

}  // namespace

template <int D, class Real>
Index LeafProxy<D, Real>::scratch_size(const ChildShape<D, Real>& shape) {
  const Index padded = round_up(shape.order(), lanes<Real>);
  const Index points = std::max<Index>(batch_points, 4 * lanes<Real>);
  return ((D + 1) * padded + batch_rows) * points + std::ssize(shape.rows_by_length()) * padded;
}

template <int D, class Real>
void LeafProxy<D, Real>::add_moments(Range slots, const double* charge, Real* moments,
                                     Real* scratch) const {
  if (slots.empty()) return;
  constexpr Index stride = batch_points;
  const Index padded = round_up(shape.order(), lanes<Real>);
  const auto& rows = shape.rows_by_length();
  const auto table = [&](int number) { return scratch + number * padded * stride; };
  Real* by_point = table(D);
  Real* weights = table(D + 1);
  Real* sums = weights + batch_rows * stride;  // in the order of the rows
  std::fill(table(D - 1) + shape.order() * stride, table(D), Real{0});
  for (Index begin = slots.begin; begin < slots.end; begin += stride) {
    const Index count = std::min(stride, slots.end - begin);
    for (Index i = 0; i < count; i += lanes<Real>) {
      const auto charges = load_narrowed<Real>(charge + begin + i);
      for (int k = 0; k < D; ++k) {
        tabulate<D, Real>(*this, k, begin + i, stride, table(k) + i, nullptr,
                          k == 0 ? charges : splat<Real>(1));
      }
      // The last axis is the product's right factor, which has a row for each point.
      for (Index c = 0; c < padded; c += lanes<Real>) {
        Pack<Real> block[lanes<Real>];
        PDMK_UNROLL for (int j = 0; j < lanes<Real>; ++j) {
          block[j] = load(table(D - 1) + (c + j) * stride + i);
        }
        transpose<Real>(block);
        PDMK_UNROLL for (int j = 0; j < lanes<Real>; ++j) {
          store(block[j], by_point + (i + j) * padded + c);
        }
      }
    }
    for (Index first = 0, end = 0; first < std::ssize(rows); first = end) {
      const Index columns = round_up(rows[first].length, lanes<Real>);
      const Index limit = std::min(first + batch_rows, std::ssize(rows));
      for (; end < limit && rows[end].length > columns - lanes<Real>; ++end) {
        const Real* first_axis = table(0) + rows[end].a * stride;
        const Real* across = table(D - 2) + rows[end].b * stride;
        Real* weight = weights + (end - first) * stride;
        for (Index i = 0; i < count; i += lanes<Real>) {
          store(D == 3 ? load(first_axis + i) * load(across + i) : load(across + i), weight + i);
        }
      }
      multiply<Real>({end - first, count, columns}, {weights, stride, 1}, {by_point, padded},
                     {sums + first * padded, padded},
                     begin == slots.begin ? Write::assign : Write::add);
    }
  }
  for (const auto& row : rows) {
    add_row(sums, row.length, moments + shape.row_offset(row.a, row.b));
    sums += padded;
  }
}

template <int D, class Real>
void LeafProxy<D, Real>::add_values(const Real* coefficients, Range slots, const Field<D>& field,
                                    bool with_gradient, Real* scratch) const {
  const auto add = with_gradient ? evaluate<D, Real, true> : evaluate<D, Real, false>;
  add(*this, coefficients, slots.begin, slots.end, field, scratch);
}

template <int D, class Real>
void LeafProxy<D, Real>::add_moments_reference(Range slots, const double* charge,
                                               Real* moments) const {
  for (Index slot = slots.begin; slot < slots.end; ++slot) {
    for_terms(*this, slot, [&](Index entry, double value, const Vector<D>&) {
      moments[entry] += static_cast<Real>(charge[slot] * value);
    });
  }
}

template <int D, class Real>
void LeafProxy<D, Real>::add_values_reference(const Real* coefficients, Range slots,
                                              const Field<D>& field) const {
  for (Index slot = slots.begin; slot < slots.end; ++slot) {
    for_terms(*this, slot, [&](Index entry, double value, const Vector<D>& gradient) {
      field.potential[slot] += coefficients[entry] * value;
      for (int k = 0; k < D; ++k) field.gradient[k][slot] += coefficients[entry] * gradient[k];
    });
  }
}

template struct LeafProxy<2, float>;
template struct LeafProxy<2, double>;
template struct LeafProxy<3, float>;
template struct LeafProxy<3, double>;

}  // namespace pdmk
