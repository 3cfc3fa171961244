#include "near/direct.hpp"

#include <vector>

#include "near/pair_kernel.hpp"

namespace pdmk {
namespace {

// Walks from a leaf to all that its colleagues hold, and feeds the clusters to the packed kernel.
template <int D, class Real, bool WithGradient>
class LeafSums {
 public:
  LeafSums(const DirectProblem<D>& problem, const ResidualPacks<D, Real>& residual,
           const Clusters<D>& clusters, int level, Executor& executor, int worker)
      : kernel_(problem, residual, problem.tree.levels[level].side),
        tree_(problem.tree),
        field_(problem.field),
        clusters_(clusters),
        executor_(executor),
        self_potential_(self_potential(problem, problem.tree.levels[level].side)),
        level_(level),
        worker_(worker) {}

  void add(std::int32_t leaf) {
    const std::vector<Box<D>>& boxes = tree_.levels[level_].boxes;
    const Box<D>& box = boxes[leaf];
    if (box.points.empty() && tree_.levels[level_].splits.empty()) return;
    for (Index i = box.points.begin; i < box.points.end; ++i) {
      field_.potential[i] -= self_potential_ * field_.charge[i];
    }

    // Of two leaves the earlier sums the pairs of their points. A split box sums nothing on this
    // level, so its leaf colleagues do it all.
    Neighbours with_points;
    Neighbours with_images;
    Neighbours split_with_points;
    for (const std::int32_t colleague : tree_.colleagues(level_, box)) {
      if (colleague == none) continue;
      const Box<D>& other = boxes[colleague];
      const bool has_points = !other.points.empty();
      const bool is_split = !other.is_leaf();
      with_points.add_if(has_points && (colleague > leaf || is_split), colleague);
      with_images.add_if(!other.images.empty(), colleague);
      split_with_points.add_if(has_points && is_split, colleague);
    }

    place_ = box.place;
    const Vector<D> center = tree_.center(level_, box);
    for (auto rest = clusters_.points(level_, leaf); !rest.empty();) {
      const auto group = start_group(center, rest);
      mutual_ = true;
      for (const Cluster<D>& cluster : group) {
        const Index members = cluster.begin + cluster.size - 1 - group.front().begin;
        kernel_.template interact<true>(cluster, (Members{1} << members) - 1, true);
      }
      queue(rest, {place_, place_, 0});
      sum_over(with_points, false);
      mutual_ = false;
      if (with_images.count > 0) sum_over(with_images, true);
    }
    if (split_with_points.count == 0) return;
    mutual_ = false;
    for (auto rest = clusters_.images(level_, leaf); !rest.empty();) {
      start_group(center, rest);
      sum_over(split_with_points, false);
    }
  }

  PairTotals<D> totals() const { return kernel_.totals(); }

 private:
  using Kernel = PairKernel<D, Real, WithGradient>;
  using ClusterSpan = std::span<const Cluster<D>>;

  struct Neighbours {
    std::array<std::int32_t, power(3, D) + 1> boxes;
    int count = 0;

    void add_if(bool wanted, std::int32_t box) {
      boxes[count] = box;
      count += wanted ? 1 : 0;
    }
  };

  struct Meeting {
    const Cluster<D>* cluster;
    Members members;
  };

  // Takes as many clusters off the front as make one group.
  ClusterSpan start_group(const Vector<D>& center, ClusterSpan& rest) {
    constexpr Index most = group_capacity / lanes<Real>;
    const Index available = std::ssize(rest);
    const ClusterSpan group = rest.first(divide_up(available, divide_up(available, most)));
    rest = rest.subspan(group.size());
    kernel_.group().start(center, {group.front().begin, group.back().begin + group.back().size});
    return group;
  }

  void sum_over(const Neighbours& neighbours, bool images) {
    for (int i = 0; i < neighbours.count; ++i) visit(level_, neighbours.boxes[i], images);
    drain();
  }

  void visit(int level, std::int32_t index, bool images) {
    const Box<D>& box = tree_.levels[level].boxes[index];
    if (box.is_leaf()) {
      queue(images ? clusters_.images(level, index) : clusters_.points(level, index),
            {place_, box.place, level - level_});
    } else {
      visit_children(level, box, images);
    }
  }

  void visit_children(int level, const Box<D>& box, bool images) {
    const Level<D>& below = tree_.levels[level + 1];
    RoughBounds<D> whole{};
    whole.half.fill(rough_side / 2);
    for (const std::int32_t child : tree_.levels[level].splits[box.split].children) {
      if (child == none) continue;
      const BoxFrame<D> frame(place_, below.boxes[child].place, level + 1 - level_);
      if (kernel_.group().filter().members_near(whole, frame) != 0) visit(level + 1, child, images);
    }
  }

