// From the points of a leaf to its proxy.
#include <algorithm>

#include "near/chebyshev_table.hpp"
#include "support/matrix_product.hpp"

namespace pdmk {
namespace {

// The moments are a matrix product: a row of weights for each pair of degrees along the other axes,
// times the last axis's polynomials. A dipole's last component takes a second product, with their
// slopes.
template <int D, class Real>
class Moments {
 public:
  // One product takes this many points and at most this many rows of moments.
  static constexpr Index batch_points = 48;
  static constexpr Index batch_rows = 24;
  static constexpr int tables = 2 * D + 3;

  Moments(const LeafProxy<D, Real>& leaf, Real* scratch)
      : leaf_(leaf),
        rows_(leaf.shape.rows_by_length()),
        padded_(round_up(leaf.shape.order(), lanes<Real>)),
        scratch_(scratch) {}

  void add_charges(const Field<D>& field, Index begin, Index count) {
    for (Index i = 0; i < count; i += lanes<Real>) {
      for (int k = 0; k < D; ++k) {
        const auto factor = k == 0 ? load_narrowed<Real>(field.charge + begin + i) : splat<Real>(1);
        tabulate_chebyshev<0>(leaf_, k, begin + i, table(k) + i, batch_points, 0, factor);
      }
    }
    add_product(count, table(D - 1),
                [&](Index a, Index b) PDMK_INLINE_LAMBDA { return face(table(0), a, b); });
  }

  void add_dipoles(const Field<D>& field, Index begin, Index count) {
    Real* const by_middle = table(2 * D + 1);
    Real* const by_last = table(2 * D + 2);
    for (Index i = 0; i < count; i += lanes<Real>) {
      Pack<Real> dipole[D];
      for (int k = 0; k < D; ++k) {
        tabulate_chebyshev<1>(leaf_, k, begin + i, table(k) + i, batch_points,
                              slopes(k) - table(k));
        dipole[k] = local_pack<Real>(field.dipole[k] + begin + i, 0, 2 / leaf_.side);
      }
      // The first axis's table takes all the strengths.
      const auto charge = load_narrowed<Real>(field.charge + begin + i);
      for (Index at = i; at < leaf_.shape.order() * batch_points; at += batch_points) {
        const auto value = load(table(0) + at);
        store(hn::MulAdd(dipole[0], load(slopes(0) + at), charge * value), table(0) + at);
        store(dipole[1] * value, by_middle + at);
        store(dipole[D - 1] * value, by_last + at);
      }
    }
    add_product(count, table(D - 1), [&](Index a, Index b) PDMK_INLINE_LAMBDA {
      if constexpr (D == 2) return face(table(0), a, b);
      return hn::MulAdd(load(by_middle + a), load(slopes(1) + b), face(table(0), a, b));
    });
    add_product(count, slopes(D - 1),
                [&](Index a, Index b) PDMK_INLINE_LAMBDA { return face(by_last, a, b); });
  }

  void add_to(Real* moments) const {
    const Real* row_sums = sums();
    for (const auto& row : rows_) {
      add_row(row_sums, row.length, moments + leaf_.shape.row_offset(row.a, row.b));
      row_sums += padded_;
    }
  }

 private:
  Real* table(int number) const { return scratch_ + number * padded_ * batch_points; }
  Real* by_point() const { return table(D); }
  Real* slopes(int axis) const { return table(D + 1 + axis); }
  Real* weights() const { return table(tables); }
  Real* sums() const { return weights() + batch_rows * batch_points; }  // in the order of the rows

  HWY_INLINE Pack<Real> face(const Real* first_axis, Index a, Index b) const {
    return D == 3 ? load(first_axis + a) * load(table(1) + b) : load(first_axis + b);
  }

