// What a slot of the tree does. Targets only receive, and images only emit. Sources emit, and
// receive too unless the targets alone are wanted.
#pragma once

#include <array>

namespace pdmk {

// In the order in which the slots are laid out.
enum class Role { target, source, image };
inline constexpr int role_count = 3;
inline constexpr std::array<Role, role_count> roles{Role::target, Role::source, Role::image};

template <class T>
struct ByRole {
  std::array<T, role_count> values;

  T& operator[](Role role) { return values[static_cast<int>(role)]; }
  const T& operator[](Role role) const { return values[static_cast<int>(role)]; }
};

}  // namespace pdmk
