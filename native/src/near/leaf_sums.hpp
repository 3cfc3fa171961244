// Walks from a family of leaves to all that its colleagues hold, and feeds the clusters to the
// packed kernel.
//
// A pair is summed by the leaf on the coarser level. If both leaves are on one level, it is summed
// by the one that receives; and if both do, by the earlier.
#pragma once

#include "near/family.hpp"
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

  void add(const Family<D>& family) {
    const bool mutual = tree_.sources_receive;
    const bool receives =
        !family.slots[Role::target].empty() || (mutual && !family.slots[Role::source].empty());
    if (!receives && tree_.levels[family.level].splits.empty()) return;
    family_ = family;
    list_colleagues();
    kernel_.start_leaves(family.level, blur());

    for_groups(Role::target, emitting_.count > 0, [&] {
      meet(emitting_, Role::source, Role::target);
      meet(emitting_, Role::image, Role::target);
    });
    for_groups(Role::source, mutual || split_.count > 0, [&] {
      if (mutual) {
        meet_own_family();
        meet(later_, Role::source, Role::source);
        meet(with_images_, Role::image, Role::source);
      }
      meet(split_, Role::target, Role::source);
    });
    for_groups(Role::image, split_.count > 0, [&] {
      if (mutual) meet(split_, Role::source, Role::image);
      meet(split_, Role::target, Role::image);
    });
  }

  Matrix<D> virial(int channel) { return kernel_.group().virial(channel); }

 private:
  using ClusterSpan = std::span<const Cluster<D>>;

  struct Neighbours {
    std::array<std::int32_t, power(4, D) + 1> boxes;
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

  void list_colleagues() {
    const Box<D>* boxes = tree_.levels[family_.level].boxes.begin();
    const Index end = family_.leaves.end;
    const bool has_targets = !family_.slots[Role::target].empty();
    emitting_.count = later_.count = with_images_.count = split_.count = 0;
    for_colleagues(tree_, family_, [&](std::int32_t index) PDMK_INLINE_LAMBDA {
      const Box<D>& other = boxes[index];
      clusters_.prefetch_place(family_.level, index);
      const bool is_later = index >= end || !other.is_leaf();
      later_.add_if(is_later & !other.slots[Role::source].empty(), index);
      with_images_.add_if(!other.slots[Role::image].empty(), index);
      if (has_targets) emitting_.add_if(other.emitters() > 0, index);
      if (!other.is_leaf()) split_.add_if(tree_.receivers(other) > 0, index);
    });
  }

  // How close a pair must be for the exact path to ask whether it is at one place. One point far
  // from the cell must not send every pair of a small leaf there.
  double blur() const {
    const double affordable = tree_.levels[family_.level].side / 32;
    if (largest_blur_ <= affordable) return largest_blur_;
    double blur = affordable;
    for (Index leaf = family_.leaves.begin; leaf < family_.leaves.end; ++leaf) {
      double least = largest_blur_;
      for (const Range slots : tree_.levels[family_.level].boxes[leaf].slots.values) {
        for (Index slot = slots.begin; slot < slots.end; ++slot)
          least = std::min(least, 2 * tree_.uncertainty(tree_.indices[slot]));
      }
      blur = std::max(blur, least);
    }
    return blur;
  }

  // Calls body() with the family's slots of one role in the kernel, a group at a time. Only a lone
  // leaf has more than one.
  template <class Body>
  void for_groups(Role role, bool is_needed, Body body) {
    const Range slots = family_.slots[role];
    if (!is_needed || slots.empty()) return;
    const Vector<D> center = family_.center(tree_);
    const Segment<Real> segment = segment_of(slots, role);
    ClusterSpan rest = clusters_.of(family_.level, family_.leaves.begin, role);
    for (Range group{slots.begin, slots.begin}; group.end < slots.end;) {
      group = {group.end, slots.end};
      if (group.size() > group_capacity) {
        constexpr Index most = group_capacity / lanes<Real>;
        const Index available = std::ssize(rest);
        rest = rest.subspan(divide_up(available, divide_up(available, most)));
        group.end = rest.front().begin;
      }
      kernel_.group().start(center, group, segment);
      body();
    }
  }

  Segment<Real> segment_of(Range slots, Role role) {
    return tree_.receives(role) ? shell_.segment(slots, family_.level) : Segment<Real>{};
  }

  HWY_INLINE BoxFrame<D> frame_of(const Box<D>& box, int depth) const {
    return {family_.low, family_.high, box.place, depth};
  }

  // Each slot meets the members before it.
  void meet_own_family() {
    const Range group = kernel_.group().slots();
    const Segment<Real> segment = segment_of(family_.slots[Role::source], Role::source);
    kernel_.group().set_virial_share(1);
    has_sums_ = true;
    for (Index leaf = family_.leaves.begin; leaf < family_.leaves.end; ++leaf) {
      const BoxFrame<D> frame = frame_of(tree_.levels[family_.level].boxes[leaf], 0);
      ClusterSpan rest = clusters_.of(family_.level, leaf, Role::source);
      rest = {std::ranges::lower_bound(rest, group.begin, {}, &Cluster<D>::begin), rest.end()};
      for (; !rest.empty() && rest.front().begin < group.end; rest = rest.subspan(1)) {
        const Cluster<D>& cluster = rest.front();
        const Members before = (Members{1} << (cluster.begin + cluster.size - 1 - group.begin)) - 1;
        const Members near = kernel_.group().filter().members_near(cluster.bounds, frame);
        kernel_.template interact<true>(cluster, before & near, {segment, cluster.begin});
      }
      queue(rest, frame, segment);
    }
  }

  // Sums the pairs between the group and the slots of one role in these colleagues.
  void meet(const Neighbours& neighbours, Role role, Role own) {
    if (tree_.slots_of[role].empty()) return;
    // A pair with an image is met again from the other side of the cell.
    const bool has_target = role == Role::target || own == Role::target;
    kernel_.group().set_virial_share(has_target ? 0 : (role == own ? 1 : 0.5));
    role_ = role;
    acts_back_ = own != Role::target;
    const Box<D>* boxes = tree_.levels[family_.level].boxes.begin();
    const auto indices = std::span(neighbours.boxes).first(neighbours.count);
    for (const std::int32_t index : indices) {
      if (boxes[index].is_leaf())
        __builtin_prefetch(clusters_.of(family_.level, index, role).data());
    }
    for (const std::int32_t index : indices) visit(boxes[index], index, 0);
    drain();
  }

  // The box is so many levels below the family.
  HWY_INLINE void visit(const Box<D>& box, Index index, int depth) {
    if (box.count(role_) == 0) return;
    if (!box.is_leaf()) return visit_children(box, depth + 1);
    queue(clusters_.of(family_.level + depth, index, role_), frame_of(box, depth),
          acts_back_ ? segment_of(box.slots[role_], role_) : Segment<Real>{});
  }

  HWY_NOINLINE void visit_children(const Box<D>& box, int depth) {
    const int level = family_.level + depth;
    RoughBounds<D> whole{};
    whole.half.fill(rough_side / 2);
    const Range children = tree_.levels[level - 1].splits[box.split].offspring;
    for (Index index = children.begin; index < children.end; ++index) {
      const Box<D>& child = tree_.levels[level].boxes[index];
      if (kernel_.group().filter().members_near(whole, frame_of(child, depth)) != 0)
        visit(child, index, depth);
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
    for (Index i = 0; i < queued_; ++i) {
      const Meeting& meeting = meetings_[i];
      kernel_.group().prefetch(*meetings_[std::min(i + 2, queued_ - 1)].cluster);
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

  // The family in hand, and its colleagues.
  Family<D> family_;
  Neighbours emitting_;
  Neighbours later_;  // with sources; a split box sums nothing on this level, so it is always later
  Neighbours with_images_;
  Neighbours split_;  // with receivers

  Role role_ = Role::source;  // of the slots being met
  bool acts_back_ = true;
  bool has_sums_ = false;
};

}  // namespace pdmk
