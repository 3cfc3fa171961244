// Walks from a leaf to all that its colleagues hold, and feeds the clusters to the packed kernel.
//
// A pair is summed by the leaf on the coarser level. If both leaves are on one level, it is summed
// by the one that receives; and if both do, by the earlier.
#pragma once

#include "near/pair_kernel.hpp"

namespace pdmk {

template <class Pass>
class LeafSums {
 public:
  static constexpr int D = Pass::dimension;
  using Real = typename Pass::Real;

  LeafSums(const DirectProblem<D>& problem, std::span<const ResidualPacks<D, Real>> residuals,
           const Clusters<D>& clusters, Shell<Real>& shell, ExactSums<D>& exact, Executor& executor,
           int worker)
      : kernel_(problem, residuals, exact),
        tree_(problem.tree),
        clusters_(clusters),
        shell_(shell),
        executor_(executor),
        largest_blur_(2 * problem.tree.largest_uncertainty()),
        worker_(worker) {}

  void add(int level, std::int32_t leaf) {
    const Box<D>& box = tree_.levels[level].boxes[leaf];
    if (tree_.receivers(box) == 0 && tree_.levels[level].splits.empty()) return;
    level_ = level;
    place_ = box.place;
    list_colleagues(box);
    kernel_.start_leaf(level, blur(box));
    const bool mutual = tree_.sources_receive;

    for_groups(leaf, Role::target, emitting_.count > 0, [&](ClusterSpan, ClusterSpan) {
      meet(emitting_, Role::source, Role::target);
      meet(emitting_, Role::image, Role::target);
    });
    for_groups(leaf, Role::source, mutual || split_.count > 0,
               [&](ClusterSpan group, ClusterSpan rest) {
                 if (mutual) {
                   meet_own_leaf(group, rest, box);
                   meet(later_, Role::source, Role::source);
                   meet(with_images_, Role::image, Role::source);
                 }
                 meet(split_, Role::target, Role::source);
               });
    for_groups(leaf, Role::image, split_.count > 0, [&](ClusterSpan, ClusterSpan) {
      if (mutual) meet(split_, Role::source, Role::image);
      meet(split_, Role::target, Role::image);
    });
  }

  Matrix<D> virial(int channel) { return kernel_.group().virial(channel); }

 private:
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
    Outlet<Real> outlet;
  };

  void list_colleagues(const Box<D>& box) {
    emitting_.count = later_.count = with_images_.count = split_.count = 0;
    const Colleagues<D> colleagues = tree_.colleagues(level_, box);
    for (int c = 0; c < power(3, D); ++c) {
      if (colleagues[c] == none) continue;
      const Box<D>& other = tree_.levels[level_].boxes[colleagues[c]];
      const bool is_later = c > power(3, D) / 2 || !other.is_leaf();
      emitting_.add_if(other.emitters() > 0, colleagues[c]);
      later_.add_if(is_later && other.count(Role::source) > 0, colleagues[c]);
      with_images_.add_if(other.count(Role::image) > 0, colleagues[c]);
      split_.add_if(!other.is_leaf() && tree_.receivers(other) > 0, colleagues[c]);
    }
  }

  // How close a pair must be for the exact path to ask whether it is at one place. One point far
  // from the cell must not send every pair of a small leaf there.
  double blur(const Box<D>& box) const {
    const double affordable = tree_.levels[level_].side / 32;
    if (largest_blur_ <= affordable) return largest_blur_;
    double least = largest_blur_;
    for (const Range slots : box.slots.values) {
      for (Index slot = slots.begin; slot < slots.end; ++slot) {
        least = std::min(least, 2 * tree_.uncertainty(tree_.indices[slot]));
      }
    }
    return std::max(least, affordable);
  }

  // Calls body(group, rest) with the leaf's clusters of one role in the kernel, a group at a time.
  template <class Body>
  void for_groups(std::int32_t leaf, Role role, bool is_needed, Body body) {
    const Box<D>& box = tree_.levels[level_].boxes[leaf];
    if (!is_needed || box.count(role) == 0) return;
    const Vector<D> center = tree_.center(level_, box);
    const Segment<Real> segment = segment_of(box, role);
    for (ClusterSpan rest = clusters_.of(level_, leaf, role); !rest.empty();) {
      constexpr Index most = group_capacity / lanes<Real>;
      const Index available = std::ssize(rest);
      const ClusterSpan group = rest.first(divide_up(available, divide_up(available, most)));
      rest = rest.subspan(group.size());
      kernel_.group().start(center, {group.front().begin, group.back().begin + group.back().size},
                            segment);
      body(group, rest);
    }
  }

