// Fits a rule of the margins' table from above.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace pdmk::testing {

// The tolerances of the promise.
inline constexpr int fewest_digits = 2;
inline constexpr int most_digits = 13;

// At a tolerance of so many digits, some input needs this margin.
struct Need {
  double digits;
  double margin;
};

// As in plan/margins.cpp.
struct MarginRule {
  double constant = 0;
  double per_digit = 0;
  double least = 0;

  double at(double digits) const { return std::max(least, constant + per_digit * digits); }
};

inline double up_to_two_figures(double value) {
  if (value == 0) return 0;
  const double unit = std::pow(10.0, std::floor(std::log10(value)) - 1);
  return std::ceil(value / unit - 1e-9) * unit;
}

// Of the rules that meet every need, the lowest over the promise's range. Work grows as the
// logarithm of a margin, so that is what is summed.
inline MarginRule rule_above(const std::vector<Need>& needs) {
  MarginRule best;
  double best_height = INFINITY;
  const auto consider = [&](double constant, double per_digit) {
    if (!(constant >= 0 && per_digit >= 0)) return;
    const MarginRule line{up_to_two_figures(constant), up_to_two_figures(per_digit)};
    MarginRule rule = line;
    for (const Need& need : needs) {
      if (need.margin > line.at(need.digits) * (1 + 1e-9))
        rule.least = std::max(rule.least, up_to_two_figures(need.margin));
    }
    constexpr double price_of_a_term = 0.3;  // so that none is added for a few percent
    double height = price_of_a_term * ((constant > 0) + (per_digit > 0) + (rule.least > 0));
    for (int digits = fewest_digits; digits <= most_digits; ++digits)
      height += std::log(rule.at(digits));
    if (height < best_height) best = rule, best_height = height;
  };
  for (const Need& need : needs) consider(need.margin, 0);
  for (const Need& need : needs) consider(0, need.margin / need.digits);
  for (const Need& first : needs) {
    for (const Need& second : needs) {
      if (second.digits <= first.digits) continue;
      const double slope = (second.margin - first.margin) / (second.digits - first.digits);
      consider(first.margin - slope * first.digits, slope);
    }
  }
  return best;
}

}  // namespace pdmk::testing
