#include "near/multilevel.hpp"

#include <algorithm>
#include <vector>

#include "kernel/split.hpp"
#include "near/plane_waves.hpp"
#include "near/proxy.hpp"
#include "near/proxy_points.hpp"
#include "near/shared_moments.hpp"
#include "near/sweep.hpp"
#include "support/memo.hpp"

namespace pdmk {
namespace {

// The operators of one direction, whose orders may differ from the other's.
template <int D, class Real>
struct Operators {
  Proxies<D, Real> proxies;
  std::shared_ptr<const PlaneWaves<D, Real>> waves;

  Operators(const ExpansionOrders& all, ProxyOrders orders)
      : proxies(orders.parent, orders.child),
        waves(memoized<PlaneWaves<D, Real>>(all.wave_limit, orders.parent)) {}

  Index scratch_size() const {
    const auto& children = proxies.child_shape();
    return std::max(children.block_size() + std::max(proxies.scratch_size(),
                                                     LeafProxy<D, Real>::scratch_size(children)),
                    2 * waves->size() + waves->scratch_size());
  }
};

template <int D, class Real>
class Multilevel {
 public:
  Multilevel(const Tree<D>& tree, ExpansionOrders orders, Output output, int threads)
      : tree_(tree),
        orders_(orders),
        up_(orders, orders.upward),
        down_(orders, orders.downward),
        proxy_size_(std::max(up_.proxies.shape().size, down_.proxies.shape().size)),
        output_(output) {
    for (const Level<D>& level : tree.levels) {
      first_proxy_.push_back(split_count_);
      split_count_ += std::ssize(level.splits);
      sweeps_.emplace_back(level, threads);
      ring_size_ = std::max(ring_size_, sweeps_.back().ring_size);
    }
    // The virial needs the moments of a box's own sources apart from those of its images.
    proxy_count_ = split_count_;
    if (!output.has_virial) return;
    for (int level = 0; level < std::ssize(tree.levels); ++level) {
      for (Index s = 0; s < splits(level); ++s) {
        const Box<D>& box = box_of(level, s);
        const bool mixed =
            box.count(Role::source) > 0 && (box.count(Role::image) > 0 || is_shared(level, box));
        own_proxy_.push_back(mixed ? proxy_count_++ : std::ssize(own_proxy_));
      }
    }
  }

  Index proxy_values() const { return proxy_count_ * proxy_size_; }
  Index wave_values() const { return ring_size_ * wave_stride(); }

  void run(Green<D> green, const Field<D>& field, Buffer& storage, Executor& executor) {
    field_ = field;
    proxy_data_ = executor.reserve<Real>(storage, proxy_values() + wave_values());
    wave_data_ = proxy_data_ + proxy_values();
    const int split_levels = static_cast<int>(tree_.levels.size()) - 1;
    // Where G dies away within a child, D_l is nothing.
    int top = 0;
    while (top < split_levels &&
           Smoothing::is_idle(orders_.bandwidth, green.in_unit(tree_.levels[top + 1].side)))
      ++top;

    executor.begin(Stage::upward);
    for (int level = split_levels - 1; level >= top; --level) {
      expect_progress(executor, split_count_ - first_proxy_[level + 1], splits(level));
      for_splits(executor, 0, splits(level), [&](Index s, Real* scratch) {
        if (box_of(level, s).emitters() > 0) gather_moments(level, s, false, scratch);
        if (is_mixed(level, s)) gather_moments(level, s, true, scratch);
      });
    }

    if (!tree_.shared.empty()) share_moments(top, executor);

    executor.begin(Stage::plane_waves);
    for (int level = top; level < split_levels; ++level) {
      kernel_ = memoized<WaveKernel<D, Real>>(orders_.bandwidth, orders_.wave_limit,
                                              green.in_unit(tree_.levels[level].side));
      sweep(level, executor);
    }

    executor.begin(Stage::downward);
    for (int level = top; level < split_levels; ++level) {
      expect_progress(executor, first_proxy_[level], splits(level));
      for_splits(executor, 0, splits(level),
                 [&](Index s, Real* scratch) { pass_down(level, s, scratch); });
    }
    executor.count_traffic(sizeof(Real) *
                           (4.0 * proxy_values() + 2.0 * split_count_ * wave_stride()));
  }

 private:
  Index splits(int level) const { return std::ssize(tree_.levels[level].splits); }

  const Box<D>& box_of(int level, Index s) const {
    return tree_.levels[level].boxes[tree_.levels[level].splits[s].box];
  }

  bool is_shared(int level, const Box<D>& box) const {
    return tree_.shared.contains({level, box.place});
  }

  // Several ranks may hold all of a shared box's child. The one that owns its center speaks for it.
  bool speaks_for(int level, const Box<D>& child) const {
    return is_shared(level, child) || tree_.region.reaches(tree_.center(level, child));
  }

