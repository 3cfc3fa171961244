// Scaled pairs so close that the direct sums scale them as they go. Adding such a pair's huge term
// and taking it away again would leave only its rounding error.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>

#include "support/geometry.hpp"

namespace pdmk {

// One direction of a scaled pair of sources, by the caller's numbers.
struct PairScale {
  std::uint32_t on;
  std::uint32_t by : 31;
  std::uint32_t is_close : 1;
  double scale;

  std::pair<std::uint32_t, std::uint32_t> key() const { return {on, std::uint32_t{by}}; }
};

struct ClosePairs {
  // In the order of their keys. Only those marked as close count here.
  std::span<const PairScale> all;
  // The largest gap of those, in sides of the leaf that is acted on.
  double largest_gap = 0;
  // On ranks, the numbers that the ghosts have in the pairs.
  static constexpr std::uint32_t stranger = ~std::uint32_t{0};
  std::span<const std::uint32_t> ghost_numbers{};
  Index first_ghost = 0;

  std::optional<double> scale(std::uint32_t on, std::uint32_t by) const {
    if (!ghost_numbers.empty() && by >= first_ghost) by = ghost_numbers[by - first_ghost];
    const auto found = std::ranges::lower_bound(all, std::pair(on, by), {}, &PairScale::key);
    if (found == all.end() || found->key() != std::pair(on, by) || found->is_close == 0) return {};
    return found->scale;
  }
};

}  // namespace pdmk
