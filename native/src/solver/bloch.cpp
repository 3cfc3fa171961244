#include "solver/bloch.hpp"

#include <limits>

#include "support/error.hpp"

namespace pdmk {

template <int D>
Bloch<D>::Bloch(const Cell<D>& cell, const Vector<D>& callers) {
  constexpr double epsilon = std::numeric_limits<double>::epsilon();
  Vector<D> framed = cell.to_frame(callers);
  for (int k = 0; k < D; ++k) framed[k] *= k < cell.periodic ? cell.unit : 0;
  const double size = norm(framed) * norm(cell.vectors[0]) / (2 * pi);
  // Of a vector across the periodic ones, only rounding is left.
  const double blur = 16 * epsilon * norm(callers) * cell.unit * norm(cell.vectors[0]) / (2 * pi);
  require(size < 1e9, "The Bloch vector is too long to reduce: it makes ", size,
          " turns across the cell, and the limit is 1e9.");
  bool only_rounding = true;
  for (int i = 0; i < D; ++i) {
    const double turns = dot(framed, cell.vectors[i]) / (2 * pi);
    turns_[i] = turns - std::round(turns);
    only_rounding &= std::abs(turns_[i]) <= blur;
  }
  require(size > 1e-100 || (cell.is_open() ? only_rounding : callers == Vector<D>{}),
          "The Bloch vector is so short that its potential would overflow; use zero or none.");
  if (only_rounding) turns_ = {};
  vector_ = cell.wavevector(turns_);

  // No reciprocal lattice vector is shorter than this, so one mode at most is below half of it.
  const double shortest_reciprocal = 2 * pi / cell.longest_side();
  shortest_grid_mode_ = norm(vector_) < shortest_reciprocal / 4 ? shortest_reciprocal / 2 : 0;
  for (int number = 0; number < power(3, D); ++number) {
    Shift<D> shift;
    for (int k = 0; k < D; ++k) shift[k] = number / power(3, D - 1 - k) % 3 - 1;
    nearby_[number] = std::polar(1.0, angle(shift));
  }
}

template <int D>
void Bloch<D>::allow_grid_noise(double headroom) {
  // The mode's weight over that of the shortest reciprocal vector, with a factor of 4 to spare.
  const double magnification = 16 * square(shortest_grid_mode_ / norm(vector_));
  if (!is_periodic() && magnification < std::min(headroom, 1e5)) shortest_grid_mode_ = 0;
}

template <int D>
double Bloch<D>::angle(const Shift<D>& shift) const {
  double turns = 0;
  for (int i = 0; i < D; ++i) turns += turns_[i] * shift[i];
  return 2 * pi * (turns - std::round(turns));
}

template <int D>
void Bloch<D>::add_lowest_mode(const Tree<D>& tree, const std::uint32_t* slot_of,
                               const Sources<D, Complex>& sources, double weight,
                               Channels<D> fields, Output output, Executor& executor) const {
  // sum q exp(-i theta) as sum q + sum q (exp(-i theta) - 1), which stays accurate when the
  // charges are neutral and every theta is tiny.
  using Sum = std::array<CompensatedSum, 2>;
  const auto sum_range = [&](Index begin, Index end) {
    Sum sum;
    for (Index i = begin; i < end; ++i) {
      const double theta = dot(vector_, tree.position(slot_of[i])) + angle(tree.wraps()[i]);
      const Complex half = std::polar(1.0, -theta / 2);
      const auto [charge, dipole] = sources(i, 1.0);
      Complex along = 0;
      for (int k = 0; k < D; ++k) along += dipole[k] * Complex(0, -vector_[k]);
      for (const Complex term :
           {charge, charge * half * Complex(0, 2 * half.imag()), along * half * half}) {
        sum[0].add(term.real());
        sum[1].add(term.imag());
      }
    }
    return sum;
  };
  Sum total;
  for (const Sum& part : executor.map_ranges(tree.source_count, points_per_task, sum_range)) {
    total[0].add(part[0]);
    total[1].add(part[1]);
  }
  for (CompensatedSum& part : total) part = executor.ranks().sum(part);

  const Local<D, Complex> factors = wave_derivatives<D>(vector_);
  const Complex amplitude = Complex(total[0].value(), total[1].value()) * weight;
  executor.for_ranges(tree.receiving_slots(), points_per_task, [&](Index begin, Index end, int) {
    for (Index slot = begin; slot < end; ++slot) {
      const Complex value = amplitude * std::polar(1.0, dot(vector_, tree.position(slot)));
      for (int v = 0; v < output.values(D); ++v) {
        fields[0].values[v][slot] += std::real(value * factors[v]);
        fields[1].values[v][slot] += std::imag(value * factors[v]);
      }
    }
  });
}

template class Bloch<2>;
template class Bloch<3>;

}  // namespace pdmk
