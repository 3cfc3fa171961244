#include "far/external_nufft.hpp"

namespace pdmk {
namespace {

using Complex = std::complex<double>;

// Calls visit(number, k) for the modes [begin, end), of which the first axis varies fastest.
template <int D, class Visit>
void for_modes(const FarProblem<D>& problem, const std::array<Index, D>& modes, Index begin,
               Index end, Visit visit) {
  for (Index number = begin; number < end; ++number) {
    Vector<D> turns = problem.bloch_turns;
    Index rest = number;
    for (int i = 0; i < D; ++i) {
      const Index mode = rest % modes[i] - modes[i] / 2;
      turns[i] += static_cast<double>(mode);
      rest /= modes[i];
    }
    visit(number, problem.tree.cell.wavevector(turns));
  }
}

template <int D>
Matrix<D> scale_modes(const FarProblem<D>& problem, const std::array<Index, D>& modes, Index count,
                      Complex* coefficients, Executor& executor) {
  const Polynomial<double> psi = problem.numerator(1e-17);
  const double band2 = square(problem.band());
  const double volume = problem.tree.cell.volume();
  const auto parts = executor.map_ranges(count, points_per_task, [&](Index begin, Index end) {
    Matrix<D> virial{};
    for_modes<D>(problem, modes, begin, end, [&](Index number, const Vector<D>& k) {
      const double k2 = dot(k, k);
      if (k2 >= band2 || k2 <= square(problem.shortest_mode)) {
        coefficients[number] = 0;
        return;
      }
      const double t = 2 * k2 / band2 - 1;
      const double kernel = psi(t) / ((k2 + problem.shift()) * volume);
      if (problem.output.has_virial) {
        const double density = std::norm(coefficients[number]);
        const double slope =
            (2 * psi.slope(t) / (band2 * volume) - kernel) / (k2 + problem.shift());
        for (int a = 0; a < D; ++a) {
          virial[a][a] += density * kernel / 2;
          add_scaled(virial[a], density * slope * k[a], k);
        }
      }
      coefficients[number] *= kernel;
    });
    return virial;
  });
  Matrix<D> virial{};
  for (const Matrix<D>& part : parts) add_scaled(virial, 1, part);
  return virial;
}

}  // namespace

template <int D>
void ExternalNufft<D>::prepare(const FarProblem<D>& problem, const NufftHooks& hooks,
                               double tolerance, Executor& executor) {
  const Tree<D>& tree = problem.tree;
  const std::array<Index, D> modes = nufft_modes(tree.cell, problem.band());
  if (modes == prepared_modes_ && tolerance == prepared_tolerance_) return;
  forget_points();
  const Index count = tree.point_slots();
  double* angles = angles_.reserve<double>(D * count);
  executor.for_ranges(count, points_per_task, [&](Index begin, Index end, int) {
    for (Index slot = begin; slot < end; ++slot) {
      Vector<D> rest = tree.position(slot);
      for (int i = D - 1; i >= 0; --i) {
        const double fraction = rest[i] / tree.cell.side(i);
        add_scaled(rest, -fraction, tree.cell.vectors[i]);
        angles[i * count + slot] = 2 * pi * (fraction - std::round(fraction));
      }
    }
  });
  hooks.prepare(modes.data(), count, angles, tolerance);
  prepared_modes_ = modes;
  prepared_tolerance_ = tolerance;
}

template <int D>
void ExternalNufft<D>::evaluate(const FarProblem<D>& problem, const NufftHooks& hooks,
                                double tolerance, Executor& executor) {
  if (problem.tree.point_slots() == 0) return;
  for (std::size_t c = 0; c < problem.channels.size(); c += problem.parts) {
    executor.begin(Stage::spread);
    prepare(problem, hooks, tolerance, executor);
    evaluate_set(problem, problem.channels.subspan(c, problem.parts), hooks, executor);
  }
}

template <int D>
void ExternalNufft<D>::evaluate_set(const FarProblem<D>& problem, Channels<D> parts,
                                    const NufftHooks& hooks, Executor& executor) {
  const Tree<D>& tree = problem.tree;
  Index count = 1;
  for (const Index modes : prepared_modes_) count *= modes;
  const bool is_complex = parts.size() == 2;
  const int outputs = problem.output.values(D);
  Complex* values = values_.reserve<Complex>(tree.point_slots());
  Complex* coefficients = coefficients_.reserve<Complex>(outputs > 1 ? 2 * count : count);

  const Vector<D> bloch = tree.cell.wavevector(problem.bloch_turns);
  const auto for_points = [&](Index slots, auto visit) {
    executor.for_ranges(slots, points_per_task, [&](Index begin, Index end, int) {
      for (Index slot = begin; slot < end; ++slot) {
        visit(slot, is_complex ? std::polar(1.0, dot(bloch, tree.position(slot))) : 1);
      }
    });
  };
  const auto for_all_modes = [&](auto visit) {
    executor.for_ranges(count, points_per_task, [&](Index begin, Index end, int) {
      for_modes<D>(problem, prepared_modes_, begin, end, visit);
    });
  };
  Complex* spare = coefficients + count;
  const auto transform = [&](auto strengths_of, Complex* result) {
    for_points(tree.point_slots(), [&](Index slot, Complex phase) {
      const double imaginary = is_complex ? strengths_of(parts[1])[slot] : 0;
      values[slot] = Complex(strengths_of(parts[0])[slot], imaginary) * std::conj(phase);
    });
    hooks.execute(1, values, result);
  };
  transform([](const Field<D>& field) { return field.charge; }, coefficients);
  for (int axis = 0; parts[0].has_dipoles() && axis < D; ++axis) {
    transform([axis](const Field<D>& field) { return field.dipole[axis]; }, spare);
    for_all_modes([&](Index number, const Vector<D>& k) {
      coefficients[number] -= spare[number] * Complex(0, k[axis]);
    });
  }

  executor.begin(Stage::fourier);
  add_scaled(*parts[0].virial, 1,
             scale_modes<D>(problem, prepared_modes_, count, coefficients, executor));

  executor.begin(Stage::interpolate);
  for (int v = outputs - 1; v >= 0; --v) {
    if (v > 0) {
      for_all_modes([&](Index number, const Vector<D>& k) {
        spare[number] = coefficients[number] * wave_derivatives<D>(k)[v];
      });
    }
    hooks.execute(2, values, v > 0 ? spare : coefficients);
    for_points(tree.receiving_slots(), [&](Index slot, Complex phase) {
      const Complex value = values[slot] * phase;
      parts[0].values[v][slot] = value.real();
      if (is_complex) parts[1].values[v][slot] = value.imag();
    });
  }
}

template class ExternalNufft<2>;
template class ExternalNufft<3>;

}  // namespace pdmk
