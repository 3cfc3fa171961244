// The transform of G cut off outside |x_i| < D_i along the open axes, at k_i = pi n_i / D_i.
//
// Green's identity gives it as (1 - sum over i of (-1)^n_i F_i) / (k^2 + kappa^2), where F_i is the
// flux through two opposite faces. A slab's is exp(-K D), where K^2 is kappa^2 and the periodic
// part of k^2. With more open axes, G is written as the integral of the heat kernel over time. That
// is a product over the axes, so each F_i is a short sum of products of one-dimensional transforms.
#pragma once

#include "kernel/cut_gaussians.hpp"
#include "kernel/green.hpp"
#include "kernel/prolate.hpp"
#include "tree/cell.hpp"

namespace pdmk {

// What the modes with one first component share; in 2D, all the modes.
struct BoxPlane {
  List<double> weights;  // by time: the first axis's factor
  // The flux through the faces of the middle axis, by the last axis's mode; and the reverse. Their
  // slopes are by K^2. Empty where the flux has died away.
  List<RadialValue> middle_faces;
  List<RadialValue> last_faces;
  Index first_mode = 0;  // if the first axis is open too
};

template <int D>
class BoxKernel {
 public:
  struct Shape {
    Vector<D> half_widths{};
    double period;  // of a wire
    int periodic;
    double band;
    double tolerance;
    double screening;

    Shape(const Cell<D>& padded, const Green<D>& green, double largest_wavenumber, double allowed)
        : period(padded.periodic > 0 ? padded.side(0) : 0),
          periodic(padded.periodic),
          band(largest_wavenumber),
          tolerance(allowed),
          screening(green.screening) {
      for (int k = periodic; k < D; ++k) half_widths[k] = padded.side(k) / 2;
    }
    bool operator==(const Shape&) const = default;
  };

  BoxKernel(const Shape& shape, Executor& executor);

  const Shape& shape() const { return shape_; }

  // The integral of G over the box. In a plane of open axes its logarithm is of the caller's
  // lengths.
  double zero_mode(double unit) const;
  // The transform at a periodic wavenumber alone.
  double longest_wave(double wavenumber) const;

  BoxPlane plane(double first_wavenumber, bool with_slopes) const;

  // Calls put(n, numerator) for the modes 0 .. reach of the last axis, given the other components.
  template <class Put>
  void for_row(const BoxPlane& plane, const Vector<D>& row, Index reach, Put put) const {
    if (open_axes() == 1) {
      const std::array<RadialValue, 2> by_parity = slab_numerators(norm(row));
      for (Index n = 0; n <= reach; ++n) put(n, by_parity[n % 2]);
      return;
    }
    const Index middle = mode_of(D - 2, row[D - 2]);
    const double* first_faces =
        open_axes() == 3 ? &first_faces_[middle * gaussians_[D - 1].modes()] : nullptr;
    const Index last = std::min(reach, gaussians_[D - 1].modes() - 1);
    const auto signed_flux = [](const List<RadialValue>& faces, Index mode, Index own) {
      return faces.empty()
                 ? RadialValue{0, 0}
                 : RadialValue{parity(own) * faces[mode].value, parity(own) * faces[mode].slope};
    };
    for (Index n = 0; n <= last; ++n) {
      const RadialValue a = signed_flux(plane.middle_faces, n, middle);
      const RadialValue b = signed_flux(plane.last_faces, middle, n);
      const double c = first_faces != nullptr ? parity(plane.first_mode) * first_faces[n] : 0;
      put(n, RadialValue{1 - a.value - b.value - c, -a.slope - b.slope});
    }
    // Waves far longer than the box is thin pass through it, and the fluxes cancel the 1.
    for (Index n = 0; n <= last; ++n) {
      const double k2 =
          dot(row, row) + square(pi * static_cast<double>(n) / shape_.half_widths[D - 1]);
      if (symbol(k2) * square(thinnest_) > 0.01) break;
      if (k2 > 0) put(n, long_wave_numerator(plane, middle, n, k2));
    }
  }

 private:
  double symbol(double k2) const { return k2 + square(shape_.screening); }
  // What screening leaves of the heat kernel; never a denormal number.
  double damping(double k2, double time) const {
    return std::exp(-std::min(symbol(k2) * time, 200.0));
  }
  static double parity(Index n) { return n % 2 == 0 ? 1 : -1; }
  int open_axes() const { return D - shape_.periodic; }
  Index mode_of(int axis, double wavenumber) const {
    const Index mode = std::lround(std::abs(wavenumber) * shape_.half_widths[axis] / pi);
    return std::min(mode, gaussians_[axis].modes() - 1);
  }

  std::array<RadialValue, 2> slab_numerators(double wavenumber) const;
  RadialValue long_wave_numerator(const BoxPlane& plane, Index middle, Index last, double k2) const;
  // The transform's part from the times before the first, and its slope by k^2.
  RadialValue early_times(double k2) const;
  // The quadrature's weight for the flux through an axis's faces, by time.
  List<double> face_weights(int axis) const;

  Shape shape_;
  double thinnest_ = 0;
  double step_ = 0;  // of the trapezoidal rule in the logarithm of time
  List<double> times_;
  std::array<CutGaussians, D> gaussians_;
  std::array<List<double>, D> face_weights_;
  List<double> first_faces_;  // in free 3D space, by the middle and the last axis's mode
};

}  // namespace pdmk
