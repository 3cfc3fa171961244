// Seeded systems of charges, for the tests and the native benchmarks.
#pragma once

#include <random>
#include <vector>

#include "tree/cell.hpp"

namespace pdmk::testing {

template <int D>
struct System {
  Matrix<D> basis;
  std::vector<Vector<D>> positions;
  std::vector<double> charges;
  std::vector<Vector<D>> dipoles{};  // none, or one for each point

  Index size() const { return std::ssize(positions); }
  const double* coordinates() const { return reinterpret_cast<const double*>(positions.data()); }

  Vector<D> cartesian(const Vector<D>& fractions) const {
    Vector<D> position{};
    for (int i = 0; i < D; ++i) add_scaled(position, fractions[i], basis[i]);
    return position;
  }

  void add(const Vector<D>& position, double charge) {
    positions.push_back(position);
    charges.push_back(charge);
  }

  void neutralise() {
    double sum = 0;
    for (const double charge : charges) sum += charge;
    for (double& charge : charges) charge -= sum / static_cast<double>(size());
  }
};

class Random {
 public:
  explicit Random(unsigned seed) : engine_(seed) {}

  double uniform(double low = 0, double high = 1) {
    return low + (high - low) * std::ldexp(static_cast<double>(engine_() >> 11), -53);
  }

  double normal() { return std::sqrt(-2 * std::log1p(-uniform())) * std::cos(2 * pi * uniform()); }

  template <int D>
  Vector<D> fractions() {
    Vector<D> result;
    for (double& component : result) component = uniform();
    return result;
  }

  template <int D>
  Vector<D> direction() {
    Vector<D> gaussian;
    for (double& component : gaussian) component = normal();
    Vector<D> result{};
    add_scaled(result, 1 / norm(gaussian), gaussian);
    return result;
  }

 private:
  std::mt19937_64 engine_;
};

// The paper's cells whose angles are all 60 degrees.
template <int D>
Matrix<D> oblique_basis() {
  const double half_root3 = std::sqrt(3.0) / 2;
  if constexpr (D == 2) {
    return {{{1, 0}, {0.5, half_root3}}};
  } else {
    const double root2 = std::sqrt(2.0);
    return {{{1, 0, 0}, {root2 / 2, root2 * half_root3, 0}, {half_root3, 0.5, root2}}};
  }
}

// Neutral random charges at the positions that place(random, system) returns.
template <int D, class Place>
System<D> random_system(const Matrix<D>& basis, Index count, Place place) {
  Random random(static_cast<unsigned>(count));
  System<D> system{basis, {}, {}};
  for (Index i = 0; i < count; ++i) {
    const Vector<D> position = place(random, system);
    system.add(position, random.uniform(-1, 1));
  }
  system.neutralise();
  return system;
}

template <int D>
System<D> uniform_system(Index count, const Matrix<D>& basis = oblique_basis<D>()) {
  return random_system<D>(basis, count, [](Random& random, const System<D>& system) {
    return system.cartesian(random.fractions<D>());
  });
}

// Plummer clusters whose scales fall from 0.05 to 0.001.
template <int D>
System<D> clustered_system(Index count, int clusters = 16) {
  std::vector<Vector<D>> centers(clusters);
  Random centering(7);
  for (Vector<D>& center : centers) center = centering.fractions<D>();
  return random_system<D>(oblique_basis<D>(), count, [&](Random& random, const System<D>& system) {
    const auto k = static_cast<int>(system.size() % clusters);
    const double scale = 0.05 * std::pow(0.02, k / (clusters - 1.0));
    const double distance = scale / std::sqrt(std::pow(random.uniform(0, 0.999), -2.0 / 3) - 1);
    const Vector<3> direction = random.direction<3>();
    Vector<D> position = system.cartesian(centers[k]);
    for (int i = 0; i < D; ++i) position[i] += distance * direction[i];
    return position;
  });
}

// Alternating unit charges on a simple cubic lattice of unit spacing, each moved by about jitter.
template <int D>
System<D> rock_salt(int per_side, double jitter = 0) {
  Random random(3);
  System<D> system{};
  for (int k = 0; k < D; ++k) system.basis[k][k] = per_side;
  for (int site = 0; site < power(per_side, D); ++site) {
    Vector<D> position;
    int parity = 0;
    for (int k = 0; k < D; ++k) {
      const int place = site / power(per_side, k) % per_side;
      position[k] = place + jitter * random.normal();
      parity += place;
    }
    system.add(position, parity % 2 == 0 ? 1 : -1);
  }
  return system;
}

}  // namespace pdmk::testing
