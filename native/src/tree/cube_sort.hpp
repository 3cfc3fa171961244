// Sorts points by root cube: into buckets that fit the cache, then by counting within each.
#pragma once

#include <functional>

#include "tree/record_sort.hpp"
#include "tree/root_grid.hpp"

namespace pdmk {

// The slots that each cube has of one role.
struct CubeSlots {
  Range all;
  Table<std::uint32_t> firsts;  // by key, and one more; not made if there are no slots

  Range of(Index key) const { return all.empty() ? all : Range{firsts[key], firsts[key + 1]}; }
  bool has_any(Index first_key, Index keys) const {
    return !all.empty() && firsts[first_key] < firsts[first_key + keys];
  }
};

// Writes the records numbered [begin, end) and returns how many it wrote, which may be fewer. The
// sort asks for each twice, as making a record again is cheaper than keeping it in fresh memory.
template <int D>
using RecordSource = std::function<Index(Index begin, Index end, bool last_time, Record<D>* out)>;

template <int D>
struct KeyInTag {
  RootGrid<D> root;
  Index operator()(const Record<D>& point) const { return point.tag; }
};

template <int D>
struct KeyByPosition {
  RootGrid<D> root;
  Index operator()(const Record<D>& image) const { return root.key_of(image.position); }
};

// A stable sort of the records numbered below the count, which must fill the slots of cubes.all.
template <int D, class Key>
void sort_by_cube(const Key& key_of, Index count, const RecordSource<D>& source,
                  const SlotRecords<D>& records, CubeSlots& cubes, Executor& executor);

}  // namespace pdmk
