// The caller's structs, which may be of an earlier release and so shorter than ours.
#pragma once

#include <algorithm>
#include <array>
#include <cstring>

#include "pdmk.h"
#include "support/error.hpp"
#include "support/geometry.hpp"

namespace pdmk::boundary {

// A struct's name, and the sizes that it had before its present one.
template <std::size_t Count>
struct History {
  const char* name;
  std::array<Index, Count> sizes;
};

constexpr auto history(const pdmk_options*) { return History<1>{"pdmk_options", {64}}; }
constexpr auto history(const pdmk_frame*) { return History<1>{"pdmk_frame", {160}}; }
constexpr auto history(const pdmk_callbacks*) { return History<1>{"pdmk_callbacks", {48}}; }
constexpr auto history(const pdmk_results*) { return History<1>{"pdmk_results", {88}}; }
constexpr auto history(const pdmk_plan*) { return History<1>{"pdmk_plan", {344}}; }
constexpr auto history(const pdmk_box*) { return History<1>{"pdmk_box", {64}}; }
constexpr auto history(const pdmk_transport*) { return History<0>{"pdmk_transport", {}}; }
constexpr auto history(const pdmk_usage*) { return History<0>{"pdmk_usage", {}}; }

// Read as bytes, because an array of an earlier release's structs is no array of ours.
template <class Struct>
Index checked_size(const Struct* given) {
  const auto [name, sizes] = history(given);
  require(given != nullptr, "The ", name, " is null.");
  Index size = 0;
  std::memcpy(&size, given, sizeof size);
  require(size == sizeof(Struct) || std::find(sizes.begin(), sizes.end(), size) != sizes.end(),
          "The struct_size of the ", name, " is ", size, ", but this library knows it as ",
          sizeof(Struct), " bytes",
          size > Index{sizeof(Struct)} ? ". The program may have a later release's header." : ".");
  return size;
}

// The fields that the caller lacks are zero, which asks for their defaults.
template <class Struct>
Struct read_struct(const Struct* given) {
  Struct whole{};
  std::memcpy(&whole, given, checked_size(given));
  return whole;
}

// Writes as many bytes as the struct's own size says.
template <class Struct>
void write_struct(const Struct& whole, void* to) {
  std::memcpy(to, &whole, whole.struct_size);
}

}  // namespace pdmk::boundary
