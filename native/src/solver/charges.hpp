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

// Throws at the first charge that is out of range, naming its set in these words.
template <class Scalar>
ChargeTotals total_charges(std::span<const Scalar> charges, const std::string& of_set,
                           Executor& executor);

// Fills the slots' arrays, one for each part of a Scalar, images and overhang included.
template <int D, class Scalar>
void load_charges(const Tree<D>& tree, const Bloch<D>& bloch, const Scalar* charges, double scale,
                  const std::array<double*, 2>& slots, Buffer& staging, Executor& executor);

}  // namespace pdmk
