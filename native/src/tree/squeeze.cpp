#include "tree/squeeze.hpp"

#include <algorithm>
#include <map>

#include "tree/enclosure.hpp"

namespace pdmk {
namespace {

// The stretches of one open axis that hold sources, and how far each is moved.
class Runs {
 public:
  Runs() = default;

  // Each run reaches a gap beyond its sources, or half of one if only sources need room.
  Runs(const List<Extent>& occupied, double gap, double reach) : gap_(gap) {
    for (const Extent& extent : occupied) {
      if (runs_.empty() || extent.low - runs_.back().high > 2 * reach) runs_.emplace_back();
      runs_.back().add(extent);
    }
    lost_.resize(runs_.size());
    for (std::size_t r = 1; r < runs_.size(); ++r) {
      lost_[r] = lost_[r - 1] + (runs_[r].low - runs_[r - 1].high - 2 * reach);
    }
    // The fullest run stays, and so keeps all its digits.
    const double anchor =
        lost_[std::ranges::max_element(runs_, {}, &Extent::count) - runs_.begin()];
    for (double& lost : lost_) lost -= anchor;
  }

  // Runs are the odd zones, and the voids around them the even.
  Index zones() const { return 2 * std::ssize(runs_) + 1; }

  // A coordinate's zone, and what it loses.
  std::pair<Index, double> locate(double x, bool is_source) const {
    const double reach = is_source ? gap_ / 4 : gap_;
    const Index r = std::ranges::partition_point(
                        runs_, [&](const Extent& run) { return run.high + reach < x; }) -
                    runs_.begin();
    if (r == std::ssize(runs_)) return {2 * r, lost_[r - 1] + (x - runs_[r - 1].high - gap_)};
    const double beyond = x - (runs_[r].low - reach);
    return beyond >= 0 ? std::pair(2 * r + 1, lost_[r]) : std::pair(2 * r, lost_[r] + beyond);
  }

 private:
  double gap_ = 0;
  List<Extent> runs_;
  List<double> lost_;
};

// The sources' extents within bins too narrow to hide a gap, in order.
template <int D>
List<Extent> occupied_bins(const InputPoints<D>& input, const Vector<D>& axis, double width,
                           Executor& executor) {
  using Bins = std::map<double, Extent>;
  const auto sort_range = [&](Index begin, Index end) {
    Bins bins;
    for (Index i = begin; i < end; ++i) {
      const double x = input.along(axis, i);
      bins[std::floor(x / width)].add(x);
    }
    return bins;
  };
  Bins all;
  for (const Bins& part :
       executor.map_ranges(input.source_count, 16 * points_per_task, sort_range)) {
    for (const auto& [bin, extent] : part) all[bin].add(extent);
  }
  List<Extent> occupied;
  for (const auto& entry : all) occupied.push_back(entry.second);
  return occupied;
}

}  // namespace

template <int D>
InputPoints<D> Squeeze<D>::apply(const Cell<D>& lattice, const InputPoints<D>& input,
                                 double tolerance, Executor& executor) {
  is_active_ = false;
  if (!lattice.is_open() || lattice.periodic == 0 || input.source_count == 0 ||
      !executor.ranks().is_alone())
    return input;
  // At worst all the sources add in phase in the first mode that is ignored.
  const double decay = std::log(static_cast<double>(input.source_count) * 8 / tolerance);
  const double gap = decay * lattice.unit / slowest_ignored_mode(lattice);
  const double reach = input.target_count > 0 ? gap : gap / 2;
  const auto sources = open_extents(lattice, input, 0, input.source_count, executor);
  const auto targets = open_extents(lattice, input, input.source_count, input.size(), executor);
  std::array<Runs, D> runs;
  bool is_needed = false;
  for (int k = lattice.periodic; k < D; ++k) {
    runs[k] = Runs(sources[k].width() > 2 * reach
                       ? occupied_bins<D>(input, lattice.axes[k], reach, executor)
                       : List<Extent>{sources[k]},
                   gap, reach);
    is_needed |= runs[k].zones() > 3 || targets[k].low < sources[k].low - gap ||
                 targets[k].high > sources[k].high + gap;
  }
  if (!is_needed) return input;

  axes_ = lattice.axes;
  moves_.reset(input.size());
  double* positions = positions_.reserve<double>(D * input.size());
  executor.for_ranges(input.size(), points_per_task, [&](Index begin, Index end, int) {
    for (Index i = begin; i < end; ++i) {
      std::copy_n(input.position(i), D, positions + D * i);
      Move& move = moves_[i] = {};
      for (int k = lattice.periodic; k < D; ++k) {
        const auto [zone, lost] = runs[k].locate(input.along(axes_[k], i), i < input.source_count);
        move.zone = move.zone * runs[k].zones() + zone;
        move.lost[k - 1] = lost;
        for (int j = 0; j < D; ++j) positions[D * i + j] -= lost * axes_[k][j];
      }
    }
  });
  is_active_ = true;
  return {input.source_count, positions, input.target_count, positions + D * input.source_count};
}

template class Squeeze<2>;
template class Squeeze<3>;

}  // namespace pdmk
