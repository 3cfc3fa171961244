// Aligned, uninitialised storage that only grows, so that a steady loop touches no fresh pages.
#pragma once

#include <cstddef>
#include <memory>
#include <new>

#include "support/geometry.hpp"

namespace pdmk {

class Buffer {
 public:
  // Room for count values. The contents are lost if the buffer has to grow.
  template <class T>
  T* reserve(Index count) {
    reserve_bytes(count, sizeof(T));
    return data<T>();
  }

  template <class T>
  T* data() const {
    return static_cast<T*>(memory_.get());
  }

 private:
  struct Release {
    std::align_val_t alignment;
    void operator()(void* memory) const { ::operator delete(memory, alignment); }
  };

  void reserve_bytes(Index count, Index size);

  std::unique_ptr<void, Release> memory_{nullptr, Release{}};
  Index bytes_ = 0;
};

}  // namespace pdmk
