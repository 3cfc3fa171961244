// Consecutive places in an array of slots or of boxes.
#pragma once

#include <cstdint>

#include "support/geometry.hpp"

namespace pdmk {

struct Range {
  std::uint32_t begin = 0;
  std::uint32_t end = 0;

  static Range between(Index first, Index last) {
    return {static_cast<std::uint32_t>(first), static_cast<std::uint32_t>(last)};
  }

  Index size() const { return Index{end} - begin; }
  bool empty() const { return begin == end; }
  bool operator==(const Range&) const = default;
};

}  // namespace pdmk
