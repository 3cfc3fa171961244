// What the operating system lets this process use.
#pragma once

#include <cstddef>

namespace pdmk {

// Processes with one host share its memory, and with one affinity too its processors.
struct Seat {
  std::size_t host;
  std::size_t affinity;

  bool operator==(const Seat&) const = default;
};

Seat seat();

int available_processors();

// In bytes: most of the machine's or container's memory, or the unused address space if less.
double available_memory();

}  // namespace pdmk
