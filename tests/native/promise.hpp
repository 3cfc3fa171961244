// Runs the solver on a system, and measures its errors as the accuracy promise does.
#pragma once

#include <algorithm>

#include "ewald.hpp"
#include "solver/solver.hpp"

namespace pdmk::testing {

template <int D>
void set_system(Solver<D>& solver, const System<D>& system,
                const std::type_identity_t<std::vector<Vector<D>>>& targets = {}) {
  solver.set_cell(Cell<D>::from_basis(system.basis));
  solver.set_points({system.size(), system.coordinates(), std::ssize(targets),
                     reinterpret_cast<const double*>(targets.data())});
}

template <int D>
Solution<D> solve(Solver<D>& solver, const System<D>& system, Output output) {
  Solution<D> solution;
  solution.potentials.resize(system.size());
  solution.gradients.resize(output == Output::potential ? 0 : system.size());
  Destinations<double> destinations{solution.potentials.data()};
  if (output != Output::potential) {
    destinations.gradients = reinterpret_cast<double*>(solution.gradients.data());
  }
  solution.hessians.resize(output.derivatives > 1 ? system.size() : 0);
  if (output.derivatives > 1)
    destinations.hessians = reinterpret_cast<double*>(solution.hessians.data());
  if (output.has_virial) destinations.virial = reinterpret_cast<double*>(&solution.virial);
  const double* dipoles = system.dipoles.empty() ? nullptr : system.dipoles[0].data();
  solution.energy =
      solver.evaluate(Request<double>{system.charges.data(), destinations, 1, dipoles}).energy;
  return solution;
}

// The least tolerance that each output meets; zero for one that was not computed.
struct Errors {
  double potential = 0;
  double gradient = 0;
  double energy = 0;
  double virial = 0;
  double hessian = 0;

  // NaN if any is.
  double worst() const {
    const double sum = potential + gradient + energy + virial + hessian;
    return std::isnan(sum) ? sum : std::max({potential, gradient, energy, virial, hessian});
  }
};

template <int D>
Errors measure(const System<D>& system, const Solution<D>& exact, const Solution<D>& found,
               Output output) {
  const auto count = static_cast<double>(system.size());
  const auto rms = [&](auto squared) {
    double sum = 0;
    for (Index i = 0; i < system.size(); ++i) sum += squared(i);
    return std::sqrt(sum / count);
  };
  const Cell<D> cell = Cell<D>::from_basis(system.basis);
  const double spacing = cell.spacing(count) * cell.unit;
  const double charge = rms([&](Index i) {
    const double moment = system.dipoles.empty() ? 0 : norm(system.dipoles[i]);
    return square(system.charges[i]) + square(moment / spacing);
  });
  const double floor = charge * Green<D>::factor * Green<D>::length_factor(spacing);
  const double scale = std::max(floor, rms([&](Index i) { return square(exact.potentials[i]); }));

  Errors errors;
  errors.potential =
      rms([&](Index i) { return square(found.potentials[i] - exact.potentials[i]); }) / scale;
  errors.energy = std::abs(found.energy - exact.energy) / (count * charge * scale);
  if (output == Output::potential) return errors;
  const double size = rms([&](Index i) { return dot(exact.gradients[i], exact.gradients[i]); });
  const auto squared_error = [&](Index i) {
    Vector<D> difference = found.gradients[i];
    add_scaled(difference, -1, exact.gradients[i]);
    return dot(difference, difference);
  };
  errors.gradient = rms(squared_error) / std::max(size, floor / spacing);
  if (output.derivatives > 1) {
    const auto distance_to = [&](double weight) {
      return rms([&](Index i) {
        Matrix<D> difference = exact.hessians[i];
        add_scaled(difference, -weight, found.hessians[i]);
        double sum = 0;
        for (const Vector<D>& row : difference) sum += dot(row, row);
        return sum;
      });
    };
    errors.hessian = distance_to(1) / std::max(distance_to(0), floor / square(spacing));
  }
  if (!output.has_virial) return errors;
  Matrix<D> difference = found.virial;
  add_scaled(difference, -1, exact.virial);
  for (const Vector<D>& row : difference) {
    for (const double entry : row) {
      const double error = std::abs(entry) / (count * charge * scale);
      if (error > errors.virial || std::isnan(error)) errors.virial = error;
    }
  }
  return errors;
}

}  // namespace pdmk::testing
