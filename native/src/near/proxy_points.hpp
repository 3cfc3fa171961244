// Between the points of a leaf and its proxy.
#pragma once

#include "near/proxy_shape.hpp"
#include "tree/field.hpp"
#include "tree/tree.hpp"

namespace pdmk {

template <int D, class Real>
struct LeafProxy {
  const Tree<D>& tree;
  const ChildShape<D, Real>& shape;
  Vector<D> center;
  double side;

  // The values of scratch that either call needs.
  static Index scratch_size(const ChildShape<D, Real>& shape);

  // Adds the moments of the sources in these slots.
  void add_moments(Range slots, const Field<D>& field, Real* moments, Real* scratch) const;

  // Adds the polynomial and so many of its derivatives to the field in these slots.
  void add_values(const Real* coefficients, Range slots, const Field<D>& field, int derivatives,
                  Real* scratch) const;

  // The plain kernels that tests compare those with.
  void add_moments_reference(Range slots, const Field<D>& field, Real* moments) const;
  void add_values_reference(const Real* coefficients, Range slots, const Field<D>& field) const;
};

}  // namespace pdmk
