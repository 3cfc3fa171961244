// Counts the memory that a solver really takes, and refuses what would pass its limit.
#pragma once

#include <atomic>
#include <string>
#include <utility>

#include "support/geometry.hpp"

namespace pdmk {

class MemoryLedger {
 public:
  // While it lives, this thread's allocations are booked to a ledger, or with null to none. Memory
  // must be freed under the ledger that it was taken under, or along with that ledger.
  class Scope {
   public:
    explicit Scope(MemoryLedger* ledger);
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope();

   private:
    MemoryLedger* outer_;
  };

  explicit MemoryLedger(double limit) : limit_(limit) {}

  // This thread's; may be null.
  static MemoryLedger* current();

  double limit() const { return limit_; }
  Index bytes() const { return bytes_; }
  Index peak_bytes() const { return peak_bytes_; }
  // What the last refusal would have brought the total to.
  double refused_bytes() const { return static_cast<double>(refused_bytes_); }
  Index buffers_grown() const { return buffers_grown_; }

  void take(Index bytes);
  void give_back(Index bytes) { bytes_ -= bytes; }
  void count_grown_buffer() { ++buffers_grown_; }

 private:
  double limit_;
  std::atomic<Index> bytes_ = 0;
  std::atomic<Index> peak_bytes_ = 0;
  std::atomic<Index> refused_bytes_ = 0;
  std::atomic<Index> buffers_grown_ = 0;
};

// Throws, with both figures, unless the bytes are within the limit.
void require_memory(double bytes, double limit, const std::string& circumstance = "");

inline constexpr Index cache_line = 64;
inline constexpr Index huge_page = Index{2} << 20;

// Memory aligned to a cache line, on this thread's ledger.
void* allocate_counted(Index bytes);
void free_counted(void* memory, Index bytes) noexcept;

}  // namespace pdmk
