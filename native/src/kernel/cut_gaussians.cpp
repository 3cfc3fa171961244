#include "kernel/cut_gaussians.hpp"

#include <algorithm>

#include "support/polynomial.hpp"

namespace pdmk {
namespace {

// Up to this mode, one Gauss rule on [0, 1] resolves the cosine times any of the Gaussians. Beyond
// it, integration by parts has converged.
constexpr Index last_by_quadrature = 32;

// Both give the integral over [-1, 1] of exp(-a u^2) cos(pi n u).
class ByQuadrature {
 public:
  explicit ByQuadrature(Index last_mode) {
    for (const auto [node, weight] : unit_quadrature()) {
      nodes_.push_back(static_cast<double>(node));
      weights_.push_back(2 * static_cast<double>(weight));
    }
    for (Index n = 0; n <= last_mode; ++n) {
      for (std::size_t j = 0; j < nodes_.size(); ++j) {
        cosines_.push_back(weights_[j] * std::cos(pi * static_cast<double>(n) * nodes_[j]));
      }
    }
  }

  template <class Put>
  void operator()(double a, Put put) const {
    std::vector<double> gaussian(nodes_.size());
    std::ranges::transform(nodes_, gaussian.begin(),
                           [a](double u) { return std::exp(-a * u * u); });
    for (std::size_t n = 0; n < cosines_.size() / nodes_.size(); ++n) {
      double sum = 0;
      for (std::size_t j = 0; j < nodes_.size(); ++j)
        sum += cosines_[n * nodes_.size() + j] * gaussian[j];
      put(static_cast<Index>(n), sum);
    }
  }

 private:
  std::vector<double> nodes_;
  std::vector<double> weights_;
  std::vector<double> cosines_;
};

class ByParts {
 public:
  explicit ByParts(double a) {
    double before = 0;
    double derivative = std::exp(-a);  // of the Gaussian at u = 1, by Hermite's recurrence
    for (int order = 0; order < 2 * terms; ++order) {
      before = std::exchange(derivative, -2 * a * (derivative + order * before));
      if (order % 2 == 0) odd_derivatives_[order / 2] = derivative;
    }
  }

  double operator()(Index n) const {
    const double x = -1 / square(pi * static_cast<double>(n));
    double sum = 0;
    for (int j = terms - 1; j >= 0; --j) sum = (sum + odd_derivatives_[j]) * x;
    return n % 2 == 0 ? -2 * sum : 2 * sum;
  }

 private:
  static constexpr int terms = 8;
  std::array<double, terms> odd_derivatives_{};
};

}  // namespace

CutGaussians::CutGaussians(double half_width, Index last_mode, std::span<const double> times,
                           Executor& executor)
    : times_(std::ssize(times)), values_((last_mode + 1) * times_) {
  const ByQuadrature by_quadrature(std::min(last_mode, last_by_quadrature));
  executor.for_ranges(times_, cache_line / sizeof(double), [&](Index begin, Index end, int) {
    for (Index t = begin; t < end; ++t) {
      const double time = times[t] / square(half_width);
      const double a = 1 / (4 * time);
      const auto put = [&, height = std::sqrt(a / pi)](Index n, double integral) {
        values_[n * times_ + t] = height * integral;
      };
      if (time < uncut_time) {
        for (Index n = 0; n <= last_mode; ++n) {
          const double exponent = square(pi * static_cast<double>(n)) * time;
          if (exponent > 50) break;
          values_[n * times_ + t] = std::exp(-exponent);
        }
        continue;
      }
      by_quadrature(a, put);
      const ByParts by_parts(a);
      for (Index n = last_by_quadrature + 1; n <= last_mode; ++n) put(n, by_parts(n));
    }
  });
}

}  // namespace pdmk
