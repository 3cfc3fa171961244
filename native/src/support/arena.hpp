// Memory that tasks take piece by piece, from any thread, and that is given back all at once.
#pragma once

#include <mutex>
#include <vector>

#include "support/buffer.hpp"

namespace pdmk {

class Arena {
 public:
  // Uninitialised, and aligned to a cache line.
  template <class T>
  T* take(Index count) {
    return static_cast<T*>(take_bytes(count * Index{sizeof(T)}));
  }

  // Takes back every piece, and keeps the memory for the next.
  void rewind() { slab_ = used_ = 0; }
  void release();

 private:
  void* take_bytes(Index bytes);

  std::mutex mutex_;
  std::vector<Buffer> slabs_;
  Index slab_ = 0;
  Index used_ = 0;
};

}  // namespace pdmk
