// Checks the caller's charges and loads them into the tree's order.
#pragma once

#include <span>
#include <string>

#include "solver/bloch.hpp"

namespace pdmk {

struct ChargeTotals {
  Complex net;
  double magnitude;  // the sum of the absolute values
  int exponent;      // of the largest charge

  // Brings the largest charge near 1, well inside single precision's range.
  double scale() const { return std::ldexp(1.0, -exponent); }
};

// How an error names the values: so many of them make one of a source's charges or dipoles.
struct StrengthName {
  const char* noun;
  int components;
  std::string of_set;

  static std::string of(int set, int sets) { return sets > 1 ? " of set " + to_text(set) : ""; }
};

// Over all ranks. Throws at the first that is out of range.
template <class Scalar>
ChargeTotals total_charges(std::span<const Scalar> charges, const StrengthName& name,
                           Executor& executor);

// Fills the slots' arrays, one for each part of a Scalar, images and overhang included. Null
// charges are zero, and a component of the dipoles loads as charges do.
template <int D, class Scalar>
void load_charges(const Tree<D>& tree, const Bloch<D>& bloch, const Scalar* charges, double scale,
                  const std::array<double*, 2>& slots, Buffer& staging, Executor& executor);

}  // namespace pdmk
