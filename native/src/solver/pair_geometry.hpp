// Finds the sources of scaled pairs, whether in the tree or on other ranks, and their nearest
// images.
#pragma once

#include "solver/pair_partners.hpp"
#include "tree/nearest_image.hpp"

namespace pdmk {

template <int D>
struct PairGeometry {
  const Tree<D>& tree;
  const std::uint32_t* slot_of;
  const PairPartners<D>& partners;
  // Copies, which the callers' stores cannot alias.
  Index source_count = tree.source_count;
  std::array<const double*, D> coordinates = tree.coordinate_arrays;
  double surely_nearest2 = square(tree.cell.shortest_period() / 2);

  bool is_own(Index source) const { return source < source_count; }

  HWY_INLINE Vector<D> position(Index source) const {
    if (!is_own(source)) return partners[source - source_count].position;
    Vector<D> result;
    PDMK_UNROLL for (int k = 0; k < D; ++k) result[k] = coordinates[k][slot_of[source]];
    return result;
  }

  PairEnd<D> end(Index source) const {
    return is_own(source) ? PairEnd<D>::of(tree, slot_of[source]) : partners[source - source_count];
  }

  // Both directions of a pair search from the same end, so that they break a tie alike.
  HWY_NOINLINE NearestImage<D> search_image(const PairScale& pair) const {
    const Vector<D> on = position(pair.on);
    const Vector<D> by = position(pair.by);
    Vector<D> separation = std::min(on, by);
    add_scaled(separation, -1, std::max(on, by));
    NearestImage<D> image = NearestImage<D>::of(tree.cell, separation);
    for (int k = 0; on > by && k < D; ++k) {
      image.separation[k] = -image.separation[k];
      image.shift[k] = -image.shift[k];
    }
    if (tree.squeeze.is_active())
      add_scaled(image.separation, 1, tree.squeeze.lost_separation(tree.cell, pair.on, pair.by));
    return image;
  }

  HWY_INLINE NearestImage<D> image_seen(const PairScale& pair) const {
    NearestImage<D> image{position(pair.on)};
    add_scaled(image.separation, -1, position(pair.by));
    if (HWY_UNLIKELY(!(dot(image.separation, image.separation) < surely_nearest2))) {
      const NearestImage<D> found = search_image(pair);
      PDMK_UNROLL for (int k = 0; k < D; ++k) {
        image.separation[k] = found.separation[k];
        image.shift[k] = found.shift[k];
      }
    }
    return image;
  }

  HWY_INLINE void prefetch(const PairScale& pair) const {
    if (!is_own(pair.by)) return;
    PDMK_UNROLL for (int k = 0; k < D; ++k) __builtin_prefetch(coordinates[k] + slot_of[pair.by]);
  }
};

}  // namespace pdmk
