#include "support/arena.hpp"

#include <algorithm>
#include <utility>

namespace pdmk {

void Arena::release() {
  slabs_.clear();
  rewind();
}

void* Arena::take_bytes(Index bytes) {
  bytes = round_up(bytes, cache_line);
  const std::scoped_lock lock(mutex_);
  if (used_ > 0 && used_ + bytes > slabs_[slab_].bytes()) {
    ++slab_;
    used_ = 0;
  }
  if (slab_ == std::ssize(slabs_)) slabs_.emplace_back();
  if (bytes > slabs_[slab_].bytes()) {
    // Slabs grow with the arena, so that they stay few; and a little beyond the need, so that a
    // slightly larger piece of the next step fits.
    Index held = 0;
    for (Index s = 0; s < slab_; ++s) held += slabs_[s].bytes();
    slabs_[slab_].reserve<std::byte>(std::max(bytes + bytes / 2, std::min(held, 16 * huge_page)));
  }
  return slabs_[slab_].data<std::byte>() + std::exchange(used_, used_ + bytes);
}

}  // namespace pdmk
