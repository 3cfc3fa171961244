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

struct MultipoleRow {
  double Margins::*source;
  Rule factors[5];  // for dipoles, for Hessians and for both; then the last two with the virial
};

// A crystal with a shell of neighbours at the residual's edge sets the split's factors, and layers
// of dipoles head to head, whose Hessians vanish, those of aliasing. Chains of dipoles set those of
// a pair, since their energy and virial are far above what their potentials suggest.
// clang-format off
constexpr MultipoleRow multipole_table[] = {
    {&Margins::split,          {{40, 14},     {0, 28},  {0, 1100}, {0, 3.3},  {0, 220}}},
    {&Margins::alias,          {{0, 3.3, 20}, {0, 5.9}, {0, 1000}, {0, 13},   {0, 2000}}},
    {&Margins::fit,            {{0, 0.7, 3},  {4.3},    {1},       {1.8},     {1.3}}},
    {&Margins::upward,         {{0, 1.8},     {2.2},    {0, 60},   {3.2},     {0, 190}}},
    {&Margins::downward,       {{1},          {0, 8.1}, {0, 140},  {0, 7.9},  {0, 220}}},
    {&Margins::pair,           {{6},          {2.5},    {6},       {2.5},     {30}}},
    {&Margins::rounding,       {{5.6},        {4.6},    {14},      {5.8},     {27}}},
    {&Margins::proxy_rounding, {{2.1},        {1.8},    {39},      {1.7},     {91}}},
    {&Margins::grid_rounding,  {{1},          {1.5},    {1},       {1},       {2.1}}},
};
// clang-format on

}  // namespace

Margins calibrated_margins(int dimension, Output output, double tolerance) {
  Margins margins{};
  for (const MarginRow& row : margin_table) {
    margins.*row.source =
        row.rules[dimension - 2][output.has_virial ? 2 : std::min(output.derivatives, 1)].at(
            -std::log10(tolerance));
  }
  return margins;
}

Margins with_multipoles(Margins margins, bool has_dipoles, Output output, double tolerance) {
  const int kind =
      (has_dipoles ? 1 : 0) + (output.derivatives > 1 ? (output.has_virial ? 4 : 2) : 0);
  // The window keeps a smooth potential's value and slope exactly, but not its curvature. Charged
  // and polar bodies have much of that, and the crystals of the fit have none.
  constexpr Rule curvature{0, 40};
  const double least_alias =
      output.derivatives > 1 ? margins.alias * curvature.at(-std::log10(tolerance)) : 0;
  for (const MultipoleRow& row : multipole_table) {
    if (kind > 0) margins.*row.source *= row.factors[kind - 1].at(-std::log10(tolerance));
  }
  margins.alias = std::max(margins.alias, least_alias);
  return margins;
}

}  // namespace pdmk
