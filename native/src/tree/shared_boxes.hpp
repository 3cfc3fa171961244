// The top of the tree, on which all ranks agree: the boxes near a cut that are too heavy to copy
// across it, and their colleagues.
//
// Every rank splits these, and the ranks sum their moments. Below them each refines as it likes,
// since it has as ghosts all the sources that come near its own points. Any such set gives the
// right answer, so a sample of the points is enough to choose one.
#pragma once

#include <span>

#include "tree/regions.hpp"
#include "tree/root_grid.hpp"

namespace pdmk {

template <int D>
struct BoxName {
  int level;
  Place<D> place;

  auto operator<=>(const BoxName&) const = default;  // NOLINT(modernize-use-nullptr)
};

template <int D>
class SharedBoxes {
 public:
  SharedBoxes() = default;
  // Each of the sample, which must include the images, stands for so many sources. A box near a cut
  // that has more than the capacity is heavy.
  SharedBoxes(const RootGrid<D>& whole, const Regions<D>& regions, List<Vector<D>> sample,
              double weight, double capacity);

  bool empty() const { return all_.empty(); }
  const List<BoxName<D>>& all() const { return all_; }

  // The number of a box among all, or -1.
  Index find(const BoxName<D>& name) const {
    const auto found = std::ranges::lower_bound(all_, name);
    return found != all_.end() && *found == name ? found - all_.begin() : -1;
  }
  bool contains(const BoxName<D>& name) const { return find(name) >= 0; }

  double side(int level) const { return std::ldexp(whole_.cutoff, -level); }
  Vector<D> center(const BoxName<D>& name) const;

  // How far a source here may act other than through the shared boxes: the side of the first box
  // around it that is not heavy.
  double reach(const Vector<D>& position) const;

  // About the most sources in a heavy box of a level; zero if it has none.
  double heaviest(int level) const { return level < std::ssize(heaviest_) ? heaviest_[level] : 0; }

 private:
  BoxName<D> cube_around(const Vector<D>& position) const;
  BoxName<D> child_around(const BoxName<D>& parent, const Vector<D>& position) const;
  void drop_sparse_cubes(List<Vector<D>>& sample, double least) const;
  void find_heavy(const Regions<D>& regions, std::span<const Vector<D>> sample, double weight,
                  double capacity);

  RootGrid<D> whole_;
  List<BoxName<D>> heavy_;  // both in order
  List<BoxName<D>> all_;
  List<double> heaviest_;
};

}  // namespace pdmk
