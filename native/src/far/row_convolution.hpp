// The innermost step of the far field. Rows of the grid that are already transformed along the
// other axes are transformed along the last, scaled by the multiplier, and transformed back.
#pragma once

#include <memory>

#include "far/axis_transform.hpp"
#include "far/far_problem.hpp"
#include "far/grid.hpp"
#include "far/window.hpp"

namespace pdmk {

// How far a lattice's modes along an axis are from whole numbers of periods, given the wavevector's
// components along the axes before it.
template <int D>
double twist(const FarProblem<D>& problem, int axis, const Vector<D>& wavevector) {
  double turns = problem.bloch_turns[axis];
  for (int i = 0; i < axis; ++i) turns -= wavevector[i] * problem.cell.vectors[axis][i] / (2 * pi);
  return turns - std::round(turns);
}

// Up to a pack of evenly spaced rows.
template <int D, class Real>
struct RowBlock {
  SplitComplex<Real> first;
  Index stride;
  Index count;
  // Of each row, but for the last component.
  std::array<Vector<D>, lanes<Real>> wavevectors;
};

template <int D, class Real>
class RowConvolution {
 public:
  RowConvolution(const FarProblem<D>& problem, const Window& window, const GridLayout<D>& layout);

  // In complex packs.
  Index scratch_size() const {
    return 2 * round_up(std::max(extent_, fft_->length()), lanes<Real>);
  }

  // Returns the rows' share of the virial, if that is wanted.
  Matrix<D> apply(const RowBlock<D, Real>& rows, const BoxPlane& plane,
                  ComplexPack<Real>* scratch) const;

 private:
  using Twists = std::array<double, lanes<Real>>;

  void tabulate_phases(const Twists& twists, ComplexPack<Real>* phases) const;
  void load_rows(const RowBlock<D, Real>& rows, ComplexPack<Real>* line) const;
  void store_rows(const ComplexPack<Real>* line, const RowBlock<D, Real>& rows) const;

  // By the size of the mode along the rows: the box kernel's numerator, and its slope.
  void tabulate_numerators(const RowBlock<D, Real>& rows, const BoxPlane& plane, Index reach,
                           ComplexPack<Real>* table) const;

  template <bool WithVirial>
  Matrix<D> scale(const RowBlock<D, Real>& rows, const BoxPlane& plane, const Twists& twists,
                  ComplexPack<Real>* line) const;

  const FarProblem<D>& problem_;
  std::shared_ptr<const Fft<Real>> fft_;
  Index extent_;
  Polynomial<Real> kernel_;  // both in powers of 2 x^2 - 1
  Polynomial<Real> window_;
  Vector<D> window_scales_{};  // from a wavenumber, in units of the band, to the window's argument
};

}  // namespace pdmk
