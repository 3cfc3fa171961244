// Transforms along an axis of the grid other than the last, with the lanes along the last.
//
// They work in place and keep only the modes inside the band: mode number i takes the place of
// node i.
#pragma once

#include <vector>

#include "far/fft.hpp"

namespace pdmk {

// Complex values, as two real arrays of one layout.
template <class Real>
struct SplitComplex {
  Real* re;
  Real* im;

  SplitComplex operator+(Index offset) const { return {re + offset, im + offset}; }
  HWY_INLINE ComplexPack<Real> get() const { return {load(re), load(im)}; }

  HWY_INLINE void set(ComplexPack<Real> value) const {
    store(value.re, re);
    store(value.im, im);
  }

  // Lines run across the rows of memory, where the hardware does not guess the next pack.
  HWY_INLINE void prefetch() const {
    constexpr Index ahead = 192 / sizeof(Real);
    __builtin_prefetch(re + ahead, 1, 2);
    __builtin_prefetch(im + ahead, 1, 2);
  }
};

// The periods that each mode has on an axis. The parts are kept apart, so that the long waves keep
// every digit of the twist.
struct ModePeriods {
  Index first;
  double twist;

  double operator()(Index number) const { return static_cast<double>(first + number) + twist; }
};

// Complex lines whose modes have mode + twist periods on the axis, for whole numbers mode.
template <class Real>
class TwistedLines {
 public:
  // Keeps the modes with fewer than band periods, which must not exceed half the FFT's length.
  TwistedLines(const Fft<Real>& fft, Index extent, Index stride, double twist, double band);

  Index modes() const { return std::ssize(positions_); }
  ModePeriods periods() const { return periods_; }

  // One pack of lines, whose modes may take the nodes' place; line is scratch of the FFT's length.
  void forward(SplitComplex<Real> values, SplitComplex<Real> modes, ComplexPack<Real>* line) const;
  void inverse(SplitComplex<Real> kept, SplitComplex<Real> values, ComplexPack<Real>* line) const;

  void forward(SplitComplex<Real> values, ComplexPack<Real>* line) const {
    forward(values, values, line);
  }
  void inverse(SplitComplex<Real> values, ComplexPack<Real>* line) const {
    inverse(values, values, line);
  }

 private:
  const Fft<Real>& fft_;
  Index stride_;
  ModePeriods periods_{};
  std::vector<std::complex<Real>> phases_;  // by node, ghosts too
  std::vector<Index> positions_;            // by mode number
};

// Real lines, two packs at a time as one complex pack. The real and imaginary parts of mode m, for
// m = 0, 1, .., take the places of nodes 2 m and 2 m + 1.
template <class Real>
struct RealLines {
  const Fft<Real>& fft;
  Index extent;
  Index stride;
  Index modes;

  // The two packs may be one and the same.
  void forward(SplitComplex<Real> packs, ComplexPack<Real>* line) const;
  void inverse(SplitComplex<Real> packs, ComplexPack<Real>* line) const;
};

}  // namespace pdmk
