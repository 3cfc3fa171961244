// On ranks, the halo is made of ghosts: copies of the sources and images that come near this rank's
// region, from whichever rank owns them. They are numbered after the targets.
#pragma once

#include "support/route.hpp"
#include "tree/input_points.hpp"

namespace pdmk {

template <int D>
struct Tree;

template <int D>
struct Ghost {
  Vector<D> position;
  Shift<D> wrap;
  // The points that it stands for. With none it has no strength, and only makes a shared box exist.
  std::uint32_t multiplicity;
};

template <int D>
struct Ghosts {
  // An item of the route: a source of this rank, under one of the tree's shifts or, past the last,
  // under none.
  struct Copy {
    std::uint32_t source;
    std::uint32_t shift;
    int rank;
  };

  List<Copy> copies;
  Route route;
  List<Ghost<D>> arrived;  // those of the route, and then the placeholders

  Ghosts() = default;
  Ghosts(const Tree<D>& tree, std::span<const Record<D>> sources, Executor& executor);
};

}  // namespace pdmk
