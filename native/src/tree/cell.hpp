// The unit cell in its own frame, where the lattice matrix is triangular and the volume is near 1.
//
// In that frame the brick [0, side(0)] x .. x [0, side(D - 1)] is a fundamental domain. Points are
// wrapped into it, so the root grid has no corners to fill with images.
//
// The open directions, if any, are the last axes. Along those the brick just holds the points.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>

#include "support/geometry.hpp"

namespace pdmk {

// The integer coefficients of a lattice translation.
template <int D>
using Shift = std::array<std::int32_t, D>;

template <int D>
struct Cell {
  Matrix<D> axes;      // orthonormal rows, in the caller's coordinates
  Matrix<D> vectors;   // row i has no component beyond i
  double unit;         // the frame's unit of length, in the caller's
  int periodic = D;    // how many of the axes are
  Vector<D> origin{};  // of the brick; not zero only along open axes

  // Reduces, orients and scales any basis, given in the caller's coordinates.
  // With fewer periodic vectors than axes, the open sides are zero until the points are enclosed.
  static Cell from_basis(const Matrix<D>& basis, int periodic = D);

  // Throws unless the members are as described above.
  void validate() const;

  double side(int axis) const { return vectors[axis][axis]; }

  bool is_open() const { return periodic < D; }

  // The length, area or volume of the periodic vectors.
  double periodic_volume() const {
    double product = 1;
    for (int k = 0; k < periodic; ++k) product *= side(k);
    return product;
  }

  double volume() const {
    double product = 1;
    for (int k = 0; k < D; ++k) product *= side(k);
    return product;
  }

  double longest_side() const {
    double longest = 0;
    for (int k = 0; k < D; ++k) longest = std::max(longest, side(k));
    return longest;
  }

  // No lattice vector is shorter than this.
  double shortest_period() const {
    double shortest = std::numeric_limits<double>::infinity();
    for (int k = 0; k < periodic; ++k) shortest = std::min(shortest, side(k));
    return shortest;
  }

  // The cell of the far field's grid. Its copies along the open axes are too far from any point of
  // the brick for G, cut off half way and then smoothed over r_c, to reach.
  Cell padded(double cutoff) const {
    Cell result = *this;
    for (int k = periodic; k < D; ++k) result.vectors[k][k] = 2 * (side(k) + cutoff);
    return result;
  }

  // The mean distance between count points.
  double spacing(double count) const { return std::pow(volume() / std::max(count, 1.0), 1.0 / D); }

  Vector<D> translation(const Shift<D>& shift) const {
    Vector<D> sum{};
    for (int i = 0; i < D; ++i) add_scaled(sum, shift[i], vectors[i]);
    return sum;
  }

  // The wavevector whose phase across each lattice vector is so many turns.
  Vector<D> wavevector(const Vector<D>& turns) const {
    Vector<D> k{};
    for (int i = 0; i < D; ++i) k[i] = (2 * pi * turns[i] - dot(k, vectors[i])) / side(i);
    return k;
  }

  // These two rotate and do not scale.
  Vector<D> to_frame(const Vector<D>& callers) const {
    Vector<D> result;
    for (int k = 0; k < D; ++k) result[k] = dot(axes[k], callers);
    return result;
  }

  Vector<D> to_caller(const Vector<D>& framed) const {
    Vector<D> result{};
    for (int k = 0; k < D; ++k) add_scaled(result, framed[k], axes[k]);
    return result;
  }
};

}  // namespace pdmk
