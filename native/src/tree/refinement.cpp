#include "tree/refinement.hpp"

#include <algorithm>
#include <atomic>

#include "tree/judge.hpp"

namespace pdmk {
namespace {

constexpr Index boxes_per_task = 128;

// Sorts the slots of each role of each split box by child.
template <int D>
struct ChildSort {
  using Firsts = ByRole<std::array<std::uint32_t, 1 << D>>;

  const Tree<D>& tree;
  int level;
  std::span<Firsts> firsts;  // by split

  const Box<D>& box(Index job) const {
    const Level<D>& parents = tree.levels[level];
    return parents.boxes[parents.splits[job / role_count].box];
  }

  Range range(Index job) const { return box(job).slots[roles[job % role_count]]; }

  auto binner(Index job) const {
    return [center = tree.center(level, box(job))](const Record<D>& record) {
      int child = 0;
      PDMK_UNROLL for (int k = 0; k < D; ++k) child =
          2 * child + (record.position[k] >= center[k] ? 1 : 0);
      return child;
    };
  }

  void report(Index job, Index child, std::uint32_t first) const {
    firsts[job / role_count][roles[job % role_count]][child] = first;
  }
};

template <int D>
class Refinement {
 public:
  Refinement(Tree<D>& tree, Index leaf_size, const SlotRecords<D>& records, Executor& executor)
      : tree_(tree), leaf_size_(leaf_size), records_(records), executor_(executor) {}

  List<Duplicate> run(const ByRole<CubeSlots>& cubes) {
    // The levels of the last tree are reused, for their memory.
    if (tree_.levels.empty()) tree_.levels.emplace_back();
    make_root_boxes(cubes);
    int level = 0;
    for (; choose_splits(level); ++level) {
      if (std::ssize(tree_.levels) == level + 1) tree_.levels.emplace_back();
      make_children(level);
    }
    tree_.levels.resize(level + 1);
    return std::move(duplicates_);
  }

 private:
  // Fills a level with the boxes that are not empty. each(item, offer) offers those of one item,
  // and offer(box, note) calls note(index or none) when the box is placed.
  template <class Each>
  void fill_level(Level<D>& level, Index items, Index per_task, Each each) {
    std::atomic<Index> heaviest = 0;
    const auto measure = [&](Index begin, Index end) {
      Index count = 0;
      Index most = 0;
      for (Index item = begin; item < end; ++item) {
        each(item, [&](const Box<D>& box, auto) {
          count += box.size() > 0 ? 1 : 0;
          most = std::max(most, box.size());
        });
      }
      for (Index seen = heaviest; seen < most && !heaviest.compare_exchange_weak(seen, most);) {
      }
      return count;
    };
    const auto fill = [&](Index begin, Index end, Index next) {
      for (Index item = begin; item < end; ++item) {
        each(item, [&](const Box<D>& box, auto note) {
          note(box.size() > 0 ? static_cast<std::int32_t>(next) : none);
          if (box.size() > 0) level.boxes[next++] = box;
        });
      }
    };
    executor_.pack_ranges(
        items, per_task, measure, [&](Index count) { level.boxes.reset(count); }, fill);
    heaviest_ = heaviest;
  }

  void make_root_boxes(const ByRole<CubeSlots>& cubes) {
    const RootGrid<D>& root = tree_.root;
    tree_.levels[0].side = root.cutoff;
    tree_.cube_boxes.reset(root.size());
    executor_.for_ranges(root.size(), 64 * points_per_task, [&](Index begin, Index end, int) {
      std::fill_n(&tree_.cube_boxes[begin], end - begin, none);
    });
    const Index per_task = divide_up(4 * boxes_per_task, root.bundle_size);
    fill_level(tree_.levels[0], root.bundle_count(), per_task, [&](Index bundle, auto offer) {
      const auto has_any = [&](Index key, Index keys) {
        return std::ranges::any_of(
            cubes.values, [&](const CubeSlots& slots) { return slots.has_any(key, keys); });
      };
      if (!has_any(bundle * root.bundle_size, root.bundle_size)) return;
      root.for_cubes(bundle, [&](Index key, const Place<D>& place) {
        if (!has_any(key, 1)) return;
        Box<D> box{place, {}};
        for (const Role role : roles) box.slots[role] = cubes[role].of(key);
        offer(box, [&](std::int32_t index) { tree_.cube_boxes[root.number(place)] = index; });
      });
    });
  }

