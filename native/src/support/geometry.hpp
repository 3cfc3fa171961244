// Fixed-size vectors and matrices, and a little integer arithmetic.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>

// Short loops over registers must unroll, or their arrays go to memory.
#define PDMK_UNROLL _Pragma("GCC unroll 32")

namespace pdmk {

// Counts and offsets are signed and 64 bits wide throughout.
using Index = std::int64_t;

inline constexpr double pi = std::numbers::pi;

template <int D>
using Vector = std::array<double, D>;

template <int D>
using Matrix = std::array<Vector<D>, D>;

template <class T>
constexpr T square(T value) {
  return value * value;
}

template <class T>
constexpr T power(T base, int exponent) {
  T result = 1;
  for (int i = 0; i < exponent; ++i) result *= base;
  return result;
}

// Of a square or a cube.
template <int D>
double side_of(double volume) {
  return D == 3 ? std::cbrt(volume) : std::sqrt(volume);
}

constexpr Index divide_up(Index count, Index size) { return (count + size - 1) / size; }
constexpr Index round_up(Index count, Index size) { return divide_up(count, size) * size; }

template <std::size_t N>
double dot(const std::array<double, N>& a, const std::array<double, N>& b) {
  double sum = 0;
  PDMK_UNROLL for (std::size_t k = 0; k < N; ++k) sum += a[k] * b[k];
  return sum;
}

template <std::size_t N>
double norm(const std::array<double, N>& a) {
  return std::sqrt(dot(a, a));
}

template <std::size_t N>
void add_scaled(std::array<double, N>& sum, double factor, const std::array<double, N>& term) {
  PDMK_UNROLL for (std::size_t k = 0; k < N; ++k) sum[k] += factor * term[k];
}

template <std::size_t N>
void add_scaled(std::array<std::array<double, N>, N>& sum, double factor,
                const std::array<std::array<double, N>, N>& term) {
  for (std::size_t k = 0; k < N; ++k) add_scaled(sum[k], factor, term[k]);
}

// A sum that keeps its rounding errors (Knuth's two-sum), for totals that nearly cancel.
class CompensatedSum {
 public:
  void add(double term) {
    const double sum = sum_ + term;
    const double absorbed = sum - sum_;
    error_ += (sum_ - (sum - absorbed)) + (term - absorbed);
    sum_ = sum;
  }
  void add(const CompensatedSum& other) {
    add(other.sum_);
    error_ += other.error_;
  }
  double value() const { return sum_ + error_; }

 private:
  double sum_ = 0;
  double error_ = 0;
};

}  // namespace pdmk
