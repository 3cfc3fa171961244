// A block's private sums: for its own leaves, and for the leaves around it that its pairs act on.
//
// No task writes to another's memory, so the direct sums need no colours and no atomics. The owners
// of the slots then add the shells in the order of the blocks.
#pragma once

#include <algorithm>
#include <bit>

#include "support/arena.hpp"
#include "support/range.hpp"
#include "support/simd.hpp"
#include "tree/field.hpp"

namespace pdmk {

// What turns the sums of a segment into potentials, gradients and Hessians.
using SumUnits = std::array<double, 3>;

// A row of sums for each value of each channel, padded so that a pack may start at any slot.
template <class Real>
struct Segment {
  Real* sums = nullptr;
  Range slots;
  int level = 0;  // of the leaves that summed them, which sets their units

  Index stride() const { return round_up(slots.size() + lanes<Real> - 1, lanes<Real>); }
};

template <class Real>
class Shell {
 public:
  // For the values from the first up to the end, of so many channels.
  void start(Arena& arena, Index channels, int first_value, int end_value) {
    arena_ = &arena;
    first_value_ = first_value;
    end_value_ = end_value;
    rows_ = channels * (end_value - first_value);
    spare_ = 0;
    segments_.clear();
    table_.clear();
  }

  // Zeroed when first asked for.
  Segment<Real> segment(Range slots, int level) {
    if (2 * segments_.size() >= table_.size()) grow_table();
    std::int32_t& entry = find(slots, level);
    if (entry < 0) {
      segments_.push_back(make_segment(slots, level));
      entry = static_cast<std::int32_t>(segments_.size() - 1);
    }
    return segments_[entry];
  }

  // Call once the sums are complete.
  void finish() {
    std::ranges::sort(segments_, {}, [](const Segment<Real>& segment) {
      return std::pair(std::uint64_t{segment.slots.begin} << 32 | segment.slots.end, segment.level);
    });
  }

  // Adds the segments in a range of whole leaves. units(level) gives their SumUnits.
  template <int D, class Units>
  void add_to(Channels<D> channels, Range owned, Units units) const {
    if (segments_.empty() || segments_.back().slots.begin < owned.begin) return;
    const auto first_slot = [](const Segment<Real>& segment) { return segment.slots.begin; };
    auto segment = segments_.front().slots.begin >= owned.begin
                       ? segments_.begin()
                       : std::ranges::lower_bound(segments_, owned.begin, {}, first_slot);
    for (; segment != segments_.end() && segment->slots.begin < owned.end; ++segment) {
      const SumUnits unit = units(segment->level);
      // The rows end in zeros, so whole packs may be added wherever the owner has the slots.
      const Index size = segment->slots.size();
      const Index count =
          std::min<Index>(round_up(size, lanes<Real>), owned.end - segment->slots.begin);
      const Index coming = segment[std::min<Index>(4, segments_.end() - 1 - segment)].slots.begin;
      const Real* row = segment->sums;
      for (const Field<D>& field : channels) {
        for (int value = first_value_; value < end_value_; ++value, row += segment->stride()) {
          __builtin_prefetch(field.values[value] + coming, 1);
          __builtin_prefetch(field.values[value] + coming + cache_line / sizeof(double), 1);
          add_widened(row, count, unit[derivatives_of_value(D, value)],
                      field.values[value] + segment->slots.begin);
        }
      }
    }
  }

 private:
  static HWY_INLINE void add_widened(const Real* row, Index count, double unit, double* to) {
    Index i = 0;
    for (; i + lanes<Real> <= count; i += lanes<Real>) {
      PDMK_UNROLL for (Index j = i; j < i + lanes<Real>; j += lanes<double>) {
        store(hn::MulAdd(load_widened(row + j), splat(unit), load(to + j)), to + j);
      }
    }
    // The same arithmetic, since where a range ends depends on the threads.
    for (; i < count; ++i)
      to[i] = hn::GetLane(hn::MulAdd(splat<double>(row[i]), splat(unit), splat(to[i])));
  }

  std::int32_t& find(Range slots, int level) {
    constexpr std::uint64_t golden = 0x9e3779b97f4a7c15;
    const std::uint64_t mask = table_.size() - 1;
    for (std::uint64_t place = slots.begin * golden >> 32;; ++place) {
      std::int32_t& entry = table_[place & mask];
      if (entry < 0) return entry;
      const Segment<Real>& found = segments_[entry];
      if (found.slots == slots && found.level == level) return entry;
    }
  }

  void grow_table() {
    table_.assign(std::max<std::size_t>(512, 2 * table_.size()), -1);
    for (std::int32_t s = 0; s < std::ssize(segments_); ++s) {
      find(segments_[s].slots, segments_[s].level) = s;
    }
  }

  Segment<Real> make_segment(Range slots, int level) {
    Segment<Real> segment{nullptr, slots, level};
    const Index size = rows_ * segment.stride();
    if (size > spare_) {
      // The arena is shared, so it is asked seldom.
      spare_ = std::max<Index>(size, 16384 / sizeof(Real));
      next_ = arena_->take<Real>(spare_);
    }
    segment.sums = std::exchange(next_, next_ + size);
    spare_ -= size;
    for (Index i = 0; i < size; i += lanes<Real>) store(zeros<Real>(), segment.sums + i);
    return segment;
  }

  Arena* arena_ = nullptr;
  int first_value_ = 0;
  int end_value_ = 0;
  Index rows_ = 0;
  Real* next_ = nullptr;
  Index spare_ = 0;
  List<Segment<Real>> segments_;
  List<std::int32_t> table_;  // of segments, by a hash of their first slot
};

}  // namespace pdmk
