// The spreading window: a prolate function over a few grid points, as one polynomial per point.
#pragma once

#include <vector>

#include "kernel/prolate.hpp"

namespace pdmk {

inline constexpr int narrowest_window = 3;
inline constexpr int widest_window = 20;

// A point at grid coordinate n + f, with n whole, touches the nodes n .. n + width - 1. That
// centres the window half its width too high, which cancels between spreading and interpolation.
class Window {
 public:
  Window(int width, double bandwidth, double tolerance);

  int width() const { return width_; }
  int degree() const { return degree_; }

  // The coefficients of (f - 1/2)^(degree - term), for each node; zero beyond the width.
  template <class Real>
  const Real* coefficients(int term) const {
    if constexpr (std::is_same_v<Real, float>) {
      return &singles_[term * row];
    } else {
      return &doubles_[term * row];
    }
  }

  // The weight of a node, or a derivative of it by f.
  double weight(int node, double f, int derivatives = 0) const {
    return pieces_[node].taylor<2>(f - 0.5)[derivatives] * std::max(derivatives, 1);
  }

  // The window's transform at k radians per grid step is prolate(k * transform_scale).
  const Prolate& prolate() const { return prolate_; }
  double transform_scale() const { return width_ / (2 * prolate_.bandwidth()); }

 private:
  static constexpr Index row = 32;

  std::vector<Extended> exact_weights(Extended f) const;

  Prolate prolate_;
  int width_;
  int degree_ = 1;
  std::vector<Polynomial<double>> pieces_;
  std::vector<double> doubles_;
  std::vector<float> singles_;
};

}  // namespace pdmk
