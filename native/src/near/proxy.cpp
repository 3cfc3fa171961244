// Proxies between children and parents, one axis at a time.
//
// The halves are mirror images. So the parent's even terms see only their symmetric part and its
// odd terms only the rest, which halves the work.
#include "near/proxy.hpp"

#include <algorithm>

#include "support/polynomial.hpp"

namespace pdmk {
namespace {

// Replaces each pair of values by combine(lower, upper, sign), where the sign is (-1)^term.
template <class Real, class Combine>
HWY_INLINE void mix_halves(Rows<Real> halves, Index order, Index terms, Index columns,
                           Combine combine) {
  for (Index term = 0; term < terms; ++term) {
    Real* lower = halves.data + term * halves.stride;
    Real* upper = lower + order * halves.stride;
    const auto sign = splat<Real>(term % 2 == 0 ? 1 : -1);
    for (Index i = 0; i < columns; i += lanes<Real>) {
      const auto [first, second] = combine(load(lower + i), load(upper + i), sign);
      store(first, lower + i);
      store(second, upper + i);
    }
  }
}

}  // namespace

template <int D, class Real>
Proxies<D, Real>::Proxies(int order, int child_order)
    : shape_(order),
      child_(child_order),
      by_parent_(order * child_.row_stride()),
      by_child_(2 * child_order * shape_.row()) {
  // T_(a+1)(x) = 2 x T_a(x) - T_(a-1)(x), with 2 x = t + 1 in the upper child's coordinate t.
  ChebyshevSeries previous(order + 2);
  ChebyshevSeries current(order + 2);
  current[0] = 1;
  for (int a = 0; a < order; ++a) {
    for (int b = 0; b < child_order; ++b) {
      for (int half = 0; half < 2; ++half) {
        const auto value =
            static_cast<Real>(half == 0 && (a + b) % 2 == 1 ? -current[b] : current[b]);
        by_parent_[a * child_.row_stride() + half * child_order + b] = value;
        by_child_[(half * child_order + b) * shape_.row() + a] = value;
      }
    }
    for (Extended& coefficient : previous) coefficient = -coefficient;
    for (int b = 0; b <= a; ++b) {
      const Extended term = a == 0 ? current[b] / 2 : current[b];
      previous[b] += term;
      previous[b + 1] += term / 2;
      previous[std::abs(b - 1)] += term / 2;
    }
    std::swap(previous, current);
  }
}

template <int D, class Real>
void Proxies<D, Real>::merge_halves(Rows<Real> halves, Terms terms, Rows<Real> merged) const {
  const Index q = child_.order();
  const Index columns = child_.row_stride();
  const Index depth = std::min(terms.child, terms.parent);
  mix_halves(halves, q, depth, columns, [](auto lower, auto upper, auto sign) {
    return std::pair(hn::MulAdd(sign, lower, upper), hn::NegMulAdd(sign, lower, upper));
  });
  const Strided<Real> upper{by_parent_.data() + q, columns, 1};
  for (Index parity = 0; parity < 2; ++parity) {
    multiply<Real>({of_parity(terms.parent, parity), depth, columns}, upper.rows_of_parity(parity),
                   {halves.data + parity * q * halves.stride, halves.stride},
                   merged.of_parity(parity));
  }
}

// The transpose of merge_halves.
template <int D, class Real>
void Proxies<D, Real>::split_halves(Rows<const Real> merged, Terms terms, Rows<Real> halves) const {
  const Index q = child_.order();
  const Index columns = child_.row_stride();
  const Strided<Real> upper{by_child_.data() + q * shape_.row(), shape_.row(), 1};
  for (Index parity = 0; parity < 2; ++parity) {
    multiply<Real>({terms.child, of_parity(terms.parent, parity), columns},
                   upper.columns_of_parity(parity), merged.of_parity(parity),
                   {halves.data + parity * q * halves.stride, halves.stride});
  }
  mix_halves(halves, q, terms.child, columns, [](auto even, auto odd, auto sign) {
    return std::pair(sign * (even - odd), even + odd);
  });
}

template <int D, class Real>
void Proxies<D, Real>::children_to_parent(Real* children, Real* parent, Real* scratch) const {
  const Index q = child_.order();
  const Index row = child_.row_stride();
  const Index stride = child_.plane_stride();
  Real* planes = D == 3 ? scratch + shape_.order * row : children;
  for (Index b = 0; D == 3 && b < 2 * q; ++b) {
    merge_halves({children + b * row, stride}, {shape_.order, child_.side(b % q)},
                 {planes + b * row, stride});
  }
  for (const auto& plane : shape_.planes) {
    merge_halves({planes, row}, {plane.side, q}, {scratch, row});
    for (Index half = 0; half < 2; ++half) {
      multiply<Real>({plane.side, std::min(q, plane.side), plane.row}, {scratch + half * q, row, 1},
                     {by_child_.data() + half * q * shape_.row(), shape_.row()},
                     {parent + plane.offset, plane.row}, half == 0 ? Write::assign : Write::add);
    }
    planes += stride;
  }
}

template <int D, class Real>
void Proxies<D, Real>::parent_to_children(const Real* parent, Real* children, Real* scratch) const {
  const Index q = child_.order();
  const Index row = child_.row_stride();
  const Index stride = child_.plane_stride();
  Real* planes = D == 3 ? scratch + shape_.order * row : children;
  for (Index a = 0; a < std::ssize(shape_.planes); ++a) {
    const auto& plane = shape_.planes[a];
    multiply<Real>({plane.side, plane.side, row}, {parent + plane.offset, plane.row, 1},
                   {by_parent_.data(), row}, {scratch, row});
    split_halves({scratch, row}, {plane.side, q}, {planes + a * stride, row});
  }
  for (Index b = 0; D == 3 && b < 2 * q; ++b) {
    split_halves({planes + b * row, stride}, {shape_.order, child_.side(b % q)},
                 {children + b * row, stride});
  }
}

// Calls visit(entry of the box's own proxy, entry of the child, length) for each row that both
// have.
template <int D, class Real>
template <class Visit>
void Proxies<D, Real>::for_leading_block(Visit visit) const {
  for (Index a = 0; a < power(child_.order(), D - 2); ++a) {
    const auto& plane = shape_.planes[a];
    const Index side = std::min(child_.order(), plane.side);
    for (Index b = 0; b < std::min(side, child_.side(a)); ++b) {
      visit(plane.offset + b * plane.row, child_.row_offset(a, b), side);
    }
  }
}

template <int D, class Real>
void Proxies<D, Real>::add_own_to_child(const Real* own, Real* child) const {
  for_leading_block(
      [&](Index from, Index to, Index length) { add_row(own + from, length, child + to); });
}

template <int D, class Real>
void Proxies<D, Real>::add_child_to_own(const Real* child, Real* own) const {
  for_leading_block(
      [&](Index to, Index from, Index length) { add_row(child + from, length, own + to); });
}

template class Proxies<2, float>;
template class Proxies<2, double>;
template class Proxies<3, float>;
template class Proxies<3, double>;

}  // namespace pdmk
