#include "plan/margins.hpp"

#include <algorithm>

namespace pdmk {
namespace {

// Each derivative, in space or of the transform, multiplies an error by about the bandwidth, and so
// by the digits asked for.
struct Rule {
  double constant;
  double per_digit = 0;
  double least = 0;

  double at(double digits) const { return std::max(least, constant + per_digit * digits); }
};

struct MarginRow {
  double Margins::*source;
  Rule rules[2][3];  // in 2D and in 3D; for potentials, gradients and the virial
};

// Only the downward proxies are differentiated, and at a box's faces a Chebyshev term's slope is
// the square of its degree.
// clang-format off
constexpr MarginRow margin_table[] = {
    {&Margins::split,          {{{1.2}, {2.5},      {0, 5}},     {{2.5}, {3.5, 0.25}, {0, 7}}}},
    {&Margins::alias,          {{{30},  {0, 8, 30}, {0, 8, 30}}, {{18},  {0, 10, 18}, {0, 10, 18}}}},
    {&Margins::fit,            {{{80},  {20},       {80}},       {{30},  {12},        {24}}}},
    {&Margins::upward,         {{{4},   {8},        {8}},        {{3},   {14},        {14}}}},
    {&Margins::downward,       {{{4},   {0, 8},     {0, 8}},     {{3},   {0, 16},     {0, 16}}}},
    {&Margins::pair,           {{{80},  {80},       {80}},       {{25},  {25},        {25}}}},
    {&Margins::rounding,       {{{40},  {40},       {40}},       {{40},  {40},        {40}}}},
    {&Margins::proxy_rounding, {{{24},  {24},       {24}},       {{20},  {20},        {20}}}},
    {&Margins::grid_rounding,  {{{4},   {6},        {6}},        {{4},   {6},         {6}}}},
};
// clang-format on

}  // namespace

Margins calibrated_margins(int dimension, Output output, double tolerance) {
  Margins margins{};
  for (const MarginRow& row : margin_table) {
    margins.*row.source =
        row.rules[dimension - 2][static_cast<int>(output)].at(-std::log10(tolerance));
  }
  return margins;
}

}  // namespace pdmk
