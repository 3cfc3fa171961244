#include "tree/enclosure.hpp"

#include "support/error.hpp"

namespace pdmk {
namespace {

// The spacing a at which N a^d fills the periods and the open widths, each counted as a at least.
// In logarithms, because the product may be out of range.
template <int D>
double spacing_of(const Cell<D>& lattice, Vector<D> widths, Index count) {
  std::sort(widths.begin() + lattice.periodic, widths.end(), std::greater<>());
  double logarithm =
      std::log(lattice.periodic_volume() / static_cast<double>(std::max<Index>(count, 1))) +
      lattice.periodic * std::log(lattice.unit);
  int axes = lattice.periodic;
  const auto spacing = [&] { return axes > 0 ? std::exp(logarithm / axes) : 0; };
  for (; axes < D && widths[axes] > spacing(); ++axes) logarithm += std::log(widths[axes]);
  // Points all at one place in free space have no length of their own.
  return axes > 0 ? spacing() : 1;
}

// In steps of under 2%, so that the grid and its kernel hold still while the points move.
double stepped_up(double length) {
  const double step = std::ldexp(1.0, std::ilogb(length) - 6);
  return (std::floor(length / step) + 1) * step;
}

}  // namespace

template <int D>
std::array<Extent, D> open_extents(const Cell<D>& lattice, const InputPoints<D>& input, Index begin,
                                   Index end, Executor& executor) {
  const auto measure = [&](Index from, Index to) {
    std::array<Extent, D> part;
    for (int k = lattice.periodic; k < D; ++k) {
      Extent extent;
      for (Index i = begin + from; i < begin + to; ++i) extent.add(input.along(lattice.axes[k], i));
      part[k] = extent;
    }
    return part;
  };
  std::array<Extent, D> extents;
  for (const auto& part : executor.map_ranges(end - begin, 2 * points_per_task, measure)) {
    for (int k = 0; k < D; ++k) extents[k].add(part[k]);
  }
  return extents;
}

template <int D>
Cell<D> enclose(const Cell<D>& lattice, const InputPoints<D>& input, Executor& executor) {
  const std::array<Extent, D> extents = executor.ranks().combine(
      open_extents(lattice, input, 0, input.size(), executor), [](auto& all, const auto& part) {
        for (int k = 0; k < D; ++k) all[k].add(part[k]);
      });
  const Index count = extents[D - 1].count;
  Vector<D> widths;
  for (int k = 0; k < D; ++k) widths[k] = extents[k].width();
  const double spacing = spacing_of<D>(lattice, widths, count);
  const double scale = spacing * std::pow(std::max<Index>(count, 1), 1.0 / D);
  require(scale > 1e-100 && scale < 1e100, "The points span about ", scale,
          ", and must span between 1e-100 and 1e100.");

  Cell<D> cell = lattice;
  cell.unit = std::ldexp(1.0, std::ilogb(scale));
  for (Vector<D>& vector : cell.vectors) {
    for (double& component : vector) component *= lattice.unit / cell.unit;
  }
  for (int k = lattice.periodic; k < D; ++k) {
    const Extent& extent = extents[k];
    cell.vectors[k][k] = stepped_up(std::max(widths[k], spacing) / cell.unit);
    if (extent.count == 0) continue;
    // Coordinates are finest near the brick's origin, so a lone far point must be at its other end.
    const bool is_turned =
        extent.high - extent.sum / static_cast<double>(extent.count) < widths[k] / 16;
    cell.origin[k] = (is_turned ? -extent.high : extent.low) / cell.unit;
    for (double& component : cell.axes[k]) component *= is_turned ? -1 : 1;
  }
  return cell;
}

template std::array<Extent, 2> open_extents<2>(const Cell<2>&, const InputPoints<2>&, Index, Index,
                                               Executor&);
template std::array<Extent, 3> open_extents<3>(const Cell<3>&, const InputPoints<3>&, Index, Index,
                                               Executor&);
template Cell<2> enclose(const Cell<2>&, const InputPoints<2>&, Executor&);
template Cell<3> enclose(const Cell<3>&, const InputPoints<3>&, Executor&);

}  // namespace pdmk
