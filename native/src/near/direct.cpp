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
        residual_(problem.split, problem.pair_tolerance),
        storage_(storage),
        executor_(executor),
        wave_(std::min(executor.wave_size(), std::ssize(tree_.blocks))) {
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
    const double values = values_per_slot(D, problem_.output);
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
    const Index passes = divide_up(rest, channels_per_pass(problem_.output));
    problem_.channels = all_channels_.subspan(first, divide_up(rest, passes));
  }

  void sum_wave(Index first, Index count) {
    storage_.shells.rewind();
    executor_.for_each(count,
                       [&](Index task, int worker) { sum_block(first + task, task, worker); });
  }

  void sum_block(Index block, Index place, int worker) {
    Private& sums = wave_[place];
    const int rows =
        static_cast<int>(problem_.channels.size()) * values_per_slot(D, problem_.output);
    sums.packed.start(storage_.shells, rows);
    sums.exact.shell.start(storage_.shells, rows);
    sums.exact.virials = {};
    sums.exact.coincident_sides = 0;
    const bool many = problem_.channels.size() > 1;
    const auto pass =
        problem_.output == Output::potential
            ? (many ? &BlockSums::run_pass<false, true> : &BlockSums::run_pass<false, false>)
            : (many ? &BlockSums::run_pass<true, true> : &BlockSums::run_pass<true, false>);
    (this->*pass)(tree_.blocks[block], sums, worker);
    sums.packed.finish();
    sums.exact.shell.finish();
  }

  template <bool WithGradient, bool ManyChannels>
  void run_pass(const Block& block, Private& sums, int worker) {
    // Too large for some threads' stacks.
    using Leaves = LeafSums<PairPass<D, Real, WithGradient, ManyChannels>>;
    static_assert(std::is_trivially_destructible_v<Leaves>);
    Leaves& leaves = *new (executor_.scratch<Leaves>(worker, 1)) Leaves(
        problem_, residual_, storage_.clusters, sums.packed, sums.exact, executor_, worker);
    tree_.for_leaves(block, [&](int level, std::int32_t leaf) { leaves.add(level, leaf); });
    for (int c = 0; problem_.output == Output::virial && c < std::ssize(problem_.channels); ++c) {
      add_scaled(sums.exact.virials[c], 1, leaves.virial(c));
    }
  }

  Index add_wave(Index count) {
    const std::span<const Private> wave = std::span(wave_).first(count);
    const auto packed_units = [&](int level) {
      return LeafCoordinates<Real>::template units<D>(tree_.levels[level].side);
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
          sums.exact.shell.add_to(problem_.channels, owned, [](int) { return SumUnits{}; });
        }
      }
    });
    Index coincident_sides = 0;
    for (const Private& sums : wave) {
      coincident_sides += sums.exact.coincident_sides;
      for (int c = 0; problem_.output == Output::virial && c < std::ssize(problem_.channels); ++c) {
        add_scaled(*problem_.channels[c].virial, 1, sums.exact.virials[c]);
      }
    }
    return coincident_sides;
  }

  void remove_self_terms() {
    if (!tree_.sources_receive) return;
    std::vector<double> by_level;
    for (const Level<D>& level : tree_.levels)
      by_level.push_back(self_potential(problem_, level.side));
    executor_.for_each(std::ssize(tree_.blocks), [&](Index block, int) {
      tree_.for_leaves(tree_.blocks[block], [&](int level, std::int32_t leaf) {
        const Range slots = tree_.levels[level].boxes[leaf].slots[Role::source];
        for (const Field<D>& field : all_channels_) {
          for (Index i = slots.begin; i < slots.end; i += lanes<double>) {
            add_first(slots.end - i, load(field.charge + i) * splat(-by_level[level]),
                      field.potential + i);
          }
        }
      });
    });
  }

  const Tree<D>& tree_;
  Channels<D> all_channels_;
  DirectProblem<D> problem_;  // with the channels of the pass in hand
  ResidualPacks<D, Real> residual_;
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
