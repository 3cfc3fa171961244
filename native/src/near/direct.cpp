#include "near/direct.hpp"

#include <new>
#include <optional>

#include "near/leaf_sums.hpp"

namespace pdmk {
namespace {

template <int D, class Real>
class BlockSums final : public DirectSums {
 public:
  BlockSums(const DirectProblem<D>& problem, DirectStorage<D>& storage, Executor& executor)
      : tree_(problem.tree),
        all_channels_(problem.channels),
        problem_(problem),
        storage_(storage),
        executor_(executor),
        wave_(std::min(executor.wave_size(), std::ssize(tree_.blocks))) {
    for (const auto& split : problem.splits.distinct)
      residuals_.emplace_back(*split, problem.pair_tolerance);
    storage.clusters.build(tree_, lanes<Real>, executor);
    select_channels(0);
    storage.shells.rewind();
    first_wave_.emplace(executor, Stage::direct, std::ssize(wave_),
                        [this](Index task, int worker) { sum_block(task, task, worker); });
  }

  Index finish() override {
    const Index blocks = std::ssize(tree_.blocks);
    const Index channels = std::ssize(all_channels_);
    executor_.expect_progress(0, 0);
    first_wave_->finish();
    first_wave_.reset();
    remove_self_terms();
    Index coincident_sides = 0;
    for (Index channel = 0; channel < channels; channel += std::ssize(problem_.channels)) {
      select_channels(channel);
      coincident_sides = 0;
      for (Index first = 0; first < blocks; first += std::ssize(wave_)) {
        const Index count = std::min(std::ssize(wave_), blocks - first);
        const auto fraction = [&](Index block) {
          return (channel + 1.0 * std::ssize(problem_.channels) * block / blocks) / channels;
        };
        executor_.expect_progress(fraction(first), fraction(first + count));
        if (channel > 0 || first > 0) sum_wave(first, count);
        coincident_sides += add_wave(count);
      }
    }
    const double values = problem_.output.values(D);
    executor_.count_traffic(sizeof(double) * (tree_.slots() * (D + channels) +
                                              4 * tree_.receiving_slots() * channels * values));
    return coincident_sides;
  }

 private:
  struct alignas(cache_line) Private {
    Shell<Real> packed;
    ExactSums<D> exact;
  };

  void select_channels(Index first) {
    const Index rest = std::ssize(all_channels_) - first;
    const Index passes =
        divide_up(rest, channels_per_pass(problem_.output.derivatives, problem_.has_multipoles()));
    problem_.channels = all_channels_.subspan(first, divide_up(rest, passes));
  }

  void sum_wave(Index first, Index count) {
    storage_.shells.rewind();
    executor_.for_each(count,
                       [&](Index task, int worker) { sum_block(first + task, task, worker); });
  }

  void sum_block(Index block, Index place, int worker) {
    Private& sums = wave_[place];
    const Index channels = std::ssize(problem_.channels);
    const int values = problem_.output.values(D);
    sums.packed.start(storage_.shells, channels, skips_potential() ? 1 : 0, values);
    sums.exact.shell.start(storage_.shells, channels, 0, values);
    sums.exact.virials = {};
    sums.exact.coincident_sides = 0;
    (this->*choose_pass())(tree_.blocks[block], sums, worker);
    sums.packed.finish();
    sums.exact.shell.finish();
  }

  // Only the plainest pass gains enough by that to have a kernel for it.
  bool skips_potential() const {
    return !problem_.output.has_potential && !problem_.has_multipoles() &&
           problem_.channels.size() == 1;
  }

  auto choose_pass() const {
    if (skips_potential()) return &BlockSums::run_pass<1, Carries::charge, 1>;
    const int derivatives = problem_.output.derivatives;
    if (problem_.has_multipoles()) {
      return derivatives == 1 ? &BlockSums::run_pass<1, Carries::multipoles>
                              : &BlockSums::run_pass<2, Carries::multipoles>;
    }
    if (problem_.channels.size() > 1) {
      return derivatives == 0 ? &BlockSums::run_pass<0, Carries::charges>
                              : &BlockSums::run_pass<1, Carries::charges>;
    }
    return derivatives == 0 ? &BlockSums::run_pass<0, Carries::charge>
                            : &BlockSums::run_pass<1, Carries::charge>;
  }

