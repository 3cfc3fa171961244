// The one exception that the core throws on purpose. The ABI turns it into a status code.
#pragma once

#include <array>
#include <charconv>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>

namespace pdmk {

enum class Fault {
  invalid_argument,
  invalid_state,
  memory_limit,
  cancelled,
  callback_failed,
  out_of_memory,
  internal
};

class Error : public std::runtime_error {
 public:
  Error(Fault fault, const std::string& message) : std::runtime_error(message), fault_(fault) {}
  Fault fault() const { return fault_; }

 private:
  Fault fault_;
};

// Of the exception that is being handled, whose message lasts as long as that does.
inline std::pair<Fault, const char*> current_failure() noexcept {
  try {
    throw;
  } catch (const Error& error) {
    return {error.fault(), error.what()};
  } catch (const std::bad_alloc&) {
    return {Fault::out_of_memory, "The system refused to allocate the memory that was needed."};
  } catch (const std::exception& error) {
    return {Fault::internal, error.what()};
  } catch (...) {
    return {Fault::internal, "An unknown exception was thrown."};
  }
}

// Numbers go through to_chars, which no locale affects.
template <class Part>
std::string to_text(const Part& part) {
  if constexpr (std::is_floating_point_v<Part>) {
    std::array<char, 32> text{};
    char* first = text.data();
    return {first, std::to_chars(first, first + 32, part, std::chars_format::general, 6).ptr};
  } else if constexpr (std::is_integral_v<Part>) {
    return std::to_string(part);
  } else {
    return part;
  }
}

template <class... Parts>
[[noreturn]] void fail(Fault fault, const Parts&... parts) {
  throw Error(fault, (to_text(parts) + ...));
}

template <class... Parts>
void require(bool condition, const Parts&... parts) {
  if (!condition) fail(Fault::invalid_argument, parts...);
}

}  // namespace pdmk
