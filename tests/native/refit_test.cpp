// The measurements and arithmetic of "bench refit", and its rewriting of the tables.
#include <gtest/gtest.h>

#include "../../benchmarks/native/least_squares.hpp"
#include "../../benchmarks/native/margin_inputs.hpp"
#include "../../benchmarks/native/margin_trial.hpp"
#include "../../benchmarks/native/table_text.hpp"

namespace pdmk::testing {
namespace {

TEST(Refit, RecoversCostsAndKeepsThoseItCannotTell) {
  // The third count is twice the second, and the fourth is never met.
  std::vector<Timing> timings;
  for (const double n : {1, 3, 10, 40}) timings.push_back({{1, n, 2 * n, 0}, 5 + 7 * n});
  const CostFit fit(timings, {1, 1, 1, 9});
  EXPECT_NEAR(fit.costs()[0], 5, 1e-9);
  EXPECT_NEAR(fit.costs()[1] + 2 * fit.costs()[2], 7, 1e-9);
  EXPECT_NE(fit.is_held(1), fit.is_held(2));
  EXPECT_EQ(fit.costs()[fit.is_held(1) ? 1 : 2], 1);
  EXPECT_TRUE(fit.is_held(3));
  EXPECT_EQ(fit.costs()[3], 9);
}

TEST(Refit, MinimisesRelativeErrorsWithNoNegativeCost) {
  // Without the bound, the costs would be 1.25 and -0.25.
  const CostFit fit({{{1, 1}, 1}, {{100, 0}, 125}}, {1, 1});
  EXPECT_FALSE(fit.is_held(1));
  EXPECT_EQ(fit.costs()[1], 0);
  EXPECT_NEAR(fit.costs()[0], (1 + 0.8) / (1 + 0.8 * 0.8), 1e-9);
}

TEST(Refit, FindsTheLowestRuleAboveTheNeeds) {
  EXPECT_EQ(rule_text(rule_above({{2, 2.41}, {7, 1}, {12, 2.41}})), "{2.5}");
  EXPECT_EQ(rule_text(rule_above({{2, 4}, {4, 1}, {6, 6}, {13, 9.5}})), "{3, 0.5}");
  EXPECT_EQ(rule_text(rule_above({{2, 30}, {5, 40}, {12, 96}})), "{0, 8, 30}");
}

TEST(Refit, RewritesOnlyTheNumbersThatAreNew) {
  EXPECT_EQ(with_cost("double uncached_tile = 1; double tile = 2;  // why", "tile", 0.123456),
            "double uncached_tile = 1; double tile = 0.1235;  // why");
  EXPECT_THROW(with_cost("double tile = 2;", "group", 1), std::runtime_error);
  const std::string first =
      "first[] = {\n"
      "{&Margins::fit, {{{1}, {2}, {0, 3}}, {{4}, {5}, {6}}}},\n"
      "{&Margins::pair, {{{1}, {2}, {3}}, {{4}, {5}, {6}}}},\n";
  const std::string second = "second[] = {\n{&Margins::fit, {{1}, {2}}},\n";
  EXPECT_EQ(
      with_rules(first + second, "first",
                 {{"fit", {"{10}", "", "", "", "", ""}}, {"pair", {"", "", "", "", "", "{0, 7}"}}}),
      "first[] = {\n"
      "{&Margins::fit,  {{{10}, {2}, {0, 3}}, {{4}, {5}, {6}}}},\n"
      "{&Margins::pair, {{{1},  {2}, {3}},    {{4}, {5}, {0, 7}}}},\n" +
          second);
  EXPECT_EQ(with_rules(first + second, "second", {{"fit", {"", "{0, 9}"}}}),
            first + "second[] = {\n{&Margins::fit, {{1}, {0, 9}}},\n");
}

// The current table keeps the promise on this input, where that of charges is ten times too small.
template <int D>
void expect_hard_case(const System<D>& system, double cutoff, const Source& source) {
  SCOPED_TRACE(source.name);
  const Solution<D> exact = exact_solution(system, 1, true);
  double largest_factor = 0;
  for (const double tolerance : {1e-4, 1e-5, 1e-6, 1e-7, 1e-8}) {
    Settings settings;
    settings.tolerance = tolerance;
    settings.cutoff = cutoff;
    settings.leaf_size = 100 * system.size();
    settings.expected_output = Output::hessian;
    settings.expects_dipoles = !system.dipoles.empty();
    const Trial<D> trial(system, exact, settings, 20);
    EXPECT_LT(trial.total_error(), 1) << tolerance;
    largest_factor = std::max(largest_factor,
                              trial.need(source, 1).value_or(Need{}).margin /
                                  calibrated_margins(D, Output::gradient, tolerance).*source.field);
  }
  EXPECT_GT(largest_factor, 10);
}

TEST(Refit, FindsTheHardCasesOfMultipolesWithinTheirMargins) {
  constexpr double past_a_shell = 3.2;
  expect_hard_case(rock_salt<3>(4), past_a_shell, sources[0]);
  const System<2> head_to_head =
      with_dipoles<2>(bare_lattice<2>(24, rock_salt<2>(1).basis), 24, {1, 0}, 1);
  expect_hard_case(head_to_head, 3, sources[1]);
}

}  // namespace
}  // namespace pdmk::testing
