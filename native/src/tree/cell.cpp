// Lattice preprocessing for callers of the C ABI. The managed layer brings its own frame.
#include "tree/cell.hpp"

#include "support/error.hpp"

namespace pdmk {
namespace {

// Beyond this ratio of its sides a cell is flat to within what its coordinates resolve.
constexpr double largest_aspect = 1e7;

// A lattice vector as integer multiples of the original basis, so that no rounding accumulates.
template <int D>
struct Combination {
  Vector<D> multiples;
  Vector<D> vector;

  Combination(const Matrix<D>& basis, const Vector<D>& integers) : multiples(integers), vector{} {
    for (int k = 0; k < D; ++k) {
      CompensatedSum sum;
      for (int i = 0; i < D; ++i) {
        const double product = std::fma(multiples[i], basis[i][k], 0.0);
        sum.add(product);
        sum.add(std::fma(multiples[i], basis[i][k], -product));
      }
      vector[k] = sum.value();
    }
  }
};

// Shortens each vector by the others, and in 3D by their sum and difference, until none can be.
// That is Minkowski's condition in up to three dimensions.
template <int D>
Matrix<D> reduce(const Matrix<D>& basis, int count) {
  Matrix<D> multiples{};
  for (int i = 0; i < D; ++i) multiples[i][i] = 1;
  Matrix<D> reduced = basis;
  const auto shorten = [&](int i, const Vector<D>& direction) {
    const Vector<D> along = Combination<D>(basis, direction).vector;
    Vector<D> trial = multiples[i];
    add_scaled(trial, -std::round(dot(reduced[i], along) / dot(along, along)), direction);
    const Combination<D> shorter(basis, trial);
    if (!(norm(shorter.vector) < norm(reduced[i]) * (1 - 1e-12))) return false;
    multiples[i] = shorter.multiples;
    reduced[i] = shorter.vector;
    return true;
  };
  constexpr int most_rounds = 10000;
  bool changed = true;
  for (int round = 0; changed && round < most_rounds; ++round) {
    changed = false;
    for (int i = 0; i < count; ++i) {
      for (int j = 1; j < count; ++j) changed |= shorten(i, multiples[(i + j) % count]);
      if (count == 3) {
        for (const double sign : {-1.0, 1.0}) {
          Vector<D> diagonal = multiples[(i + 1) % D];
          add_scaled(diagonal, sign, multiples[(i + 2) % D]);
          changed |= shorten(i, diagonal);
        }
      }
    }
  }
  std::stable_sort(reduced.begin(), reduced.begin() + count,
                   [](const auto& a, const auto& b) { return dot(a, a) > dot(b, b); });
  return reduced;
}

// What is left of a vector across the first axes. Gram-Schmidt, twice over, leaves it orthogonal to
// rounding.
template <int D>
Vector<D> across(const Matrix<D>& axes, int count, Vector<D> vector) {
  for (int pass = 0; pass < 2; ++pass) {
    for (int k = 0; k < count; ++k) add_scaled(vector, -dot(vector, axes[k]), axes[k]);
  }
  return vector;
}

// The caller's axis that is most nearly across the first of these.
template <int D>
Vector<D> open_axis(const Matrix<D>& axes, int count) {
  Vector<D> best{};
  for (int k = 0; k < D; ++k) {
    Vector<D> trial{};
    trial[k] = 1;
    trial = across<D>(axes, count, trial);
    if (norm(trial) > norm(best)) best = trial;
  }
  return best;
}

}  // namespace

template <int D>
Cell<D> Cell<D>::from_basis(const Matrix<D>& basis, int periodic) {
  double largest = periodic > 0 ? 0 : 1;
  for (int i = 0; i < periodic; ++i) {
    for (const double component : basis[i]) {
      require(std::isfinite(component), "Lattice vector ", i, " is not finite.");
      largest = std::max(largest, std::abs(component));
    }
  }
  require(largest > 1e-100 && largest < 1e100,
          "The lattice vectors must be between 1e-100 and 1e100 long.");

  Cell cell{};
  cell.periodic = periodic;
  const Matrix<D> reduced = reduce<D>(basis, periodic);
  for (int i = 0; i < D; ++i) {
    const Vector<D> rest =
        i < periodic ? across<D>(cell.axes, i, reduced[i]) : open_axis<D>(cell.axes, i);
    const double height = norm(rest);
    require(i >= periodic || height > 1e-13 * largest,
            "The cell is flat: its vectors are linearly dependent.");
    for (int k = 0; k < D; ++k) cell.axes[i][k] = rest[k] / height;
    for (int k = 0; i < periodic && k <= i; ++k) cell.vectors[i][k] = dot(reduced[i], cell.axes[k]);
  }
  cell.unit =
      std::ldexp(1.0, std::ilogb(std::pow(cell.periodic_volume(), 1.0 / std::max(periodic, 1))));
  for (Vector<D>& vector : cell.vectors) {
    for (double& component : vector) component /= cell.unit;
  }
  return cell;
}

template <int D>
void Cell<D>::validate() const {
  require(unit > 1e-110 && unit < 1e110, "The frame's length unit ", unit, " is out of range.");
  for (int i = 0; i < D; ++i) {
    for (int k = 0; k < D; ++k) {
      require(std::abs(dot(axes[i], axes[k]) - (i == k ? 1 : 0)) < 1e-12,
              "The frame's axes are not orthonormal.");
      require(std::isfinite(vectors[i][k]) && (k <= i || vectors[i][k] == 0) &&
                  (i >= periodic || side(i) > 0),
              "The frame's vectors are not triangular with a positive diagonal.");
    }
  }
  require(periodic_volume() > 1e-3 && periodic_volume() < 1e3,
          "The frame's length unit does not suit its cell.");
  require(longest_side() <= largest_aspect * shortest_period(), "The cell is flat: it is ",
          longest_side() / shortest_period(), " times as long as it is thick, and the limit is ",
          largest_aspect, ".");
  for (int i = 1; i < periodic; ++i) {
    require(norm(vectors[i]) < 4 * side(i), "The frame's vectors are not reduced.");
  }
}

template struct Cell<2>;
template struct Cell<3>;

}  // namespace pdmk
