#include "far/axis_transform.hpp"

#include <algorithm>

namespace pdmk {
namespace {

// Adds the ghost nodes to the nodes that they are images of; on a short axis, several times over.
template <class Real, class Node>
HWY_INLINE void fold(Index length, Index extent, ComplexPack<Real>* line, Node node) {
  for (Index j = 0; j < std::min(length, extent); ++j) line[j] = node(j);
  for (Index j = extent; j < length; ++j) line[j] = {zeros<Real>(), zeros<Real>()};
  for (Index j = length, image = 0; j < extent; ++j, image = image + 1 == length ? 0 : image + 1) {
    line[image] = line[image] + node(j);
  }
}

template <class Real, class Put>
HWY_INLINE void unfold(Index length, Index extent, const ComplexPack<Real>* line, Put put) {
  for (Index j = 0, image = 0; j < extent; ++j, image = image + 1 == length ? 0 : image + 1) {
    put(j, line[image]);
  }
}

}  // namespace

template <class Real>
TwistedLines<Real>::TwistedLines(const Fft<Real>& fft, Index extent, Index stride, double twist,
                                 double band)
    : fft_(fft), stride_(stride) {
  const Index length = fft.length();
  twist -= std::round(twist);
  const auto first = static_cast<Index>(std::floor(-band - twist)) + 1;
  periods_ = {first, twist};
  for (Index number = 0; number < length && periods_(number) < band; ++number) {
    positions_.push_back(fft.position((first + number + length) % length));
  }
  const double angle = -2 * pi * twist / static_cast<double>(length);
  for (Index j = 0; j < extent; ++j) {
    phases_.emplace_back(std::polar(1.0, angle * static_cast<double>(j)));
  }
}

template <class Real>
void TwistedLines<Real>::forward(SplitComplex<Real> values, SplitComplex<Real> modes,
                                 ComplexPack<Real>* line) const {
  const Index stride = stride_;
  const std::complex<Real>* phases = phases_.data();
  fold(fft_.length(), std::ssize(phases_), line, [&](Index j) {
    (values + j * stride).prefetch();
    return (values + j * stride).get() * ComplexPack<Real>::broadcast(phases[j]);
  });
  fft_.forward(line);
  for (const Index position : positions_) {
    modes.set(line[position]);
    modes = modes + stride;
  }
}

template <class Real>
void TwistedLines<Real>::inverse(SplitComplex<Real> kept, SplitComplex<Real> values,
                                 ComplexPack<Real>* line) const {
  const Index stride = stride_;
  const std::complex<Real>* phases = phases_.data();
  std::fill_n(line, fft_.length(), ComplexPack<Real>{zeros<Real>(), zeros<Real>()});
  for (Index number = 0; number < modes(); ++number) {
    line[positions_[number]] = (kept + number * stride).get();
  }
  fft_.inverse(line);
  unfold(fft_.length(), std::ssize(phases_), line, [&](Index j, ComplexPack<Real> value) {
    (values + j * stride).prefetch();
    (values + j * stride).set(value.times_conjugate(ComplexPack<Real>::broadcast(phases[j])));
  });
}

template <class Real>
void RealLines<Real>::forward(SplitComplex<Real> packs, ComplexPack<Real>* line) const {
  const RealLines lines = *this;
  fold(fft.length(), extent, line, [&](Index j) {
    (packs + j * lines.stride).prefetch();
    return (packs + j * lines.stride).get();
  });
  fft.forward(line);
  const auto half = splat<Real>(0.5);
  for (Index m = 0; m < lines.modes; ++m) {
    const ComplexPack<Real> plus = line[fft.position(m)] * half;
    const ComplexPack<Real> minus = line[fft.position(m == 0 ? 0 : fft.length() - m)] * half;
    (packs + 2 * m * lines.stride).set(plus + minus);
    (packs + (2 * m + 1) * lines.stride).set({plus.im - minus.im, minus.re - plus.re});
  }
}

template <class Real>
void RealLines<Real>::inverse(SplitComplex<Real> packs, ComplexPack<Real>* line) const {
  const RealLines lines = *this;
  for (Index m = lines.modes; m <= fft.length() - lines.modes; ++m) {
    line[fft.position(m)] = {zeros<Real>(), zeros<Real>()};
  }
  line[0] = packs.get();
  for (Index m = 1; m < lines.modes; ++m) {
    const ComplexPack<Real> real = (packs + 2 * m * lines.stride).get();
    const ComplexPack<Real> imaginary = (packs + (2 * m + 1) * lines.stride).get();
    line[fft.position(m)] = {real.re - imaginary.im, real.im + imaginary.re};
    line[fft.position(fft.length() - m)] = {real.re + imaginary.im, real.im - imaginary.re};
  }
  fft.inverse(line);
  unfold(fft.length(), extent, line, [&](Index j, ComplexPack<Real> value) {
    (packs + j * lines.stride).prefetch();
    (packs + j * lines.stride).set(value);
  });
}

template class TwistedLines<float>;
template class TwistedLines<double>;
template struct RealLines<float>;
template struct RealLines<double>;

}  // namespace pdmk
