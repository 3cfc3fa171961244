#include "far/row_convolution.hpp"

#include <algorithm>
#include <limits>

#include "support/memo.hpp"

namespace pdmk {

template <int D, class Real>
RowConvolution<D, Real>::RowConvolution(const FarProblem<D>& problem, const Window& window,
                                        const GridLayout<D>& layout)
    : problem_(problem),
      fft_(memoized<Fft<Real>>(layout.nodes[D - 1])),
      extent_(layout.extents[D - 1]) {
  const double tolerance = std::max(1e-4 * static_cast<double>(problem.split.prolate()(1)), 1e-17);
  kernel_ = Polynomial<Real>(problem.numerator(tolerance));
  window_ = Polynomial<Real>(window.prolate().in_square(1, tolerance));
  for (int k = 0; k < D; ++k) {
    const double step = problem.cell.side(k) / static_cast<double>(layout.nodes[k]);
    window_scales_[k] = problem.band() * step * window.transform_scale();
  }
}

template <int D, class Real>
Matrix<D> RowConvolution<D, Real>::apply(const RowBlock<D, Real>& rows, const BoxPlane& plane,
                                         ComplexPack<Real>* scratch) const {
  const Index length = fft_->length();
  const Index extent = extent_;
  ComplexPack<Real>* line = scratch;
  ComplexPack<Real>* phases = scratch + scratch_size() / 2;
  Twists twists{};
  for (Index i = 0; i < rows.count; ++i) twists[i] = twist<D>(problem_, D - 1, rows.wavevectors[i]);
  const bool twisted = twists != Twists{};

  load_rows(rows, line);
  if (twisted) {
    tabulate_phases(twists, phases);
    for (Index j = 0; j < extent; ++j) line[j] = line[j] * phases[j];
  }
  for (Index j = extent - 1; j >= length; --j) line[j - length] = line[j - length] + line[j];
  for (Index j = extent; j < length; ++j) line[j] = {zeros<Real>(), zeros<Real>()};
  fft_->forward(line);
  const Matrix<D> virial = problem_.output.has_virial ? scale<true>(rows, plane, twists, line)
                                                      : scale<false>(rows, plane, twists, line);
  fft_->inverse(line);
  for (Index j = length; j < extent; ++j) line[j] = line[j - length];
  if (twisted) {
    for (Index j = 0; j < extent; ++j) line[j] = line[j].times_conjugate(phases[j]);
  }
  store_rows(line, rows);
  return virial;
}

// exp(-2 pi i twist j / length), as products of a coarse and a fine table. Both are built by
// recurrence in double precision, so the error grows with the root of the length at most.
template <int D, class Real>
void RowConvolution<D, Real>::tabulate_phases(const Twists& twists,
                                              ComplexPack<Real>* phases) const {
  constexpr Index fine_count = 16;
  using Wide = std::array<ComplexPack<double>, double_packs<Real>>;
  const auto rotation = [&](double nodes) {
    Twists re;
    Twists im;
    for (int i = 0; i < lanes<Real>; ++i) {
      const double angle = -2 * pi * twists[i] * nodes / static_cast<double>(fft_->length());
      re[i] = std::cos(angle);
      im[i] = std::sin(angle);
    }
    Wide result;
    for (int part = 0; part < double_packs<Real>; ++part) {
      result[part] = {load(&re[part * lanes<double>]), load(&im[part * lanes<double>])};
    }
    return result;
  };
  const auto advance = [](Wide& phase, const Wide& step) {
    const ComplexPack<Real> before{narrow<Real>([&](int part) { return phase[part].re; }),
                                   narrow<Real>([&](int part) { return phase[part].im; })};
    for (int part = 0; part < double_packs<Real>; ++part) phase[part] = phase[part] * step[part];
    return before;
  };
  Wide phase;
  phase.fill(ComplexPack<double>::broadcast(1));
  const Wide fine_step = rotation(1);
  for (Index j = 0; j < std::min(fine_count, extent_); ++j) phases[j] = advance(phase, fine_step);
  const Wide coarse_step = rotation(fine_count);
  phase = coarse_step;
  for (Index first = fine_count; first < extent_; first += fine_count) {
    const ComplexPack<Real> coarse = advance(phase, coarse_step);
    const Index count = std::min(fine_count, extent_ - first);
    for (Index j = 0; j < count; ++j) phases[first + j] = coarse * phases[j];
  }
}

template <int D, class Real>
void RowConvolution<D, Real>::load_rows(const RowBlock<D, Real>& rows,
                                        ComplexPack<Real>* line) const {
  const Index count = rows.count;
  const Index stride = rows.stride;
  const auto load_part = [&](const Real* first, Pack<Real> ComplexPack<Real>::*part) {
    for (Index j = 0; j < extent_; j += lanes<Real>) {
      Pack<Real> block[lanes<Real>];
      PDMK_UNROLL for (int i = 0; i < lanes<Real>; ++i) {
        block[i] = i < count ? load(first + i * stride + j) : zeros<Real>();
      }
      transpose<Real>(block);
      PDMK_UNROLL for (int i = 0; i < lanes<Real>; ++i) line[j + i].*part = block[i];
    }
  };
  load_part(rows.first.re, &ComplexPack<Real>::re);
  load_part(rows.first.im, &ComplexPack<Real>::im);
}

template <int D, class Real>
void RowConvolution<D, Real>::store_rows(const ComplexPack<Real>* line,
                                         const RowBlock<D, Real>& rows) const {
  const Index count = rows.count;
  const Index stride = rows.stride;
  const auto store_part = [&](Real* first, Pack<Real> ComplexPack<Real>::*part) {
    for (Index j = 0; j < extent_; j += lanes<Real>) {
      Pack<Real> block[lanes<Real>];
      PDMK_UNROLL for (int i = 0; i < lanes<Real>; ++i) block[i] = line[j + i].*part;
      transpose<Real>(block);
      PDMK_UNROLL for (int i = 0; i < lanes<Real>; ++i) {
        if (i < count) store(block[i], first + i * stride + j);
      }
    }
  };
  store_part(rows.first.re, &ComplexPack<Real>::re);
  store_part(rows.first.im, &ComplexPack<Real>::im);
}

template <int D, class Real>
void RowConvolution<D, Real>::tabulate_numerators(const RowBlock<D, Real>& rows,
                                                  const BoxPlane& plane, Index reach,
                                                  ComplexPack<Real>* table) const {
  std::fill_n(table, reach + 1, ComplexPack<Real>{zeros<Real>(), zeros<Real>()});
  const double band2 = square(problem_.band());
  for (Index i = 0; i < rows.count; ++i) {
    Real* lane = reinterpret_cast<Real*>(table) + i;
    problem_.box_kernel->for_row(
        plane, rows.wavevectors[i], reach, [&](Index n, RadialValue numerator) {
          lane[2 * n * lanes<Real>] = static_cast<Real>(numerator.value);
          lane[(2 * n + 1) * lanes<Real>] = static_cast<Real>(numerator.slope * band2);
        });
  }
}

// The multiplier is W_0's transform over the volume, divided by the window's transform twice.
// Wavevectors are in units of the band here.
template <int D, class Real>
template <bool WithVirial>
Matrix<D> RowConvolution<D, Real>::scale(const RowBlock<D, Real>& rows, const BoxPlane& plane,
                                         const Twists& twists, ComplexPack<Real>* line) const {
  const Cell<D>& cell = problem_.cell;
  const auto constant = [](double value) { return splat(static_cast<Real>(value)); };
  const auto one = splat<Real>(1);
  const auto by_row = [&](auto value_of) {
    Twists values{};
    for (Index i = 0; i < rows.count; ++i) values[i] = value_of(rows.wavevectors[i]);
    return load_narrowed<Real>(values.data());
  };
  const auto window_argument = [&](Pack<Real> k, int axis) {
    return hn::MulSub(hn::Min(k * k, one), constant(2 * square(window_scales_[axis])), one);
  };

  Pack<Real> k[D];
  auto across2 = zeros<Real>();
  auto row_window = one;
  for (int axis = 0; axis + 1 < D; ++axis) {
    k[axis] = by_row([&](const Vector<D>& row) { return row[axis] / problem_.band(); });
    across2 = hn::MulAdd(k[axis], k[axis], across2);
    Pack<Real> transform[1];
    window_.evaluate({window_argument(k[axis], axis)}, transform);
    row_window = row_window * transform[0];
  }
  // The modes with a negative first component are the conjugates of these.
  const auto copies = by_row([](const Vector<D>& row) { return row[0] == 0 ? 1.0 : 2.0; });
  const auto normalisation = constant(1 / (cell.volume() * square(problem_.band())));
  const auto shortest2 = constant(square(problem_.shortest_mode / problem_.band()));
  const auto shift = constant(problem_.shift() / square(problem_.band()));
  const auto offsets = load_narrowed<Real>(twists.data());

  const Index length = fft_->length();
  const double unit = 2 * pi / (cell.side(D - 1) * problem_.band());
  const double nearest2 = hn::GetLane(
      hn::MinOfLanes(Tag<Real>(), hn::IfThenElse(first_lanes<Real>(rows.count), across2, one)));
  const auto reach =
      static_cast<Index>(std::floor(std::sqrt(std::max(0.0, 1 - nearest2)) / unit + 0.5));
  const Index first = -std::min(reach, length / 2);
  const Index end = std::min(reach + 1, first + length);
  const auto at = [&](Index mode) -> auto& {
    return line[fft_->position(mode < 0 ? mode + length : mode)];
  };
  for (Index mode = end; mode < first + length; ++mode) at(mode) = {zeros<Real>(), zeros<Real>()};

  // The rows of an open cell have no twist, so the room for its phases is free.
  ComplexPack<Real>* numerators = line + scratch_size() / 2;
  if (cell.is_open()) tabulate_numerators(rows, plane, -first, numerators);

  constexpr int together = 4;
  Pack<double> sums[D][D] = {};
  for (Index mode = first; mode < end; mode += together) {
    Pack<Real> along[together];
    Pack<Real> k2[together];
    Pack<Real> kernel_at[together];
    Pack<Real> window_at[together];
    PDMK_UNROLL for (int u = 0; u < together; ++u) {
      // At the ends of the line, the twist decides which alias is the mode.
      auto periods = offsets + constant(static_cast<double>(mode + u));
      const auto period = constant(static_cast<double>(length));
      periods =
          hn::IfThenElse(hn::Lt(periods + periods, hn::Neg(period)), periods + period, periods);
      along[u] = periods * constant(unit);
      k2[u] = hn::MulAdd(along[u], along[u], across2);
      kernel_at[u] = hn::MulSub(hn::Min(k2[u], one), splat<Real>(2), one);
      window_at[u] = window_argument(along[u], D - 1);
    }
    Pack<Real> kernel[WithVirial ? 2 : 1][together];
    auto& psi = kernel[0];
    auto& psi_slope = kernel[WithVirial ? 1 : 0];
    Pack<Real> window[together];
    window_.evaluate(window_at, window);
    kernel_.template taylor<WithVirial ? 1 : 0>(kernel_at, kernel);
    Pack<Real> part[D][D] = {};
    PDMK_UNROLL for (int u = 0; u < together; ++u) {
      if (mode + u >= end) break;
      const auto active = hn::And(hn::Lt(k2[u], one), hn::Gt(k2[u], shortest2));
      const auto weight = hn::IfThenElseZero(
          active, normalisation / (square(window[u] * row_window) * (k2[u] + shift)));
      ComplexPack<Real>& value = at(mode + u);
      if (cell.is_open()) {
        const auto [numerator, slope] = numerators[std::abs(mode + u)];
        // The slope of psi is by its own argument, 2 k^2 - 1.
        if constexpr (WithVirial)
          psi_slope[u] = hn::MulAdd(psi_slope[u], numerator, psi[u] * slope * splat<Real>(0.5));
        psi[u] = psi[u] * numerator;
      }
      if constexpr (WithVirial) {
        const auto density = hn::MulAdd(value.re, value.re, value.im * value.im) * weight * copies;
        const auto energy = density * psi[u] * splat<Real>(0.5);
        const auto strain = hn::IfThenElseZero(
            active, density * (psi_slope[u] + psi_slope[u] - psi[u] / (k2[u] + shift)));
        k[D - 1] = along[u];
        PDMK_UNROLL for (int a = 0; a < D; ++a) {
          part[a][a] = part[a][a] + energy;
          PDMK_UNROLL for (int b = 0; b <= a; ++b) {
            part[a][b] = hn::MulAdd(strain * k[a], k[b], part[a][b]);
          }
        }
      }
      value = value * (weight * psi[u]);
    }
    for (int entry = 0; WithVirial && entry < D * D * double_packs<Real>; ++entry) {
      const int a = entry % D;
      const int b = entry / D % D;
      if (b <= a) sums[a][b] = sums[a][b] + widen<Real>(part[a][b], entry / (D * D));
    }
  }
  Matrix<D> virial{};
  for (int a = 0; WithVirial && a < D; ++a) {
    for (int b = 0; b <= a; ++b) virial[a][b] = virial[b][a] = sum_lanes(sums[a][b]);
  }
  return virial;
}

template class RowConvolution<2, float>;
template class RowConvolution<2, double>;
template class RowConvolution<3, float>;
template class RowConvolution<3, double>;

}  // namespace pdmk
