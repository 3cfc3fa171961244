#include "near/plane_waves.hpp"

#include <algorithm>
#include <limits>
#include <optional>

#include "support/matrix_product.hpp"

namespace pdmk {
namespace {

// The spacing of the wavenumbers, for a unit box side.
constexpr double spacing = 2 * pi / 3;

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
PlaneWaves<D, Real>::PlaneWaves(double bandwidth, double wave_limit, int order) : shape_(order) {
  const double radius = 2 * wave_limit / spacing;
  const auto waves_within = [&](Index mode) {
    return 2 *
           (static_cast<Index>(std::sqrt(square(radius) - static_cast<double>(mode * mode))) + 1);
  };
  waves_ = waves_within(0);
  row_ = round_up(waves_, lanes<Real>);
  for (Index wave = 0; wave < power(waves_, D - 2); ++wave) {
    const Index rows = waves_within(wave / 2);
    slices_.push_back({size_, rows, round_up(rows, lanes<Real>)});
    size_ += rows * slices_.back().columns;
  }
  for (Index wave = 0; wave < row_; ++wave) {
    const Index mode = wave / 2;
    signed_modes_.push_back(static_cast<Real>(wave % 2 == 0 ? -mode : mode));
  }
  tabulate_basis();
  tabulate_kernel(bandwidth);
}

template <int D, class Real>
void PlaneWaves<D, Real>::tabulate_basis() {
  const Index p = shape_.order;
  const ChebyshevFit fit(static_cast<int>(p) + 24);
  for (int place = 0; place < 3; ++place) {
    by_wave_[place].resize(waves_ * shape_.row());
    by_term_[place].resize(p * row_);
    for (Index wave = 0; wave < waves_; ++wave) {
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
        by_term_[place][term * row_ + wave] = value;
      }
    }
  }
}

template <int D, class Real>
void PlaneWaves<D, Real>::tabulate_kernel(double bandwidth) {
  const KernelSplit<D> split(bandwidth, 1, false);
  std::vector<std::optional<RadialValue>> by_square(D * square(waves_ / 2));
  kernel_.resize(size_);
  kernel_slope_.resize(size_);
  for (Index s = 0; s < std::ssize(slices_); ++s) {
    const Slice& slice = slices_[s];
    for (Index row = 0; row < slice.rows; ++row) {
      // The padding stays zero, so that every CPU level keeps the same waves.
      for (Index column = 0; column < slice.rows; ++column) {
        Index square_sum = 0;
        double weight = power(1.0 / 3, D);
        for (const Index wave : {s, row, column}) {
          square_sum += square(wave / 2);
          if (wave > 1) weight *= 2;  // for the mode's negative
        }
        std::optional<RadialValue>& transform = by_square[square_sum];
        if (!transform) transform = split.difference_transform(spacing * std::sqrt(square_sum));
        const Index entry = slice.offset + row * slice.columns + column;
        kernel_[entry] = static_cast<Real>(weight * transform->value);
        kernel_slope_[entry] = static_cast<Real>(weight * transform->slope * square(spacing));
      }
    }
  }
}

template <int D, class Real>
void PlaneWaves<D, Real>::turn(Real* expansion, Index first_slice, const Place<D>& place,
                               Real direction) const {
  const Slice& slice = slices_[first_slice];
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
  Real* blocks = D == 3 ? scratch + shape_.order * row_ : scratch;
  for (Index a = 0; a < std::ssize(shape_.planes); ++a) {
    const auto& plane = shape_.planes[a];
    multiply<Real>({plane.side, plane.side, row_}, {moments + plane.offset, plane.row, 1},
                   {by_term_[place[D - 1] % 3].data(), row_}, {scratch, row_});
    if constexpr (D == 3) {
      multiply_by_parity<Real>({waves_, plane.side, row_}, centered, {scratch, row_},
                               {blocks + a * block_stride(), row_});
    }
  }
  for (Index first = 0; first < std::ssize(slices_); first += D - 1) {
    for (Index s = first; s < first + D - 1; ++s) {
      const Slice& slice = slices_[s];
      multiply_by_parity<Real>({slice.rows, shape_.order, slice.columns}, centered,
                               {blocks + s * row_, block_stride()},
                               {expansion + slice.offset, slice.columns});
    }
    turn(expansion, first, place, 1);
  }
}

template <int D, class Real>
void PlaneWaves<D, Real>::to_polynomial(Real* incoming, const Place<D>& place, Real* coefficients,
                                        Real* scratch) const {
  const Strided<Real> centered{by_term_[0].data(), row_, 1};
  Real* blocks = D == 3 ? scratch + shape_.order * row_ : scratch;
  for (Index s = 0; s < std::ssize(slices_); ++s) {
    const Slice& slice = slices_[s];
    if (s % 2 == 0) turn(incoming, s, place, -1);
    multiply_by_parity<Real>({shape_.order, slice.rows, slice.columns}, centered,
                             {incoming + slice.offset, slice.columns},
                             {blocks + s * row_, block_stride()});
    for (Index column = slice.columns; column < row_; column += lanes<Real>) {
      for (Index a = 0; a < shape_.order; ++a)
        store(zeros<Real>(), blocks + a * block_stride() + s * row_ + column);
    }
  }
  for (Index a = 0; a < std::ssize(shape_.planes); ++a) {
    const auto& plane = shape_.planes[a];
    if constexpr (D == 3) {
      multiply_by_parity<Real>({plane.side, waves_, row_}, centered,
                               {blocks + a * block_stride(), row_}, {scratch, row_});
    }
    multiply<Real>({plane.side, waves_, plane.row}, {scratch, row_, 1},
                   {by_wave_[place[D - 1] % 3].data(), shape_.row()},
                   {coefficients + plane.offset, plane.row});
  }
}

template <int D, class Real>
void PlaneWaves<D, Real>::combine(std::span<const Real* const> expansions, double scale,
                                  Real* result) const {
  // Rows come in pairs, so the size is a multiple of two packs.
  for (Index i = 0; i < size_; i += 2 * lanes<Real>) {
    Pack<Real> sums[2] = {};
    for (const Real* expansion : expansions) {
      sums[0] = sums[0] + load(expansion + i);
      sums[1] = sums[1] + load(expansion + i + lanes<Real>);
    }
    PDMK_UNROLL for (int j = 0; j < 2; ++j) {
      const Index entry = i + j * lanes<Real>;
      if (scale != 0) sums[j] = sums[j] * load(&kernel_[entry]) * splat(static_cast<Real>(scale));
      store(sums[j], result + entry);
    }
  }
}

// The virial's kernel has the transform delta_ab D + 2 k_a k_b dD/dk^2. Multiplying by k_a is
// differentiating, which turns each wave into its partner.
template <int D, class Real>
Matrix<D> PlaneWaves<D, Real>::virial(const Real* own, const Real* others) const {
  Matrix<D> result{};
  for (Index s = 0; s < std::ssize(slices_); ++s) {
    const Slice& slice = slices_[s];
    auto energy = zeros<Real>();
    Pack<Real> sums[D][D] = {};
    for (Index row = 0; row < slice.rows; ++row) {
      for (Index column = 0; column < slice.columns; column += lanes<Real>) {
        const Index entry = slice.offset + row * slice.columns + column;
        const auto differentiate = [&](const Real* waves, Pack<Real>(&slopes)[D]) {
          const Index row_partner = entry + ((row ^ 1) - row) * slice.columns;
          slopes[0] = splat(signed_modes_[row]) * load(waves + row_partner);
          if constexpr (D == 3) {
            const Index slice_partner = entry + slices_[s ^ 1].offset - slice.offset;
            slopes[1] = splat(signed_modes_[s]) * load(waves + slice_partner);
          }
          slopes[D - 1] =
              load(&signed_modes_[column]) * hn::Reverse2(Tag<Real>(), load(waves + entry));
        };
        Pack<Real> own_slopes[D];
        Pack<Real> other_slopes[D];
        differentiate(own, own_slopes);
        differentiate(others, other_slopes);
        energy =
            hn::MulAdd(load(own + entry) * load(&kernel_[entry]), load(others + entry), energy);
        PDMK_UNROLL for (int a = 0; a < D; ++a) {
          const auto weighted = own_slopes[a] * load(&kernel_slope_[entry]);
          PDMK_UNROLL for (int b = 0; b <= a; ++b) {
            sums[a][b] = hn::MulAdd(weighted, other_slopes[b], sums[a][b]);
          }
        }
      }
    }
    for (int a = 0; a < D; ++a) {
      result[a][a] += sum_lanes(energy) / 2;
      for (int b = 0; b < D; ++b) result[a][b] += sum_lanes(sums[std::max(a, b)][std::min(a, b)]);
    }
  }
  return result;
}

template class PlaneWaves<2, float>;
template class PlaneWaves<2, double>;
template class PlaneWaves<3, float>;
template class PlaneWaves<3, double>;

}  // namespace pdmk
