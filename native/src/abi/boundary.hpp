// What every entry point does: check its arguments, hold the solver, and let no exception out.
#pragma once

#include <atomic>
#include <cstdint>
#include <variant>

#include "abi/structs.hpp"
#include "pdmk.h"
#include "solver/solver.hpp"
#include "support/error.hpp"
#include "support/floating_point.hpp"

struct pdmk_solver {
  template <int D>
  pdmk_solver(std::integral_constant<int, D>, const pdmk::Settings& given, pdmk::Ranks ranks)
      : solver(std::in_place_type<pdmk::Solver<D>>, given, std::move(ranks)) {}

  std::variant<pdmk::Solver<2>, pdmk::Solver<3>> solver;
  std::atomic<bool> busy = false;
};

namespace pdmk::boundary {

// Records the message of the exception in flight for pdmk_last_error, and returns its status.
pdmk_status status_of_current_exception() noexcept;
Fault fault_of(pdmk_status status);

template <class Body>
pdmk_status guarded(Body body) noexcept {
  const DefaultFloatingPoint environment;
  // This may be a call from another solver's callback.
  const MemoryLedger::Scope unbooked(nullptr);
  try {
    body();
    return PDMK_OK;
  } catch (...) {
    return status_of_current_exception();
  }
}

inline void acquire(pdmk_solver& handle) {
  if (handle.busy.exchange(true)) {
    fail(Fault::invalid_state, "The solver is in use by another call; it serves one at a time.");
  }
}

// Calls body with the Solver<D> inside the handle.
template <class Body>
pdmk_status with_solver(pdmk_solver* handle, Body body) noexcept {
  bool acquired = false;
  const pdmk_status status = guarded([&] {
    require(handle != nullptr, "The solver is null.");
    acquire(*handle);
    acquired = true;
    std::visit(body, handle->solver);
  });
  if (acquired) handle->busy = false;
  return status;
}

// The calls that all ranks make together.
enum class Call {
  share_status,
  create,
  set_cell,
  set_points,
  set_bloch,
  set_pairs,
  evaluate,
  evaluate_complex
};

template <class Body>
pdmk_status on_all_ranks(pdmk_solver* handle, Call call, Body body) noexcept {
  return with_solver(handle, [&](auto& core) {
    core.ranks().enter(static_cast<int>(call));
    core.ranks().together([&] { body(core); });
  });
}

inline void require_array(Index count, const void* values, const char* name) {
  require(count >= 0, "The count of the ", name, " is negative: ", count, ".");
  require(count < Index{1} << 40, "The count of the ", name, " is too large: ", count, ".");
  require(count == 0 || values != nullptr, "The array of the ", name, " is null.");
}

}  // namespace pdmk::boundary