  Segment<Real> segment_of(const Box<D>& box, Role role) {
    return tree_.receives(role) ? shell_.segment(box.slots[role], level_) : Segment<Real>{};
  }

  void meet_own_leaf(ClusterSpan group, ClusterSpan rest, const Box<D>& box) {
    const Segment<Real> segment = segment_of(box, Role::source);
    kernel_.group().set_virial_share(1);
    for (const Cluster<D>& cluster : group) {
      const Index members = cluster.begin + cluster.size - 1 - group.front().begin;
      kernel_.template interact<true>(cluster, (Members{1} << members) - 1,
                                      {segment, cluster.begin});
    }
    has_sums_ = true;
    queue(rest, {place_, place_, 0}, segment);
  }

  // Sums the pairs between the group and the slots of one role in these colleagues.
  void meet(const Neighbours& neighbours, Role role, Role own) {
    if (tree_.slots_of[role].empty()) return;
    // A pair with an image is met again from the other side of the cell.
    const bool has_target = role == Role::target || own == Role::target;
    kernel_.group().set_virial_share(has_target ? 0 : (role == own ? 1 : 0.5));
    role_ = role;
    acts_back_ = own != Role::target;
    for (int i = 0; i < neighbours.count; ++i) visit(level_, neighbours.boxes[i]);
    drain();
  }

  void visit(int level, std::int32_t index) {
    const Box<D>& box = tree_.levels[level].boxes[index];
    if (box.count(role_) == 0) return;
    if (!box.is_leaf()) return visit_children(level, box);
    queue(clusters_.of(level, index, role_), {place_, box.place, level - level_},
          acts_back_ ? segment_of(box, role_) : Segment<Real>{});
  }

  void visit_children(int level, const Box<D>& box) {
    const Level<D>& below = tree_.levels[level + 1];
    RoughBounds<D> whole{};
    whole.half.fill(rough_side / 2);
    const Range children = tree_.levels[level].splits[box.split].offspring;
    for (auto child = static_cast<std::int32_t>(children.begin); child < Index{children.end};
         ++child) {
      const BoxFrame<D> frame(place_, below.boxes[child].place, level + 1 - level_);
      if (kernel_.group().filter().members_near(whole, frame) != 0) visit(level + 1, child);
    }
  }

  // Listing the meetings first keeps an unpredictable branch out of the search.
  HWY_INLINE void queue(ClusterSpan clusters, const BoxFrame<D> frame,
                        const Segment<Real> segment) {
    for (const Cluster<D>& cluster : clusters) {
      const Members members = kernel_.group().filter().members_near(cluster.bounds, frame);
      meetings_[queued_] = {&cluster, members, {segment, cluster.begin}};
      queued_ += members != 0 ? 1 : 0;
      if (queued_ == std::ssize(meetings_)) {
        drain();
        executor_.checkpoint(worker_);
      }
    }
  }

  HWY_NOINLINE void drain() {
    for (const Meeting& meeting : std::span(meetings_).first(queued_)) {
      kernel_.template interact<false>(*meeting.cluster, meeting.members, meeting.outlet);
    }
    if (queued_ > 0 || has_sums_) kernel_.group().flush();
    queued_ = 0;
    has_sums_ = false;
  }

  PairKernel<Pass> kernel_;
  std::array<Meeting, 128> meetings_;
  Index queued_ = 0;
  const Tree<D>& tree_;
  const Clusters<D>& clusters_;
  Shell<Real>& shell_;
  Executor& executor_;
  double largest_blur_;
  int worker_;

  // The leaf in hand, and its colleagues.
  int level_ = 0;
  Place<D> place_{};
  Neighbours emitting_;
  Neighbours later_;  // with sources; a split box sums nothing on this level, so it is always later
  Neighbours with_images_;
  Neighbours split_;  // with receivers

  Role role_ = Role::source;  // of the slots being met
  bool acts_back_ = true;
  bool has_sums_ = false;
};

}  // namespace pdmk
