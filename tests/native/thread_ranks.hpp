// Ranks that are threads of one process, for the tests and the model of many machines.
#pragma once

#include <barrier>
#include <cstring>
#include <functional>
#include <thread>
#include <vector>

#include "pdmk.h"

namespace pdmk::testing {

class ThreadRanks {
 public:
  // What one rank sends or receives in one use of the transport, whichever is more.
  struct Traffic {
    bool is_gather;
    std::int64_t messages;
    std::int64_t bytes;
  };

  // Called by each rank as it comes to a use of the transport, and as it leaves.
  std::function<void(int rank, Traffic)> on_arrival = [](int, Traffic) {};
  std::function<void(int rank)> on_departure = [](int) {};

  explicit ThreadRanks(int size) : barrier_(size), seats_(size) {}

  // Calls body(transport) on every rank.
  template <class Body>
  void run(Body body) {
    const auto size = static_cast<int>(seats_.size());
    std::vector<std::thread> threads;
    threads.reserve(size);
    for (int rank = 0; rank < size; ++rank) {
      seats_[rank] = {this, rank};
      threads.emplace_back(body, pdmk_transport{sizeof(pdmk_transport), &seats_[rank], rank, size,
                                                exchange, gather});
    }
    for (std::thread& thread : threads) thread.join();
  }

 private:
  struct Seat {
    ThreadRanks* all;
    int rank;
    const char* send = nullptr;
    const std::int64_t* offsets = nullptr;
    const std::int64_t* bytes = nullptr;
  };

  // copy(other, number) must return whether the two sides agree on the count.
  template <class Copy>
  std::int32_t meet(const Seat& own, Traffic traffic, Copy copy) {
    on_arrival(own.rank, traffic);
    barrier_.arrive_and_wait();
    bool counts_agree = true;
    for (const Seat& other : seats_) counts_agree &= copy(other);
    barrier_.arrive_and_wait();
    on_departure(own.rank);
    return counts_agree ? 0 : 1;
  }

  static std::int32_t exchange(void* context, const void* send, const std::int64_t* send_offsets,
                               const std::int64_t* send_bytes, void* receive,
                               const std::int64_t* receive_offsets,
                               const std::int64_t* receive_bytes) {
    Seat& own = *static_cast<Seat*>(context);
    own.send = static_cast<const char*>(send);
    own.offsets = send_offsets;
    own.bytes = send_bytes;
    Traffic traffic{false, 0, 0};
    for (const std::int64_t* counts : {send_bytes, receive_bytes}) {
      Traffic way{false, 0, 0};
      for (std::size_t r = 0; r < own.all->seats_.size(); ++r) {
        way.messages += counts[r] > 0 ? 1 : 0;
        way.bytes += counts[r];
      }
      traffic = {false, std::max(traffic.messages, way.messages),
                 std::max(traffic.bytes, way.bytes)};
    }
    return own.all->meet(own, traffic, [&](const Seat& other) {
      const std::int64_t bytes = receive_bytes[other.rank];
      if (bytes != other.bytes[own.rank]) return false;
      if (bytes > 0)
        std::memcpy(static_cast<char*>(receive) + receive_offsets[other.rank],
                    other.send + other.offsets[own.rank], bytes);
      return true;
    });
  }

  static std::int32_t gather(void* context, const void* send, std::int64_t bytes, void* receive) {
    Seat& own = *static_cast<Seat*>(context);
    own.send = static_cast<const char*>(send);
    own.bytes = &bytes;
    return own.all->meet(own, {true, 0, bytes}, [&](const Seat& other) {
      if (*other.bytes == bytes)
        std::memcpy(static_cast<char*>(receive) + other.rank * bytes, other.send, bytes);
      return *other.bytes == bytes;
    });
  }

  std::barrier<> barrier_;
  std::vector<Seat> seats_;
};

}  // namespace pdmk::testing
