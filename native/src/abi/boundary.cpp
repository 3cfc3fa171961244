#include "abi/boundary.hpp"

#include <algorithm>
#include <array>
#include <string_view>

namespace pdmk::boundary {
namespace {

// A plain array: recording a failed allocation must not allocate.
thread_local std::array<char, 512> last_error{};

pdmk_status record(pdmk_status status, std::string_view message) {
  last_error[message.copy(last_error.data(), last_error.size() - 1)] = '\0';
  return status;
}

pdmk_status status_of(Fault fault) {
  switch (fault) {
    case Fault::invalid_argument:
      return PDMK_INVALID_ARGUMENT;
    case Fault::invalid_state:
      return PDMK_INVALID_STATE;
    case Fault::memory_limit:
      return PDMK_MEMORY_LIMIT;
    case Fault::cancelled:
      return PDMK_CANCELLED;
    case Fault::callback_failed:
      return PDMK_CALLBACK_FAILED;
    case Fault::out_of_memory:
      return PDMK_OUT_OF_MEMORY;
    case Fault::internal:
      break;
  }
  return PDMK_INTERNAL_ERROR;
}

}  // namespace

pdmk_status status_of_current_exception() noexcept {
  const auto [fault, message] = current_failure();
  return record(status_of(fault), message);
}

Fault fault_of(pdmk_status status) {
  auto fault = Fault::invalid_argument;
  while (fault != Fault::internal && status_of(fault) != status)
    fault = static_cast<Fault>(static_cast<int>(fault) + 1);
  return fault;
}

}  // namespace pdmk::boundary

const char* pdmk_last_error(void) { return pdmk::boundary::last_error.data(); }
