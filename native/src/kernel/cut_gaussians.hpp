// The heat kernel of time t along one axis, cut off outside |x| < D, and its cosine transform at
// the wavenumbers pi n / D.
#pragma once

#include <span>

#include "support/executor.hpp"

namespace pdmk {

class CutGaussians {
 public:
  CutGaussians() = default;
  CutGaussians(double half_width, Index last_mode, std::span<const double> times,
               Executor& executor);

  // By time.
  std::span<const double> operator[](Index mode) const {
    return {&values_[mode * times_], static_cast<std::size_t>(times_)};
  }
  Index modes() const { return times_ > 0 ? std::ssize(values_) / times_ : 0; }

  // Below this time over D^2, a Gaussian is negligible at the cut.
  static constexpr double uncut_time = 1.0 / 160;

  // The transform of mode zero.
  static double mass(double half_width, double time) {
    return std::erf(half_width / (2 * std::sqrt(time)));
  }

 private:
  Index times_ = 0;
  List<double> values_;
};

}  // namespace pdmk