  // weight(a, b) takes the places of a row's two degrees in a table, for one pack of points.
  template <class Weight>
  HWY_INLINE void add_product(Index count, Real* last_axis, Weight weight) {
    transpose_table(count, last_axis);
    for (Index first = 0, end = 0; first < std::ssize(rows_); first = end) {
      const Index columns = round_up(rows_[first].length, lanes<Real>);
      const Index limit = std::min(first + batch_rows, std::ssize(rows_));
      for (; end < limit && rows_[end].length > columns - lanes<Real>; ++end) {
        const Index a = rows_[end].a * batch_points;
        const Index b = rows_[end].b * batch_points;
        Real* row = weights() + (end - first) * batch_points;
        for (Index i = 0; i < count; i += lanes<Real>) store(weight(a + i, b + i), row + i);
      }
      multiply<Real>({end - first, count, columns}, {weights(), batch_points, 1},
                     {by_point(), padded_}, {sums() + first * padded_, padded_}, write_);
    }
    write_ = Write::add;
  }

  // The product's right factor has a row for each point.
  void transpose_table(Index count, Real* by_term) const {
    std::fill(by_term + leaf_.shape.order() * batch_points, by_term + padded_ * batch_points,
              Real{0});
    Real* const result = by_point();
    const Index padded = padded_;
    for (Index i = 0; i < count; i += lanes<Real>) {
      for (Index c = 0; c < padded; c += lanes<Real>) {
        Pack<Real> block[lanes<Real>];
        PDMK_UNROLL for (int j = 0; j < lanes<Real>; ++j) block[j] =
            load(by_term + (c + j) * batch_points + i);
        transpose<Real>(block);
        PDMK_UNROLL for (int j = 0; j < lanes<Real>; ++j)
            store(block[j], result + (i + j) * padded + c);
      }
    }
  }

  const LeafProxy<D, Real>& leaf_;
  std::span<const typename ChildShape<D, Real>::Row> rows_;
  Index padded_;
  Real* scratch_;
  Write write_ = Write::assign;
};

}  // namespace

template <int D, class Real>
Index LeafProxy<D, Real>::scratch_size(const ChildShape<D, Real>& shape) {
  using Up = Moments<D, Real>;
  const Index padded = round_up(shape.order(), lanes<Real>);
  const Index points = std::max<Index>(Up::batch_points, 4 * lanes<Real>);
  return (Up::tables * padded + Up::batch_rows) * points +
         std::ssize(shape.rows_by_length()) * padded;
}

template <int D, class Real>
void LeafProxy<D, Real>::add_moments(Range slots, const Field<D>& field, Real* moments,
                                     Real* scratch) const {
  if (slots.empty()) return;
  Moments<D, Real> sums(*this, scratch);
  for (Index begin = slots.begin; begin < slots.end; begin += sums.batch_points) {
    const Index count = std::min(sums.batch_points, slots.end - begin);
    if (field.has_dipoles()) {
      sums.add_dipoles(field, begin, count);
    } else {
      sums.add_charges(field, begin, count);
    }
  }
  sums.add_to(moments);
}

template <int D, class Real>
void LeafProxy<D, Real>::add_moments_reference(Range slots, const Field<D>& field,
                                               Real* moments) const {
  for (Index slot = slots.begin; slot < slots.end; ++slot) {
    for_chebyshev_terms(*this, slot, [&](Index entry, const auto& values) {
      moments[entry] += static_cast<Real>(energy_in(field.source(slot), values));
    });
  }
}

// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a type
#define PDMK_INSTANTIATE(D, Real)                                                            \
  template Index LeafProxy<D, Real>::scratch_size(const ChildShape<D, Real>&);               \
  template void LeafProxy<D, Real>::add_moments(Range, const Field<D>&, Real*, Real*) const; \
  template void LeafProxy<D, Real>::add_moments_reference(Range, const Field<D>&, Real*) const;
PDMK_INSTANTIATE(2, float)
PDMK_INSTANTIATE(2, double)
PDMK_INSTANTIATE(3, float)
PDMK_INSTANTIATE(3, double)
#undef PDMK_INSTANTIATE
// NOLINTEND(bugprone-macro-parentheses)

}  // namespace pdmk
