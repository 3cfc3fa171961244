// One evaluation: steps 3 to 5 of Algorithm 1.
#pragma once

#include "solver/charges.hpp"
#include "solver/distant_modes.hpp"
#include "solver/headroom.hpp"
#include "solver/solver.hpp"

namespace pdmk {

template <int D, class Scalar>
class Evaluation {
 public:
  // Throws unless the request suits the solver and its charges can be summed.
  Evaluation(Solver<D>& solver, const Request<Scalar>& request);

  Summary run();

 private:
  static constexpr int parts = parts_of<Scalar>;

  void check_outputs() const;
  void weigh_sources(int set);

  // The steps, in order.
  void load_channels();
  void guess_headroom();
  void configure();
  std::unique_ptr<DirectSums> start_direct_sums();
  void sum_far_field();
  void add_difference_kernels();
  bool admit_coincidences(Index sides);
  bool confirm_headroom();
  void sum_distant_modes();
  Summary store();

  void load_set(int set, double* arrays, Index channel_stride);
  double store_set(int set);
  const BoxKernel<D>* box_kernel();
  // The constant potential of a unit charge that neither the grid nor the near field has.
  double zero_mode() const;
  Scalar net_charge(int set) const { return as<Scalar>(totals_[set].net * totals_[set].scale()); }

  Sources<D, Scalar> sources_of(int set, double scale) const {
    const auto at = [&](const Scalar* first, int size) {
      return first != nullptr ? first + tree_.source_count * size * set : nullptr;
    };
    return {tree_.cell, at(request_.charges, 1), at(request_.dipoles, D), scale};
  }
  Sources<D, Scalar> sources_of(int set) const { return sources_of(set, totals_[set].scale()); }
  bool has_dipoles() const { return request_.dipoles != nullptr; }
  const KernelSplit<D>& root_split() const { return (*splits_)[0]; }
  Channels<D> channels_of(int set) const {
    return std::span(channels_).subspan(parts * set, parts);
  }
  const Accuracy& accuracy() const { return solver_.configuration_.accuracy; }
  // The caller's potential for each unit of a set's.
  double potential_unit(int set) const;
  // The slot of each point, by the caller's number; null where nothing needs it.
  const std::uint32_t* slot_of();

  Solver<D>& solver_;
  const Tree<D>& tree_;
  Storage<D>& storage_;
  Executor& executor_;
  const Request<Scalar>& request_;
  Output output_;
  Green<D> green_;
  Cell<D> padded_;
  Bloch<D> bloch_;
  List<ChargeTotals> totals_;  // by set
  std::optional<LevelSplits<D>> splits_;
  List<Field<D>> channels_;
  List<Matrix<D>> virials_;        // by channel
  List<DistantField<D>> distant_;  // by set, if the points are squeezed
  Index coincident_pairs_ = 0;
  std::optional<Headroom<D>> headroom_;
  double gain_ = 1;  // that is spent
};

}  // namespace pdmk
