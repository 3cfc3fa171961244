#include "near/plane_waves.hpp"

#include <algorithm>
#include <limits>

#include "support/matrix_product.hpp"

namespace pdmk {
namespace {

// Advances the phase of a row of cosines and a row of sines by thirds of a turn.
template <class Real>
void advance_phase(Real* cosines, Real* sines, Index count, Index thirds, Real direction) {
  if (thirds % 3 == 0) return;
  const auto cosine = splat<Real>(-0.5);
  const auto sine = splat(std::numbers::sqrt3_v<Real> / (thirds % 3 == 1 ? 2 : -2) * direction);
  for (Index i = 0; i < count; i += lanes<Real>) {
    const auto c = load(cosines + i);
    const auto s = load(sines + i);
    store(hn::NegMulAdd(sine, s, cosine * c), cosines + i);
    store(hn::MulAdd(sine, c, cosine * s), sines + i);
  }
}

// A product with a matrix that has zeros wherever its row and column differ in parity.
template <class Real>
void multiply_by_parity(ProductShape shape, Strided<Real> left, Rows<const Real> right,
                        Rows<Real> result) {
  for (Index parity = 0; parity < 2; ++parity) {
    multiply<Real>({of_parity(shape.rows, parity), of_parity(shape.depth, parity), shape.columns},
                   left.rows_of_parity(parity).columns_of_parity(parity), right.of_parity(parity),
                   result.of_parity(parity));
  }
}

}  // namespace

template <int D, class Real>
PlaneWaves<D, Real>::PlaneWaves(double wave_limit, int order) : shape_(order), layout_(wave_limit) {
  const Index p = shape_.order;
  const ChebyshevFit fit(static_cast<int>(p) + 24);
  for (int place = 0; place < 3; ++place) {
    by_wave_[place].resize(layout_.waves * shape_.row());
    by_term_[place].resize(p * layout_.row);
    for (Index wave = 0; wave < layout_.waves; ++wave) {
      const Index mode = wave / 2;
      const ChebyshevSeries series = fit([&](Extended t) {
        // A double's rounding of so large an angle would set a floor for gradients near 1e-13.
        const Extended angle =
            2 * std::numbers::pi_v<Extended> / 3 * (mode * place % 3 + mode * t / 2);
        return wave % 2 == 0 ? std::cos(angle) : std::sin(angle);
      });
      for (Index term = 0; term < p; ++term) {
        // Products of negligible entries would be denormal, and slow, in single precision.
        const bool negligible = std::abs(series[term]) < std::numeric_limits<Real>::epsilon() / 64;
        const auto value = static_cast<Real>(negligible ? 0 : series[term]);
        by_wave_[place][wave * shape_.row() + term] = value;
        by_term_[place][term * layout_.row + wave] = value;
      }
    }
  }
}

template <int D, class Real>
void PlaneWaves<D, Real>::turn(Real* expansion, Index first_slice, const Place<D>& place,
                               Real direction) const {
  const auto& slice = layout_.slices[first_slice];
  Real* waves = expansion + slice.offset;
  const Index size = slice.rows * slice.columns;
  if (D == 3) advance_phase(waves, waves + size, size, first_slice / 2 * (place[1] % 3), direction);
  for (int s = 0; s < D - 1; ++s) {
    for (Index row = 0; row < slice.rows; row += 2) {
      Real* cosines = waves + s * size + row * slice.columns;
      advance_phase(cosines, cosines + slice.columns, slice.columns, row / 2 * (place[0] % 3),
                    direction);
    }
  }
}

template <int D, class Real>
void PlaneWaves<D, Real>::from_moments(const Real* moments, const Place<D>& place, Real* expansion,
                                       Real* scratch) const {
  const Strided<Real> centered{by_wave_[0].data(), shape_.row(), 1};
  Real* blocks = D == 3 ? scratch + shape_.order * layout_.row : scratch;
  for (Index a = 0; a < std::ssize(shape_.planes); ++a) {
    const auto& plane = shape_.planes[a];
    multiply<Real>({plane.side, plane.side, layout_.row}, {moments + plane.offset, plane.row, 1},
                   {by_term_[place[D - 1] % 3].data(), layout_.row}, {scratch, layout_.row});
    if constexpr (D == 3) {
      multiply_by_parity<Real>({layout_.waves, plane.side, layout_.row}, centered,
                               {scratch, layout_.row}, {blocks + a * block_stride(), layout_.row});
    }
  }
  for (Index first = 0; first < std::ssize(layout_.slices); first += D - 1) {
    for (Index s = first; s < first + D - 1; ++s) {
      const auto& slice = layout_.slices[s];
      multiply_by_parity<Real>({slice.rows, shape_.order, slice.columns}, centered,
                               {blocks + s * layout_.row, block_stride()},
                               {expansion + slice.offset, slice.columns});
    }
    turn(expansion, first, place, 1);
  }
}

template <int D, class Real>
void PlaneWaves<D, Real>::to_polynomial(Real* incoming, const Place<D>& place, Real* coefficients,
                                        Real* scratch) const {
  const Strided<Real> centered{by_term_[0].data(), layout_.row, 1};
  Real* blocks = D == 3 ? scratch + shape_.order * layout_.row : scratch;
  for (Index s = 0; s < std::ssize(layout_.slices); ++s) {
    const auto& slice = layout_.slices[s];
    if (s % 2 == 0) turn(incoming, s, place, -1);
    multiply_by_parity<Real>({shape_.order, slice.rows, slice.columns}, centered,
                             {incoming + slice.offset, slice.columns},
                             {blocks + s * layout_.row, block_stride()});
    for (Index column = slice.columns; column < layout_.row; column += lanes<Real>) {
      for (Index a = 0; a < shape_.order; ++a)
        store(zeros<Real>(), blocks + a * block_stride() + s * layout_.row + column);
    }
  }
  for (Index a = 0; a < std::ssize(shape_.planes); ++a) {
    const auto& plane = shape_.planes[a];
    if constexpr (D == 3) {
      multiply_by_parity<Real>({plane.side, layout_.waves, layout_.row}, centered,
                               {blocks + a * block_stride(), layout_.row}, {scratch, layout_.row});
    }
    multiply<Real>({plane.side, layout_.waves, plane.row}, {scratch, layout_.row, 1},
                   {by_wave_[place[D - 1] % 3].data(), shape_.row()},
                   {coefficients + plane.offset, plane.row});
  }
}

template class PlaneWaves<2, float>;
template class PlaneWaves<2, double>;
template class PlaneWaves<3, float>;
template class PlaneWaves<3, double>;

}  // namespace pdmk