  void share_moments(int top, Executor& executor) const {
    List<SharedProxy<Real>> proxies;
    for (int level = top; level < std::ssize(tree_.levels); ++level) {
      const Level<D>& current = tree_.levels[level];
      const auto receives = [&](std::int32_t box) {
        return box != none && tree_.receivers(current.boxes[box]) > 0;
      };
      for (Index s = 0; s < splits(level); ++s) {
        const Index number = tree_.shared.find({level, box_of(level, s).place});
        if (number < 0 || box_of(level, s).emitters() == 0) continue;
        proxies.push_back(
            {number, proxy(level, s), std::ranges::any_of(current.splits[s].colleagues, receives)});
      }
    }
    sum_shared_moments<Real>(proxies, std::ssize(tree_.shared.all()), up_.proxies.shape().size,
                             executor);
  }

  bool is_mixed(int level, Index s) const { return proxy(level, s, true) != proxy(level, s); }

  Real* proxy(int level, Index s, bool own_sources = false) const {
    const Index number = first_proxy_[level] + s;
    return proxy_data_ +
           (own_sources && !own_proxy_.empty() ? own_proxy_[number] : number) * proxy_size_;
  }

  // An odd number of cache lines, so that the expansions of a sum do not compete for cache sets.
  Index wave_stride() const {
    constexpr Index line = 64 / sizeof(Real);
    return (divide_up(up_.waves->size(), line) | 1) * line;
  }

  Real* outgoing(Index s) const { return wave_data_ + s % ring_size_ * wave_stride(); }

  LeafProxy<D, Real> leaf(const ChildShape<D, Real>& shape, int level, const Box<D>& box) const {
    return {tree_, shape, tree_.center(level, box), tree_.levels[level].side};
  }

  void expect_progress(Executor& executor, Index done, Index coming) const {
    const auto total = static_cast<double>(split_count_);
    executor.expect_progress(static_cast<double>(done) / total,
                             static_cast<double>(done + coming) / total);
  }

  template <class Body>
  void for_splits(Executor& executor, Index begin, Index end, Body body) const {
    const Index size = std::max(up_.scratch_size(), down_.scratch_size());
    executor.for_ranges(end - begin, D == 3 ? 1 : 8, [&](Index from, Index to, int worker) {
      for (Index s = begin + from; s < begin + to; ++s)
        body(s, executor.scratch<Real>(worker, size));
    });
  }

  // Calls visit(box, number) for each child.
  template <class Visit>
  void for_children(int level, Index s, Visit visit) const {
    for (int c = 0; c < 1 << D; ++c) {
      const std::int32_t child = tree_.levels[level].splits[s].children[c];
      if (child != none) visit(tree_.levels[level + 1].boxes[child], c);
    }
  }

  void gather_moments(int level, Index s, bool own_sources, Real* scratch) const {
    const auto& shape = up_.proxies.child_shape();
    Real* children = scratch;
    Real* rest = children + shape.block_size();
    std::fill(children, rest, Real{0});
    const bool is_partial = !own_sources && is_shared(level, box_of(level, s));
    for_children(level, s, [&](const Box<D>& box, int number) {
      if ((own_sources ? box.count(Role::source) : box.emitters()) == 0) return;
      if (is_partial && !speaks_for(level + 1, box)) return;
      Real* moments = children + shape.child_offset(number);
      if (!box.is_leaf()) {
        up_.proxies.add_own_to_child(proxy(level + 1, box.split, own_sources), moments);
        return;
      }
      const auto points = leaf(shape, level + 1, box);
      points.add_moments(box.slots[Role::source], field_, moments, rest);
      if (!own_sources) points.add_moments(box.slots[Role::image], field_, moments, rest);
    });
    up_.proxies.children_to_parent(children, proxy(level, s, own_sources), rest);
  }

  void sweep(int level, Executor& executor) const {
    const Sweep& plan = sweeps_[level];
    List<Matrix<D>> virials(output_.has_virial ? splits(level) : 0);
    Index made = 0;
    Index begin = 0;
    for (const Index until : plan.needed_until) {
      expect_progress(executor, first_proxy_[level] + begin, 0);
      for_splits(executor, made, until, [&](Index s, Real* scratch) {
        if (box_of(level, s).emitters() == 0) return;
        up_.waves->from_moments(proxy(level, s), box_of(level, s).place, outgoing(s), scratch);
      });
      made = until;
      const Index end = std::min(splits(level), begin + plan.batch);
      for_splits(executor, begin, end, [&](Index s, Real* scratch) {
        const Box<D>& box = box_of(level, s);
        const bool has_virial = !virials.empty() && box.count(Role::source) > 0;
        if (tree_.receivers(box) > 0)
          receive(level, s, has_virial ? &virials[s] : nullptr, scratch);
      });
      begin = end;
    }
    const double scale = Green<D>::length_factor(tree_.levels[level].side);
    for (const Matrix<D>& part : virials) add_scaled(*field_.virial, scale, part);
  }

