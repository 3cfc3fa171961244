// The paper's far field, on transforms that the caller supplies: a type-1 NUFFT in fractional
// coordinates, diagonal scaling, and a type-2 NUFFT for the potential and for each derivative.
#pragma once

#include <cmath>
#include <complex>
#include <functional>

#include "far/far_problem.hpp"
#include "support/executor.hpp"

namespace pdmk {

// As pdmk_nufft_prepare_callback and pdmk_nufft_execute_callback, but throwing on failure.
struct NufftHooks {
  std::function<void(const Index* modes, Index count, const double* angles, double tolerance)>
      prepare;
  std::function<void(int type, std::complex<double>* values, std::complex<double>* coefficients)>
      execute;
};

// The modes along each lattice vector that cover the band, for any Bloch vector.
template <int D>
std::array<Index, D> nufft_modes(const Cell<D>& cell, double band) {
  std::array<Index, D> modes;
  for (int i = 0; i < D; ++i) {
    modes[i] = 2 * static_cast<Index>(std::round(band * norm(cell.vectors[i]) / (2 * pi))) + 1;
  }
  return modes;
}

template <int D>
class ExternalNufft {
 public:
  // Call when the points or the hooks have changed.
  void forget_points() { prepared_modes_ = {}; }

  // As evaluate_five_step.
  void evaluate(const FarProblem<D>& problem, const NufftHooks& hooks, double tolerance,
                Executor& executor);

 private:
  void prepare(const FarProblem<D>& problem, const NufftHooks& hooks, double tolerance,
               Executor& executor);

  void evaluate_set(const FarProblem<D>& problem, Channels<D> parts, const NufftHooks& hooks,
                    Executor& executor);

  std::array<Index, D> prepared_modes_{};
  double prepared_tolerance_ = 0;
  Buffer angles_;
  Buffer values_;
  Buffer coefficients_;
};

}  // namespace pdmk
