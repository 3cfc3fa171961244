// The order in which a level's plane waves are made and used.
#pragma once

#include <algorithm>
#include <vector>

#include "tree/tree.hpp"

namespace pdmk {

// The split boxes of a level are swept in order, a batch at a time. Only the outgoing expansions
// of a batch's colleagues are alive, in a ring.
struct Sweep {
  Index batch;
  std::vector<Index> needed_until;  // by batch: the end of its colleagues
  Index ring_size = 0;

  template <int D>
  Sweep(const Level<D>& level, int threads) : batch(Index{D == 3 ? 16 : 256} * threads) {
    const Index count = std::ssize(level.splits);
    Index until = 0;
    for (Index begin = 0; begin < count; begin += batch) {
      Index from = begin;
      for (Index s = begin; s < std::min(count, begin + batch); ++s) {
        for (const std::int32_t colleague : level.splits[s].colleagues) {
          if (colleague == none || level.boxes[colleague].is_leaf()) continue;
          from = std::min<Index>(from, level.boxes[colleague].split);
          until = std::max<Index>(until, level.boxes[colleague].split + 1);
        }
      }
      needed_until.push_back(until);
      ring_size = std::max(ring_size, until - from);
    }
  }
};

}  // namespace pdmk
