#include "support/memory_ledger.hpp"

#include <algorithm>
#include <new>

#include "support/error.hpp"

// The sanitizers watch only the heap.
#if defined(__linux__) && !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
#define PDMK_MAPS_PAGES
#include <sys/mman.h>
#endif

namespace pdmk {
namespace {

thread_local MemoryLedger* current_ledger = nullptr;

constexpr auto line_alignment = static_cast<std::align_val_t>(cache_line);

#ifdef PDMK_MAPS_PAGES
// Large blocks bypass the heap, which would keep them resident after they are freed.
bool is_mapped(Index bytes) { return bytes >= huge_page / 2; }

// A multiple of every system's page.
Index mapped_size(Index bytes) { return round_up(bytes, Index{1} << 16); }

void* map_on_huge_pages(Index bytes) {
  const Index size = mapped_size(bytes);
  void* wide =
      mmap(nullptr, size + huge_page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (wide == MAP_FAILED) return nullptr;
  const auto address = static_cast<Index>(reinterpret_cast<std::uintptr_t>(wide));
  const Index lead = round_up(address, huge_page) - address;
  char* aligned = static_cast<char*>(wide) + lead;
  if (lead > 0) munmap(wide, lead);
  munmap(aligned + size, huge_page - lead);
  madvise(aligned, size, MADV_HUGEPAGE);
  return aligned;
}
#endif

void* take_from_system(Index bytes) {
#ifdef PDMK_MAPS_PAGES
  if (is_mapped(bytes)) return map_on_huge_pages(bytes);
#endif
  return ::operator new(bytes, line_alignment, std::nothrow);
}

}  // namespace

MemoryLedger::Scope::Scope(MemoryLedger* ledger) : outer_(std::exchange(current_ledger, ledger)) {}
MemoryLedger::Scope::~Scope() { current_ledger = outer_; }

MemoryLedger* MemoryLedger::current() { return current_ledger; }

void MemoryLedger::take(Index bytes) {
  const Index total = bytes_ += bytes;
  if (static_cast<double>(total) > limit_) {
    bytes_ -= bytes;
    refused_bytes_ = total;
    require_memory(static_cast<double>(total), limit_, " or more");
  }
  Index peak = peak_bytes_;
  while (total > peak && !peak_bytes_.compare_exchange_weak(peak, total)) {
  }
}

void require_memory(double bytes, double limit, const std::string& circumstance) {
  if (bytes <= limit) return;
  const auto megabytes = [](double count) { return std::ceil(count / 1e3) / 1e3; };
  fail(Fault::memory_limit, "The problem needs about ", megabytes(bytes), " MB of memory",
       circumstance, ", and the limit is ", megabytes(std::max(limit, 0.0)), " MB.");
}

void* allocate_counted(Index bytes) {
  if (current_ledger != nullptr) current_ledger->take(bytes);
  void* memory = take_from_system(bytes);
  if (memory != nullptr) return memory;
  if (current_ledger != nullptr) current_ledger->give_back(bytes);
  throw std::bad_alloc();
}

void free_counted(void* memory, Index bytes) noexcept {
  if (current_ledger != nullptr) current_ledger->give_back(bytes);
#ifdef PDMK_MAPS_PAGES
  if (is_mapped(bytes)) {
    munmap(memory, mapped_size(bytes));
    return;
  }
#endif
  ::operator delete(memory, line_alignment);
}

}  // namespace pdmk
