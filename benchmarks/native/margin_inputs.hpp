// The inputs on which the margins are fitted. Most are ordered, so that their errors add in phase.
#pragma once

#include <bit>

#include "../../tests/native/systems.hpp"

namespace pdmk::testing {

template <int D>
inline constexpr int sites_per_side = D == 3 ? 8 : 24;

// How far each site is moved, in spacings.
inline constexpr double warm = 0.03;
inline constexpr double molten = 0.25;

// Rock salt with the anions moved off their sites, so that no multipole cancels by symmetry.
template <int D>
System<D> polar_crystal(int per_side, Random& random) {
  System<D> system = rock_salt<D>(per_side);
  const Vector<D> shift = random.direction<D>();
  const Vector<D> origin = random.fractions<D>();
  for (Index i = 0; i < system.size(); ++i) {
    add_scaled(system.positions[i], 1, origin);
    if (system.charges[i] < 0) add_scaled(system.positions[i], 0.4, shift);
  }
  return system;
}

// Planes of like ions, whose charge is all in one Bragg peak along an axis of the boxes.
template <int D>
System<D> layered_crystal(int per_side) {
  System<D> system = rock_salt<D>(per_side);
  for (Index i = 0; i < system.size(); ++i) system.charges[i] = i % 2 == 0 ? 1 : -1;
  return system;
}

template <int D>
std::vector<System<D>> charge_inputs(int side = sites_per_side<D>) {
  Random random(D);
  return {rock_salt<D>(side),         rock_salt<D>(side, warm),
          rock_salt<D>(side, molten), polar_crystal<D>(side, random),
          layered_crystal<D>(side),   clustered_system<D>(power(side, D), 4)};
}

// A dipole on each site of a crystal. It turns over at each step along the axes whose bits are set.
template <int D>
System<D> with_dipoles(System<D> crystal, int side, const Vector<D>& moment, unsigned axes) {
  for (int site = 0; site < crystal.size(); ++site) {
    unsigned odd = 0;
    for (int k = 0; k < D; ++k) odd |= (site / power(side, k) % 2) << k;
    add_scaled(crystal.dipoles.emplace_back(), std::popcount(odd & axes) % 2 == 0 ? 1 : -1, moment);
  }
  return crystal;
}

// Uncharged sites, on the lattice of these steps.
template <int D>
System<D> bare_lattice(int side, const Matrix<D>& steps, double jitter = 0) {
  System<D> system = rock_salt<D>(side, jitter);
  const System<D> frame{steps, {}, {}};
  for (Vector<D>& position : system.positions) position = frame.cartesian(position);
  for (Vector<D>& edge : system.basis) edge = frame.cartesian(edge);
  system.charges.assign(system.size(), 0);
  return system;
}

// Each dipole is as long as the gap to its nearest neighbour.
template <int D>
System<D> polar_clusters(Index count, Random& random) {
  System<D> system = clustered_system<D>(count, 4);
  for (const Vector<D>& position : system.positions) {
    double gap = INFINITY;
    for (Vector<D> other : system.positions) {
      add_scaled(other, -1, position);
      if (norm(other) > 0) gap = std::min(gap, norm(other));
    }
    add_scaled(system.dipoles.emplace_back(), gap, random.direction<D>());
  }
  return system;
}

template <int D>
std::vector<System<D>> dipole_inputs(int side = sites_per_side<D>) {
  Random random(D);
  const Vector<D> along{1};
  const Vector<D> askew = random.direction<D>();
  const Matrix<D> cubic = rock_salt<D>(1).basis;
  Matrix<D> chains = cubic;
  chains[0][0] = 0.5;
  constexpr unsigned parallel = 0;
  constexpr unsigned head_to_head = 1;
  constexpr unsigned checkered = (1 << D) - 1;
  constexpr unsigned in_columns = checkered - 1;

  std::vector<System<D>> inputs;
  const auto add = [&](const System<D>& crystal, const Vector<D>& moment, unsigned axes) {
    inputs.push_back(with_dipoles<D>(crystal, side, moment, axes));
  };
  for (const unsigned axes : {parallel, head_to_head, in_columns})
    add(bare_lattice<D>(side, cubic), along, axes);
  add(bare_lattice<D>(side, cubic), askew, checkered);
  add(bare_lattice<D>(side, oblique_basis<D>()), askew, parallel);
  add(bare_lattice<D>(side, chains), along, in_columns);
  add(bare_lattice<D>(side, cubic, warm), askew, parallel);
  add(rock_salt<D>(side), askew, parallel);
  add(polar_crystal<D>(side, random), along, checkered);
  inputs.push_back(polar_clusters<D>(power(side, D), random));
  return inputs;
}

}  // namespace pdmk::testing
