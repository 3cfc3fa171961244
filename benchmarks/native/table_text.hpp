// Puts new numbers into the source of the tables, and leaves the rest of it as it is.
#pragma once

#include <algorithm>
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

// A rule for each column. An empty one keeps the rule that is there.
struct RuleRow {
  std::string name;
  std::vector<std::string> rules;
};

inline std::string with_rules(std::string source, const std::string& table,
                              const std::vector<RuleRow>& rows) {
  const auto begin_of = [&](const RuleRow& row) {
    return after(source, "{&Margins::" + row.name + ",", after(source, table + "[]"));
  };
  // Column by column, each row's rule is replaced and the next one is lined up.
  for (std::size_t column = 0; column < rows.front().rules.size(); ++column) {
    const auto rule_of = [&](const RuleRow& row) {
      std::size_t end = begin_of(row);
      for (std::size_t i = 0; i <= column; ++i) end = after(source, "}", after(source, "{", end));
      return std::pair{source.rfind('{', end - 1), end};
    };
    const auto comma_of = [&](const RuleRow& row) { return source.rfind(',', rule_of(row).first); };
    const auto indent_of = [&](const RuleRow& row) {
      return comma_of(row) - source.rfind("{&", comma_of(row));
    };
    std::size_t widest = 0;
    for (const RuleRow& row : rows) widest = std::max(widest, indent_of(row));
    for (const RuleRow& row : rows) {
      const auto [begin, end] = rule_of(row);
      if (!row.rules[column].empty()) source.replace(begin, end - begin, row.rules[column]);
      const std::size_t gap = comma_of(row) + 1;
      source.replace(gap, source.find('{', gap) - gap, widest - indent_of(row) + 1, ' ');
    }
  }
  return source;
}

}  // namespace pdmk::testing
