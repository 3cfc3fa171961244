// The containers for whatever grows with the problem. All are booked to the solver's ledger.
#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "support/assertion.hpp"
#include "support/memory_ledger.hpp"

namespace pdmk {

// Aligned, uninitialised storage that only grows, so that a steady loop touches no fresh pages.
class Buffer {
 public:
  // Room for count values. The contents are lost if the buffer has to grow.
  template <class T>
  T* reserve(Index count) {
    if (count > bytes() / Index{sizeof(T)}) grow(count, sizeof(T));
    return data<T>();
  }

  template <class T>
  T* data() const {
    return static_cast<T*>(memory_.get());
  }

  // How far the pages are known to have been touched; whoever touches more may say so.
  Index touched_bytes = 0;

  Index bytes() const { return memory_ ? memory_.get_deleter().bytes : 0; }

 private:
  struct Release {
    Index bytes;
    void operator()(void* memory) const { free_counted(memory, bytes); }
  };

  void grow(Index count, Index size);

  std::unique_ptr<void, Release> memory_{nullptr, Release{0}};
};

// A buffer of one type, with a length. Unlike a vector's, its values may be made in parallel.
template <class T>
class Table {
 public:
  // The values are unspecified afterwards.
  void reset(Index size) {
    size_ = 0;
    storage_.reserve<T>(size);
    size_ = size;
  }

  Index size() const { return size_; }
  bool empty() const { return size_ == 0; }
  T* begin() { return storage_.data<T>(); }
  const T* begin() const { return storage_.data<T>(); }
  const T* end() const { return begin() + size_; }

  T& operator[](Index i) {
    PDMK_ASSERT(i >= 0 && i < size_);
    return begin()[i];
  }
  const T& operator[](Index i) const {
    PDMK_ASSERT(i >= 0 && i < size_);
    return begin()[i];
  }

 private:
  Buffer storage_;
  Index size_ = 0;
};

// Uninitialised values that last for one step of a call.
template <class T>
class Transient : public std::span<T> {
 public:
  explicit Transient(Index count)
      : std::span<T>(static_cast<T*>(allocate_counted(count * sizeof(T))), count) {}
  Transient(const Transient&) = delete;
  Transient& operator=(const Transient&) = delete;
  ~Transient() { free_counted(this->data(), this->size_bytes()); }
};

template <class T>
struct CountedAllocator {
  using value_type = T;

  CountedAllocator() = default;
  template <class Other>
  explicit CountedAllocator(const CountedAllocator<Other>&) {}

  T* allocate(std::size_t count) { return static_cast<T*>(allocate_counted(count * sizeof(T))); }
  void deallocate(T* values, std::size_t count) { free_counted(values, count * sizeof(T)); }
  bool operator==(const CountedAllocator&) const = default;
};

template <class T>
using List = std::vector<T, CountedAllocator<T>>;

}  // namespace pdmk
