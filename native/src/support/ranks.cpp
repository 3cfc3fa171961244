#include "support/ranks.hpp"

#include <cstring>
#include <numeric>
#include <string_view>

namespace pdmk {

Ranks::Ranks(Transport transport) : transport_(std::move(transport)) {
  if (is_alone()) return;
  statuses_.resize(size());
  messages_.resize(size());
}

void Ranks::require_success(bool succeeded) {
  // Without a transport nothing more can be shared.
  if (!succeeded)
    throw SharedError(Fault::callback_failed, "The transport between the ranks failed.", true);
}

void Ranks::agree() {
  if (!is_alone()) settle(0, "");
}

void Ranks::share_failure() {
  const auto [fault, message] = current_failure();
  settle(1 + static_cast<int>(fault), message);
}

void Ranks::settle(int fault, const char* message) {
  const Status own{call_, fault};
  require_success(transport_.gather(&own, sizeof own, statuses_.data()));
  const auto failed =
      std::ranges::find_if(statuses_, [](const Status& status) { return status.fault != 0; });
  if (failed == statuses_.end()) {
    const auto other = std::ranges::find_if(
        statuses_, [&](const Status& status) { return status.call != statuses_[0].call; });
    if (other == statuses_.end()) return;
    throw SharedError(
        Fault::invalid_state,
        "Rank " + to_text(other - statuses_.begin()) + " and rank 0 made different calls.", true);
  }
  Message text{};
  std::string_view(message).copy(text.data(), text.size() - 1);
  require_success(transport_.gather(text.data(), sizeof text, messages_.data()));
  const Index first = failed - statuses_.begin();
  const bool is_everywhere = std::ranges::count(messages_, messages_[first]) == size();
  const std::string where = is_everywhere ? "On every rank: " : "On rank " + to_text(first) + ": ";
  throw SharedError(static_cast<Fault>(failed->fault - 1), where + messages_[first].data(),
                    fault != 0);
}

Firsts Ranks::firsts_of(Index count) {
  Firsts firsts = gather(count);
  firsts.push_back(0);
  std::exclusive_scan(firsts.begin(), firsts.end(), firsts.begin(), Index{0});
  return firsts;
}

Firsts Ranks::incoming(const Firsts& outgoing) {
  Firsts one_each(size() + 1);
  std::iota(one_each.begin(), one_each.end(), 0);
  const Transport::Ranges counts = ranges_of(outgoing, 1);
  Firsts firsts(size() + 1);
  exchange(counts.bytes.data(), one_each, firsts.data(), one_each);
  std::exclusive_scan(firsts.begin(), firsts.end(), firsts.begin(), Index{0});
  return firsts;
}

Transport::Ranges Ranks::ranges_of(const Firsts& firsts, Index item_bytes) {
  Transport::Ranges ranges;
  for (std::size_t r = 0; r + 1 < firsts.size(); ++r) {
    ranges.offsets.push_back(firsts[r] * item_bytes);
    ranges.bytes.push_back((firsts[r + 1] - firsts[r]) * item_bytes);
  }
  return ranges;
}

void Ranks::exchange_bytes(const void* send, Transport::Ranges sent, void* receive,
                           Transport::Ranges received) {
  PDMK_ASSERT(sent.bytes[rank()] == received.bytes[rank()]);
  if (const Index bytes = std::exchange(sent.bytes[rank()], 0); bytes > 0) {
    std::memcpy(static_cast<std::byte*>(receive) + received.offsets[rank()],
                static_cast<const std::byte*>(send) + sent.offsets[rank()], bytes);
  }
  received.bytes[rank()] = 0;
  if (is_alone()) return;
  agree();
  require_success(transport_.exchange(send, sent, receive, received));
}

}  // namespace pdmk