  template <int Derivatives, Carries Sources, int FirstValue = 0>
  void run_pass(const Block& block, Private& sums, int worker) {
    // Too large for some threads' stacks.
    using Leaves = LeafSums<PairPass<D, Real, Derivatives, Sources, FirstValue>>;
    static_assert(std::is_trivially_destructible_v<Leaves>);
    Leaves& leaves = *new (executor_.scratch<Leaves>(worker, 1)) Leaves(
        problem_, residuals_, storage_.clusters, sums.packed, sums.exact, executor_, worker);
    for_families(tree_, block.level, block.boxes,
                 [&](const Family<D>& family) { leaves.add(family); });
    for (int c = 0; problem_.output.has_virial && c < std::ssize(problem_.channels); ++c) {
      add_scaled(sums.exact.virials[c], 1, leaves.virial(c));
    }
  }

  Index add_wave(Index count) {
    const std::span<const Private> wave = std::span(wave_).first(count);
    const auto packed_units = [&](int level) {
      return LeafCoordinates<Real>::template units<D>(tree_.levels[level].side,
                                                      problem_.has_multipoles());
    };
    // Each task owns the slots of some blocks.
    const Index blocks = std::ssize(tree_.blocks);
    executor_.for_ranges(blocks, executor_.share_of(blocks), [&](Index begin, Index end, int) {
      for (const Role role : roles) {
        const Range owned{tree_.blocks[begin].slots[role].begin,
                          tree_.blocks[end - 1].slots[role].end};
        if (!tree_.receives(role) || owned.empty()) continue;
        for (const Private& sums : wave) {
          sums.packed.add_to(problem_.channels, owned, packed_units);
          sums.exact.shell.add_to(problem_.channels, owned, [](int) { return SumUnits{1, 1, 1}; });
        }
      }
    });
    Index coincident_sides = 0;
    for (const Private& sums : wave) {
      coincident_sides += sums.exact.coincident_sides;
      for (int c = 0; problem_.output.has_virial && c < std::ssize(problem_.channels); ++c) {
        add_scaled(*problem_.channels[c].virial, 1, sums.exact.virials[c]);
      }
    }
    return coincident_sides;
  }

  void remove_self_terms() {
    if (!tree_.sources_receive) return;
    std::vector<RadialDerivatives> by_level(tree_.levels.size());
    for (int level = 0; level < std::ssize(by_level); ++level)
      by_level[level] = scaled_residual(problem_, level, 0, 0);
    executor_.for_each(std::ssize(tree_.blocks), [&](Index block, int) {
      const auto remove = [&](int level, Range slots) {
        const auto add = [&](double factor, const double* strengths, double* values) {
          for (Index i = slots.begin; i < slots.end; i += lanes<double>) {
            add_first(slots.end - i, load(strengths + i) * splat(factor), values + i);
          }
        };
        // What is left of add_field at no separation.
        const RadialDerivatives& g = by_level[level];
        for (const Field<D>& field : all_channels_) {
          if (problem_.output.has_potential) add(g[0], field.charge, field.potential());
          for (int k = 0; k < D; ++k) {
            if (field.has_dipoles()) add(g[1], field.dipole[k], field.gradient(k));
            if (problem_.output.derivatives > 1) add(-g[1], field.charge, field.hessian(k, k));
          }
        }
      };
      const Block& whole = tree_.blocks[block];
      if (tree_.levels[whole.level].splits.empty())
        return remove(whole.level, whole.slots[Role::source]);
      tree_.for_leaves(whole, [&](int level, std::int32_t leaf) {
        remove(level, tree_.levels[level].boxes[leaf].slots[Role::source]);
      });
    });
  }

  const Tree<D>& tree_;
  Channels<D> all_channels_;
  DirectProblem<D> problem_;                       // with the channels of the pass in hand
  std::vector<ResidualPacks<D, Real>> residuals_;  // of the distinct splits
  DirectStorage<D>& storage_;
  Executor& executor_;
  List<Private> wave_;
  // Last, so that it ends before what its tasks use.
  std::optional<Executor::Background> first_wave_;
};

}  // namespace

template <int D, class Real>
std::unique_ptr<DirectSums> start_direct_sums(const DirectProblem<D>& problem,
                                              DirectStorage<D>& storage, Executor& executor) {
  return std::make_unique<BlockSums<D, Real>>(problem, storage, executor);
}

#define PDMK_INSTANTIATE(D, Real)                                                          \
  template std::unique_ptr<DirectSums> start_direct_sums<D, Real>(const DirectProblem<D>&, \
                                                                  DirectStorage<D>&, Executor&);
PDMK_INSTANTIATE(2, float)
PDMK_INSTANTIATE(2, double)
PDMK_INSTANTIATE(3, float)
PDMK_INSTANTIATE(3, double)
#undef PDMK_INSTANTIATE

}  // namespace pdmk
