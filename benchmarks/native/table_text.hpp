// Puts new numbers into the source of the two tables, and leaves the rest of it as it is.
#pragma once

#include <algorithm>
#include <array>
#include <cstdio>
#include <stdexcept>
#include <string>
#include <vector>

#include "envelope.hpp"

namespace pdmk::testing {

inline std::string figures(double value) {
  char text[32];
  std::snprintf(text, sizeof text, "%.4g", value);
  return text;
}

inline std::string rule_text(const MarginRule& rule) {
  std::string text = "{" + figures(rule.constant);
  if (rule.per_digit > 0 || rule.least > 0) text += ", " + figures(rule.per_digit);
  if (rule.least > 0) text += ", " + figures(rule.least);
  return text + "}";
}

// Where the words end.
inline std::size_t after(const std::string& source, const std::string& words,
                         std::size_t from = 0) {
  const std::size_t place = source.find(words, from);
  if (place == std::string::npos)
    throw std::runtime_error("The table's source has no \"" + words + "\".");
  return place + words.size();
}

inline std::string with_cost(std::string source, const std::string& name, double value) {
  const std::size_t begin = after(source, "double " + name + " = ");
  return source.replace(begin, after(source, ";", begin) - 1 - begin, figures(value));
}

// In 2D and then in 3D, for each output. An empty rule keeps the one that is there.
struct RuleRow {
  std::string name;
  std::array<std::string, 6> rules;
};

inline std::string with_rules(std::string source, std::vector<RuleRow> rows) {
  const auto begin_of = [&](const RuleRow& row) {
    return after(source, "{&Margins::" + row.name + ",");
  };
  std::size_t name_width = 0;
  std::array<std::size_t, 6> widths{};
  for (RuleRow& row : rows) {
    name_width = std::max(name_width, row.name.size());
    std::size_t end = begin_of(row);
    for (std::size_t i = 0; i < widths.size(); ++i) {
      end = after(source, "}", after(source, "{", end));
      const std::size_t begin = source.rfind('{', end - 1);
      if (row.rules[i].empty()) row.rules[i] = source.substr(begin, end - begin);
      widths[i] = std::max(widths[i], row.rules[i].size());
    }
  }
  for (const RuleRow& row : rows) {
    std::string line = std::string(name_width - row.name.size(), ' ') + " {{" + row.rules[0];
    for (std::size_t i = 1; i < widths.size(); ++i) {
      const std::string padding(widths[i - 1] - row.rules[i - 1].size() + 1, ' ');
      line += (i == 3 ? "}," + padding + "{" : "," + padding) + row.rules[i];
    }
    const std::size_t begin = begin_of(row);
    source.replace(begin, after(source, "}}}},", begin) - begin, line + "}}},");
  }
  return source;
}

}  // namespace pdmk::testing
