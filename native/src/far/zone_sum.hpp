// One periodic mode's field between the zones of a squeezed cell, in the one or two open
// dimensions.
//
// Zones are far apart, so the kernel between them is smooth. A cluster that is no wider than its
// distance acts, and is acted on, at Chebyshev nodes; a wider one is halved.
#pragma once

#include <complex>

#include "support/executor.hpp"
#include "support/point_source.hpp"

namespace pdmk {

struct ZonePoint {
  std::array<double, 2> x;
  PointSource<2, std::complex<double>> source;
  Local<2, std::complex<double>> field;
  Index zone;
  Index index;
};

// Adds to each receiver's field that of the sources in other zones. Both must be in the order of
// their zones, and are reordered within them.
void sum_between_zones(std::span<ZonePoint> sources, std::span<ZonePoint> receivers, int open_axes,
                       double screening, double tolerance, Executor& executor);

}  // namespace pdmk