  // Listing the meetings first keeps an unpredictable branch out of the search.
  HWY_INLINE void queue(ClusterSpan clusters, const BoxFrame<D> frame) {
    for (const Cluster<D>& cluster : clusters) {
      const Members members = kernel_.group().filter().members_near(cluster.bounds, frame);
      meetings_[queued_] = {&cluster, members};
      queued_ += members != 0 ? 1 : 0;
      if (queued_ == std::ssize(meetings_)) {
        drain();
        executor_.checkpoint(worker_);
      }
    }
  }

  HWY_NOINLINE void drain() {
    for (Index i = 0; i < queued_; ++i) {
      kernel_.template interact<false>(*meetings_[i].cluster, meetings_[i].members, mutual_);
    }
    queued_ = 0;
    kernel_.group().flush(mutual_);
  }

  Kernel kernel_;
  std::array<Meeting, 192> meetings_;
  Index queued_ = 0;
  const Tree<D>& tree_;
  Field<D> field_;
  const Clusters<D>& clusters_;
  Executor& executor_;
  double self_potential_;
  Place<D> place_{};  // of the leaf in hand
  int level_;
  int worker_;
  bool mutual_ = true;
};

// A leaf writes to its colleagues. So the boxes are cut into runs within one layer of the first
// axis and one band of the second, and coloured so that runs of one colour share no colleague.
template <int D>
std::array<std::vector<Range>, 6> coloured_runs(const std::vector<Box<D>>& boxes) {
  constexpr int band_bits = D == 3 ? 2 : 6;
  const auto tile = [&](std::uint32_t b) {
    return std::pair(boxes[b].place[0], boxes[b].place[1] >> band_bits);
  };
  std::array<std::vector<Range>, 6> runs;
  for (std::uint32_t begin = 0, end = 0; begin < boxes.size(); begin = end) {
    while (end < boxes.size() && tile(end) == tile(begin)) ++end;
    runs[tile(begin).first % 3 * 2 + tile(begin).second % 2].push_back({begin, end});
  }
  return runs;
}

template <int D, class Real, bool WithGradient>
PairTotals<D> sum_levels(const DirectProblem<D>& problem, const Clusters<D>& clusters,
                         Executor& executor) {
  const ResidualPacks<D, Real> residual(problem.split, problem.pair_tolerance);
  const int levels = static_cast<int>(problem.tree.levels.size());
  PairTotals<D> totals;
  double step = 0;
  for (int level = 0; level < levels; ++level) {
    for (const std::vector<Range>& runs : coloured_runs(problem.tree.levels[level].boxes)) {
      executor.expect_progress(step / (6 * levels), (step + 1) / (6 * levels));
      ++step;
      std::vector<PairTotals<D>> parts(runs.size());
      executor.for_each(std::ssize(runs), [&](Index run, int worker) {
        LeafSums<D, Real, WithGradient> sums(problem, residual, clusters, level, executor, worker);
        for (std::uint32_t b = runs[run].begin; b < runs[run].end; ++b) {
          if (problem.tree.levels[level].boxes[b].is_leaf()) sums.add(static_cast<std::int32_t>(b));
        }
        parts[run] = sums.totals();
      });
      for (const PairTotals<D>& part : parts) totals.add(part);
    }
  }
  return totals;
}

}  // namespace

template <int D, class Real>
PairTotals<D> add_direct_sums(const DirectProblem<D>& problem, Clusters<D>& clusters,
                              Executor& executor) {
  executor.expect_progress(0, 0);
  clusters.build(problem.tree, lanes<Real>, executor);
  return problem.output == Output::potential
             ? sum_levels<D, Real, false>(problem, clusters, executor)
             : sum_levels<D, Real, true>(problem, clusters, executor);
}

template PairTotals<2> add_direct_sums<2, float>(const DirectProblem<2>&, Clusters<2>&, Executor&);
template PairTotals<2> add_direct_sums<2, double>(const DirectProblem<2>&, Clusters<2>&, Executor&);
template PairTotals<3> add_direct_sums<3, float>(const DirectProblem<3>&, Clusters<3>&, Executor&);
template PairTotals<3> add_direct_sums<3, double>(const DirectProblem<3>&, Clusters<3>&, Executor&);

}  // namespace pdmk
