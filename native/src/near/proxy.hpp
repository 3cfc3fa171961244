// Tensor Chebyshev proxies, and their passage between children and parents.
//
// Going up, a proxy holds the moments sum q T_a(x) T_b(y) T_c(z) of a box's sources. Going down, it
// holds the coefficients of the potential in the box. A split box needs order p for its own D_l.
// Seen from its parent it needs only the leading block of a smaller order, because the parent's
// waves are twice as long; so points only ever meet that smaller order.
#pragma once

#include <vector>

#include "near/proxy_shape.hpp"
#include "support/matrix_product.hpp"

namespace pdmk {

template <int D, class Real>
class Proxies {
 public:
  Proxies(int order, int child_order);

  const ProxyShape<D, Real>& shape() const { return shape_; }
  const ChildShape<D, Real>& child_shape() const { return child_; }

  // The values of scratch that any one of the calls below needs.
  Index scratch_size() const {
    return shape_.order * (child_.row_stride() + (D - 2) * child_.plane_stride());
  }

  // The children are one block, as ChildShape lays it out. Going up spoils it.
  void children_to_parent(Real* children, Real* parent, Real* scratch) const;
  void parent_to_children(const Real* parent, Real* children, Real* scratch) const;

  // Between a box's own proxy and the block that its parent sees.
  void add_own_to_child(const Real* own, Real* child) const;
  void add_child_to_own(const Real* child, Real* own) const;

 private:
  struct Terms {
    Index parent;
    Index child;
  };

  // Along an axis other than the last, for one row of the block: between the children's terms, the
  // lower half's and then the upper's, and the parent's.
  void merge_halves(Rows<Real> halves, Terms terms, Rows<Real> merged) const;
  void split_halves(Rows<const Real> merged, Terms terms, Rows<Real> halves) const;

  template <class Visit>
  void for_leading_block(Visit visit) const;

  ProxyShape<D, Real> shape_;
  ChildShape<D, Real> child_;
  // T_a on the parent as a sum of T_b on the lower or the upper half, at [a][half][b] and at
  // [half][b][a].
  std::vector<Real> by_parent_;
  std::vector<Real> by_child_;
};

}  // namespace pdmk