  bool choose_splits(int level) {
    struct Verdicts {
      List<std::int32_t> splits;
      List<Duplicate> duplicates;
    };
    Level<D>& current = tree_.levels[level];
    const Judge<D> judge(tree_, level, heaviest_, leaf_size_, records_);
    const auto judge_range = [&](Index begin, Index end) {
      Verdicts verdicts;
      for (Index b = begin; b < end; ++b) {
        if (!judge.should_split(current.boxes[b], verdicts.duplicates)) continue;
        verdicts.splits.push_back(static_cast<std::int32_t>(b));
      }
      return verdicts;
    };
    List<std::pair<Place<D>, std::int32_t>> chosen;
    for (const Verdicts& part :
         executor_.map_ranges(current.boxes.size(), 2 * boxes_per_task, judge_range)) {
      for (const std::int32_t box : part.splits) chosen.emplace_back(current.boxes[box].place, box);
      duplicates_.insert(duplicates_.end(), part.duplicates.begin(), part.duplicates.end());
    }
    // In this order a box's colleagues are close to it, so few expansions are needed at a time.
    std::sort(chosen.begin(), chosen.end());
    current.splits.reset(std::ssize(chosen));
    for (std::int32_t s = 0; s < std::ssize(chosen); ++s) {
      current.splits[s].box = chosen[s].second;
      current.boxes[chosen[s].second].split = s;
    }
    return !chosen.empty();
  }

  void make_children(int level) {
    Level<D>& parents = tree_.levels[level];
    Level<D>& children = tree_.levels[level + 1];
    const Index splits = parents.splits.size();
    const Transient<typename ChildSort<D>::Firsts> firsts(splits);
    sort_ranges(records_, ChildSort<D>{tree_, level, firsts}, role_count * splits, 1 << D,
                executor_);
    children.side = parents.side / 2;
    fill_level(children, splits, boxes_per_task >> D, [&](Index s, auto offer) {
      Split<D>& split = parents.splits[s];
      for (int c = 0; c < 1 << D; ++c) {
        offer(child_of(parents.boxes[split.box], firsts[s], c), [&](std::int32_t index) {
          if (c == 0) split.offspring = {};
          if (c == 0) split.colleagues = tree_.colleagues(level, parents.boxes[split.box]);
          split.children[c] = index;
          if (index == none) return;
          if (split.offspring.empty()) split.offspring.begin = index;
          split.offspring.end = index + 1;
        });
      }
    });
  }

  static Box<D> child_of(const Box<D>& parent, const typename ChildSort<D>::Firsts& starts,
                         int number) {
    Box<D> child{{}, {}, parent.split};
    for (int k = 0; k < D; ++k) child.place[k] = 2 * parent.place[k] + (number >> (D - 1 - k) & 1);
    for (const Role role : roles) {
      const auto& firsts = starts[role];
      child.slots[role] = {firsts[number],
                           number + 1 < 1 << D ? firsts[number + 1] : parent.slots[role].end};
    }
    return child;
  }

  Tree<D>& tree_;
  Index leaf_size_;
  SlotRecords<D> records_;
  Executor& executor_;
  Index heaviest_ = 0;  // of the newest level
  List<Duplicate> duplicates_;
};

}  // namespace

template <int D>
List<Duplicate> make_boxes(Tree<D>& tree, const ByRole<CubeSlots>& cubes, Index leaf_size,
                           const SlotRecords<D>& records, Executor& executor) {
  return Refinement<D>(tree, leaf_size, records, executor).run(cubes);
}

template List<Duplicate> make_boxes<2>(Tree<2>&, const ByRole<CubeSlots>&, Index,
                                       const SlotRecords<2>&, Executor&);
template List<Duplicate> make_boxes<3>(Tree<3>&, const ByRole<CubeSlots>&, Index,
                                       const SlotRecords<3>&, Executor&);

}  // namespace pdmk
