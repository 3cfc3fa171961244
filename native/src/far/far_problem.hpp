// What both far fields compute: the Fourier series of the periodised W_0.
#pragma once

#include "kernel/box_kernel.hpp"
#include "kernel/split.hpp"
#include "tree/field.hpp"
#include "tree/tree.hpp"

namespace pdmk {

template <int D>
struct FarProblem {
  const Tree<D>& tree;
  Cell<D> cell;  // the tree's, padded
  // The transform of G within that; null where all axes are periodic.
  const BoxKernel<D>* box_kernel;
  const KernelSplit<D>& split;  // of the root
  // The modes are kept up to this wavenumber times r_c, a little beyond the bandwidth.
  double mode_limit;
  Channels<D> channels;
  // The channels that make one set of charges: one, or a real and an imaginary part.
  int parts;
  Output output;
  // The Bloch vector's phase across each lattice vector, in turns, within half a turn of zero.
  Vector<D> bloch_turns;
  // Modes shorter than this are left out: the zero mode, or one that the caller sums directly.
  double shortest_mode;

  double band() const { return mode_limit / tree.root.cutoff; }

  // W_0's transform is the numerator, in powers of 2 (k / band)^2 - 1, over k^2 plus the shift.
  Polynomial<double> numerator(double tolerance) const {
    const Prolate& psi = split.prolate();
    std::vector<double> terms =
        psi.in_square(mode_limit / psi.bandwidth(), tolerance).coefficients();
    for (double& term : terms) term *= split.smoothing().share;
    return Polynomial<double>(terms);
  }
  double shift() const { return square(split.green().screening / tree.root.cutoff); }
};

}  // namespace pdmk
