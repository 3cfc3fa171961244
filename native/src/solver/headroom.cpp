#include "solver/headroom.hpp"

#include <algorithm>

namespace pdmk {
namespace {

constexpr double largest_gain = 64;

struct MeanSquare {
  double sum = 0;
  double count = 0;

  void add(double value) { add({square(value), 1}); }
  void add(const MeanSquare& other) {
    sum += other.sum;
    count += other.count;
  }
  double root() const { return std::sqrt(sum / count); }
};

// The sources' parts along the cosine and the sine of each reciprocal vector.
template <int D>
struct LongWaves {
  std::array<double, std::size_t{2} * D> amplitudes{};
  MeanSquare charges;

  void add(const LongWaves& other) {
    add_scaled(amplitudes, 1, other.amplitudes);
    charges.add(other.charges);
  }
};

// cos(2 pi turns), to 1e-5.
HWY_INLINE Pack<double> rough_cosine(Pack<double> turns) {
  const auto x = (splat(0.25) - hn::Abs(turns - hn::Round(turns))) * splat(2 * pi);
  auto series = splat(1.0);
  PDMK_UNROLL for (int n = 8; n > 0; n -= 2) series =
      hn::NegMulAdd(x * x * splat(1.0 / (n * (n + 1))), series, splat(1.0));
  return x * series;
}

template <int D>
LongWaves<D> sum_long_waves(const Tree<D>& tree, const Matrix<D>& wavevectors,
                            const double* charges, Index begin, Index end) {
  Pack<double> sums[2 * D + 1] = {};
  for (Index slot = begin; slot < end; slot += lanes<double>) {
    const auto charge = hn::IfThenElseZero(first_lanes<double>(end - slot), load(charges + slot));
    PDMK_UNROLL for (int wave = 0; wave < 2 * D; ++wave) {
      auto turns = splat(-0.25 * (wave % 2));
      PDMK_UNROLL for (int k = 0; k < D; ++k) turns = hn::MulAdd(
          load(tree.coordinates(k) + slot), splat(wavevectors[wave / 2][k] / (2 * pi)), turns);
      sums[wave] = hn::MulAdd(charge, rough_cosine(turns), sums[wave]);
    }
    sums[2 * D] = hn::MulAdd(charge, charge, sums[2 * D]);
  }
  LongWaves<D> waves{{}, {sum_lanes(sums[2 * D]), static_cast<double>(end - begin)}};
  for (int wave = 0; wave < 2 * D; ++wave) waves.amplitudes[wave] = sum_lanes(sums[wave]);
  return waves;
}

}  // namespace

template <int D>
double Headroom<D>::guess(const Field<D>& field, Green<D> green, double occupancy) {
  Ranks& ranks = executor_.ranks();
  Matrix<D> wavevectors{};
  for (int k = 0; k < D; ++k) {
    wavevectors[k][k] = 1;
    wavevectors[k] = tree_.cell.wavevector(wavevectors[k]);
  }
  const Range sources = tree_.slots_of[Role::source];
  LongWaves<D> waves;
  for (const LongWaves<D>&part :
       executor_.map_ranges(sources.size(), 4 * points_per_task, [&](Index begin, Index end) {
         return sum_long_waves<D>(tree_, wavevectors, field.charge, sources.begin + begin,
                                  sources.begin + end);
       })) {
    waves.add(part);
  }
  waves = ranks.sum(waves);

  // Of random charges, the residual's mean square is about so much for each source in a root cube.
  constexpr double residual2 = D == 3 ? 2 : 0.25;
  constexpr double madelung = 2.5;
  const double unit = Green<D>::factor * waves.charges.root();
  floor_ = madelung * unit * Green<D>::length_factor(tree_.spacing());
  const double near = std::max(
      floor_, unit * Green<D>::length_factor(tree_.root.cutoff) * std::sqrt(residual2 * occupancy));
  double gain = largest_gain;
  for (const Role role : {Role::target, Role::source}) {
    MeanSquare potentials;
    for_sample(role, [&](Index slot) {
      double sum = 0;
      for (int k = 0; k < D; ++k) {
        const double angle = dot(wavevectors[k], tree_.position(slot));
        const double symbol = dot(wavevectors[k], wavevectors[k]) + square(green.screening);
        sum += (waves.amplitudes[2 * k] * std::cos(angle) +
                waves.amplitudes[2 * k + 1] * std::sin(angle)) /
               symbol;
      }
      potentials.add(2 * sum / tree_.cell.volume());
    });
    potentials = ranks.sum(potentials);
    if (potentials.count > 0) gain = std::min(potentials.root() / near, gain);
  }
  return near > 0 && gain >= 2 ? std::exp2(std::ilogb(gain)) : 1;
}

template <int D>
void Headroom<D>::note_far_field(const Field<D>& field, double self) {
  far_sample_.clear();
  for (const Role role : {Role::target, Role::source}) {
    for_sample(role, [&](Index slot) {
      far_sample_.push_back(field.potential()[slot] - self * field.charge[slot]);
    });
  }
}

template <int D>
bool Headroom<D>::confirms(const Field<D>& field, double offset, double gain) const {
  bool holds = true;
  const double* far = far_sample_.data();
  for (const Role role : {Role::target, Role::source}) {
    MeanSquare near;
    MeanSquare whole;
    for_sample(role, [&](Index slot) { near.add(field.potential()[slot] + offset - *far++); });
    const Range slots = tree_.receives(role) ? tree_.slots_of[role] : Range{};
    for (const MeanSquare& part :
         executor_.map_ranges(slots.size(), 16 * points_per_task, [&](Index begin, Index end) {
           MeanSquare sum;
           for (Index i = begin; i < end; ++i) sum.add(field.potential()[slots.begin + i] + offset);
           return sum;
         })) {
      whole.add(part);
    }
    near = executor_.ranks().sum(near);
    whole = executor_.ranks().sum(whole);
    holds &= whole.count == 0 || whole.root() >= gain * std::max(floor_, near.root());
  }
  return holds;
}

template class Headroom<2>;
template class Headroom<3>;

}  // namespace pdmk
