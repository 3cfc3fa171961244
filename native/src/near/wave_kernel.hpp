// D_l's transform, laid out as an expansion in plane waves.
#pragma once

#include <span>
#include <vector>

#include "kernel/split.hpp"

namespace pdmk {

// The spacing of the wavenumbers, for a unit box side.
inline constexpr double wave_spacing = 2 * pi / 3;

template <int D, class Real>
struct WaveLayout {
  // The waves with one number along the middle axis, cut to the band's ball. 2D has one slice.
  struct Slice {
    Index offset;
    Index rows;     // along the first axis
    Index columns;  // along the last
  };

  Index waves;
  Index row;  // the waves, padded
  Index size = 0;
  std::vector<Slice> slices;

  explicit WaveLayout(double wave_limit) {
    const double radius = 2 * wave_limit / wave_spacing;
    const auto waves_within = [&](Index mode) {
      return 2 *
             (static_cast<Index>(std::sqrt(square(radius) - static_cast<double>(mode * mode))) + 1);
    };
    waves = waves_within(0);
    row = round_up(waves, lanes<Real>);
    for (Index wave = 0; wave < power(waves, D - 2); ++wave) {
      const Index rows = waves_within(wave / 2);
      slices.push_back({size, rows, round_up(rows, lanes<Real>)});
      size += rows * slices.back().columns;
    }
  }
};

template <int D, class Real>
class WaveKernel {
 public:
  // The Green's function is in units of the box's side.
  WaveKernel(double bandwidth, double wave_limit, Green<D> green);

  // The sum of the expansions. If scale is not zero, it is multiplied by that and by D_l's
  // transform, and so becomes the incoming expansion.
  void combine(std::span<const Real* const> expansions, double scale, Real* result) const;

  // Half the virial of D_l between the sources of two outgoing expansions, for a unit box side.
  Matrix<D> virial(const Real* own, const Real* others) const;

 private:
  WaveLayout<D, Real> layout_;
  // The weighted transform, and its slope in m^2.
  std::vector<Real> kernel_;
  std::vector<Real> kernel_slope_;
  std::vector<Real> signed_modes_;  // -m for a cosine and +m for a sine
};

}  // namespace pdmk
