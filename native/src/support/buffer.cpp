#include "support/buffer.hpp"

#include <limits>
#include <new>

namespace pdmk {

void Buffer::grow(Index count, Index size) {
  if (count > std::numeric_limits<Index>::max() / (2 * size)) throw std::bad_alloc();
  MemoryLedger* ledger = MemoryLedger::current();
  const Index needed = count * size;
  const bool has_grown = bytes() > 0;
  memory_.reset();
  touched_bytes = 0;

  // A buffer that grows once tends to grow again, so it then gets some slack; and whole huge pages
  // are quicker to touch. Neither is worth a share of a tight limit.
  Index wanted = round_up(needed, cache_line);
  if (ledger == nullptr || 4 * static_cast<double>(ledger->bytes() + needed) < ledger->limit()) {
    if (has_grown) wanted = round_up(needed + needed / 16, cache_line);
    const bool is_roomy = ledger == nullptr || ledger->limit() > 512.0 * huge_page;
    if (is_roomy && wanted >= huge_page / 2) wanted = round_up(wanted, huge_page);
  }
  memory_ = {allocate_counted(wanted), Release{wanted}};
  if (ledger != nullptr) ledger->count_grown_buffer();
}

}  // namespace pdmk
