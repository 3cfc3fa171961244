// The memory that a solver keeps between calls, so that a steady loop takes none. Any of it can be
// made again from the tree.
#pragma once

#include <optional>

#include "kernel/box_kernel.hpp"
#include "near/direct.hpp"
#include "tree/builder.hpp"

namespace pdmk {

template <int D>
struct Storage {
  BuildScratch build;
  DirectStorage<D> direct;
  Arena patches;
  std::optional<BoxKernel<D>> box_kernel;
  Buffer distant_modes;
  Buffer channels;
  Buffer staged_charges;
  Buffer dipole_component;
  Table<std::uint32_t> slot_of;  // by the caller's number; empty until something needs it

  // Holds in turn the records of the sort, the grids, and the expansions.
  Buffer& workspace() { return build.points; }

  void forget_points() {
    direct.clusters.clear();
    slot_of.reset(0);
  }
};

}  // namespace pdmk
