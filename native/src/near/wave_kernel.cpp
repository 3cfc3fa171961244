#include "near/wave_kernel.hpp"

#include <optional>

namespace pdmk {

template <int D, class Real>
WaveKernel<D, Real>::WaveKernel(double bandwidth, double wave_limit, Green<D> green)
    : layout_(wave_limit) {
  for (Index wave = 0; wave < layout_.row; ++wave) {
    const Index mode = wave / 2;
    signed_modes_.push_back(static_cast<Real>(wave % 2 == 0 ? -mode : mode));
  }
  const DifferenceTransform difference(bandwidth, green.screening);
  std::vector<std::optional<RadialValue>> by_square(D * square(layout_.waves / 2));
  kernel_.resize(layout_.size);
  kernel_slope_.resize(layout_.size);
  for (Index s = 0; s < std::ssize(layout_.slices); ++s) {
    const auto& slice = layout_.slices[s];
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
        if (!transform) transform = difference(wave_spacing * std::sqrt(square_sum));
        const Index entry = slice.offset + row * slice.columns + column;
        kernel_[entry] = static_cast<Real>(weight * transform->value);
        kernel_slope_[entry] = static_cast<Real>(weight * transform->slope * square(wave_spacing));
      }
    }
  }
}

template <int D, class Real>
void WaveKernel<D, Real>::combine(std::span<const Real* const> expansions, double scale,
                                  Real* result) const {
  // Rows come in pairs, so the size is a multiple of two packs.
  for (Index i = 0; i < layout_.size; i += 2 * lanes<Real>) {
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
Matrix<D> WaveKernel<D, Real>::virial(const Real* own, const Real* others) const {
  Matrix<D> result{};
  for (Index s = 0; s < std::ssize(layout_.slices); ++s) {
    const auto& slice = layout_.slices[s];
    auto energy = zeros<Real>();
    Pack<Real> sums[D][D] = {};
    for (Index row = 0; row < slice.rows; ++row) {
      for (Index column = 0; column < slice.columns; column += lanes<Real>) {
        const Index entry = slice.offset + row * slice.columns + column;
        const auto differentiate = [&](const Real* waves, Pack<Real>(&slopes)[D]) {
          const Index row_partner = entry + ((row ^ 1) - row) * slice.columns;
          slopes[0] = splat(signed_modes_[row]) * load(waves + row_partner);
          if constexpr (D == 3) {
            const Index slice_partner = entry + layout_.slices[s ^ 1].offset - slice.offset;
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

template class WaveKernel<2, float>;
template class WaveKernel<2, double>;
template class WaveKernel<3, float>;
template class WaveKernel<3, double>;

}  // namespace pdmk
