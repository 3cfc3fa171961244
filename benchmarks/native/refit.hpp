// "bench refit": measures a table of fitted numbers anew, and prints it beside the current one.
#pragma once

#include <cstddef>
#include <span>
#include <string>

namespace pdmk::testing {

// Each takes the source of its table, and returns it with the new numbers.
std::string refit_margins(std::string source, bool is_quick);
std::string refit_multipoles(std::string source, bool is_quick);
std::string refit_costs(std::string source, bool is_quick);

// Of the program's own arguments, the second of which is "refit".
void refit(std::span<char* const> arguments);

// For a table that holds only doubles.
template <class Table, class Entry, std::size_t count>
constexpr bool lists_each_field_once(const Entry (&entries)[count]) {
  Table table{};
  for (std::size_t i = 0; i < count; ++i) table.*entries[i].field = static_cast<double>(i);
  for (std::size_t i = 0; i < count; ++i) {
    if (table.*entries[i].field != static_cast<double>(i)) return false;
  }
  return sizeof(Table) == count * sizeof(double);
}

}  // namespace pdmk::testing
