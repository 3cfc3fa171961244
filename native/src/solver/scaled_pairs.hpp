// Excluded and scaled pairs. The direct sums scale the close ones as they go. The others are summed
// in full, and their excess is then taken away.
#pragma once

#include <span>

#include "kernel/green.hpp"
#include "solver/assembly.hpp"
#include "solver/pair_geometry.hpp"

namespace pdmk {

template <int D>
class ScaledPairs {
 public:
  // Null scales are all zero. Keeps the old pairs if it throws. A negative source count is unknown.
  template <class Integer>
  void assign(std::span<const Integer> indices, const double* scales, Index source_count,
              Executor& executor);

  bool empty() const { return reach_.index < 0; }
  double bytes() const {
    return static_cast<double>(pairs_.size() * (sizeof(PairScale) + sizeof(Vector<D>)) +
                               global_.size() * sizeof(GlobalPair));
  }

  // Call when the points have changed.
  void forget_points() {
    located_ = false;
    survey_ = {};
  }

  // Measures each pair's gap, which the next four need.
  void locate(const Tree<D>& tree, const std::uint32_t* slot_of, const Domain<D>& domain,
              Executor& executor);

  ClosePairs close_pairs(const Tree<D>& tree) const;
  Index excluded_at_one_place() const { return survey_.excluded_sides / 2; }

  // Sensitivity::cancellation. Throws if not even double precision could keep the tolerance.
  double cancellation(const Tree<D>& tree, int order, double tolerance) const;

  struct Totals {
    double twice_energy = 0;
    Matrix<D> virial{};

    void add(const Totals& other) {
      twice_energy += other.twice_energy;
      add_scaled(virial, 1, other.virial);
    }
  };

  // Corrects the stored results. Returns this rank's part of the totals.
  template <class Scalar>
  Totals apply(const Tree<D>& tree, const std::uint32_t* slot_of, const Bloch<D>& bloch,
               Green<D> green, const Sources<D, Scalar>& sources,
               const Assembly<D, Scalar>& assembly, Executor& executor) const;

 private:
  // The pair that has the largest index.
  struct Reach {
    Index pair = 0;
    Index index = -1;
    int rank = 0;

    void require_within(Index source_count, const Ranks& ranks) const;
  };

  struct Survey {
    // The squares of what is taken away, in units of the spacing, by the order of the derivative.
    RadialDerivatives cancelled{};
    RadialDerivatives cancelled_at_piles{};
    double largest_close_gap = 0;
    Index close_sides = 0;
    Index excluded_sides = 0;  // of pairs at one place

    void add(const Survey& other);
  };

  Survey survey_range(const Tree<D>& tree, const std::uint32_t* slot_of, Index begin, Index end);
  // For a pair that may be close.
  static void survey_narrow(const PairGeometry<D>& geometry, double gap, PairScale& pair,
                            Survey& survey);

  List<PairScale> pairs_;         // each in both directions, in the order of their keys
  Table<Vector<D>> separations_;  // of each, from the nearest image
  // On ranks those are made of these, for the points that each holds.
  List<GlobalPair> global_;
  PairPartners<D> partners_;
  Reach reach_;
  Survey survey_;
  bool located_ = false;
};

}  // namespace pdmk