  // Replaces a box's moments, which have been sent out, by the polynomial of its colleagues' field.
  void receive(int level, Index s, Matrix<D>* virial, Real* scratch) const {
    const Level<D>& current = tree_.levels[level];
    std::array<const Real*, power(3, D)> expansions{};
    std::size_t count = 0;
    for (const std::int32_t colleague : current.splits[s].colleagues) {
      if (colleague == none || current.boxes[colleague].is_leaf()) continue;
      const Box<D>& box = current.boxes[colleague];
      if (box.emitters() > 0) expansions[count++] = outgoing(box.split);
    }
    if (count == 0) {
      std::fill_n(proxy(level, s), proxy_size_, Real{0});
      return;
    }
    const Place<D>& place = box_of(level, s).place;
    Real* sum = scratch;
    Real* own = sum + up_.waves->size();
    Real* rest = own + up_.waves->size();
    if (virial != nullptr) {
      kernel_->combine(std::span(expansions).first(count), 0, sum);
      const bool mixed = is_mixed(level, s);
      if (mixed) up_.waves->from_moments(proxy(level, s, true), place, own, rest);
      *virial = kernel_->virial(mixed ? own : outgoing(s), sum);
      expansions[0] = sum;
      count = 1;
    }
    kernel_->combine(std::span(expansions).first(count), Green<D>::length_factor(current.side),
                     sum);
    down_.waves->to_polynomial(sum, place, proxy(level, s), rest);
  }

  void pass_down(int level, Index s, Real* scratch) const {
    if (tree_.receivers(box_of(level, s)) == 0) return;
    const auto& shape = down_.proxies.child_shape();
    Real* children = scratch;
    Real* rest = children + shape.block_size();
    down_.proxies.parent_to_children(proxy(level, s), children, rest);
    for_children(level, s, [&](const Box<D>& box, int number) {
      if (tree_.receivers(box) == 0) return;
      const Real* coefficients = children + shape.child_offset(number);
      if (!box.is_leaf()) {
        down_.proxies.add_child_to_own(coefficients, proxy(level + 1, box.split));
        return;
      }
      for (const Role role : roles) {
        if (!tree_.receives(role)) continue;
        leaf(shape, level + 1, box)
            .add_values(coefficients, box.slots[role], field_, output_.derivatives, rest);
      }
    });
  }

  const Tree<D>& tree_;
  ExpansionOrders orders_;
  std::shared_ptr<const WaveKernel<D, Real>> kernel_;  // of the level in hand
  Operators<D, Real> up_;
  Operators<D, Real> down_;
  Index proxy_size_;  // of the moments, and of the polynomial that takes their place
  Output output_;
  std::vector<Index> first_proxy_;  // by level
  List<Index> own_proxy_;           // by split, over all levels
  std::vector<Sweep> sweeps_;
  Index split_count_ = 0;
  Index proxy_count_ = 0;
  Index ring_size_ = 0;
  Field<D> field_{};
  Real* proxy_data_ = nullptr;
  Real* wave_data_ = nullptr;
};

}  // namespace

template <int D, class Real>
void add_difference_kernels(const Tree<D>& tree, Green<D> green, ExpansionOrders orders,
                            Channels<D> channels, Output output, Buffer& storage,
                            Executor& executor) {
  if (tree.levels.size() == 1 && tree.shared.empty()) return;
  // The expansions are nearly all of the work and of the memory, so the channels take turns.
  Multilevel<D, Real> passes(tree, orders, output, executor.threads());
  for (const Field<D>& field : channels) passes.run(green, field, storage, executor);
}

template <int D, class Real>
double expansion_bytes(const Tree<D>& tree, ExpansionOrders orders, Output output) {
  if (tree.levels.size() == 1) return 0;
  const Multilevel<D, Real> passes(tree, orders, output, 1);
  return static_cast<double>(passes.proxy_values() + passes.wave_values()) * sizeof(Real);
}

#define PDMK_INSTANTIATE(D, Real)                                                          \
  template void add_difference_kernels<D, Real>(const Tree<D>&, Green<D>, ExpansionOrders, \
                                                Channels<D>, Output, Buffer&, Executor&);  \
  template double expansion_bytes<D, Real>(const Tree<D>&, ExpansionOrders, Output);
PDMK_INSTANTIATE(2, float)
PDMK_INSTANTIATE(2, double)
PDMK_INSTANTIATE(3, float)
PDMK_INSTANTIATE(3, double)
#undef PDMK_INSTANTIATE

}  // namespace pdmk
