// Stable counting sorts of many ranges of records at once, however unequal their sizes.
#pragma once

#include <algorithm>
#include <utility>

#include "support/executor.hpp"
#include "support/range.hpp"
#include "tree/input_points.hpp"

namespace pdmk {

// The records by slot. The images are made once the points are sorted, so they lie apart.
template <int D>
struct SlotRecords {
  Record<D>* points;
  Record<D>* images;
  Index first_image;
  // Spare room for a record in every slot.
  Record<D>* mirror;

  Record<D>* at(Index slot) const {
    return slot < first_image ? points + slot : images + (slot - first_image);
  }
};

// A sort is described by an object with
//   Range range(job)                     the slots to sort
//   auto binner(job)                     gives a function from a record to its bin
//   void report(job, bin, first slot)    is told where each bin begins
template <int D, class Sort>
class RangeSorter {
 public:
  RangeSorter(const SlotRecords<D>& records, const Sort& sort, Index bins)
      : records_(records), sort_(sort), bins_(bins), piece_size_(std::max<Index>(4096, 4 * bins)) {}

  void run(Index jobs, Executor& executor) {
    Index weight = 0;
    for (Index job = 0; job < jobs; ++job) {
      const Range range = sort_.range(job);
      if (is_large(range)) cut(job, range);
      weight += is_large(range) ? 0 : range.size() + bins_;
      if (weight < points_per_task && job + 1 < jobs) continue;
      batch_ends_.push_back(job + 1);
      weight = 0;
    }
    const Transient<std::uint32_t> cursors(std::ssize(pieces_) * bins_);
    cursors_ = cursors;
    executor.for_each(std::ssize(pieces_) + std::ssize(batch_ends_), [&](Index task, int worker) {
      if (task < std::ssize(pieces_)) return count_piece(task);
      const Index batch = task - std::ssize(pieces_);
      for (Index job = batch == 0 ? 0 : batch_ends_[batch - 1]; job < batch_ends_[batch]; ++job) {
        if (!is_large(sort_.range(job))) sort_whole(job, executor, worker);
      }
    });
    if (pieces_.empty()) return;
    executor.for_each(std::ssize(large_jobs_), [&](Index job, int) { place(large_jobs_[job]); });
    executor.for_each(std::ssize(pieces_), [&](Index piece, int) { scatter_piece(piece); });
  }

 private:
  struct Piece {
    Index job;
    Range slots;
  };

  bool is_large(Range range) const { return range.size() > 2 * piece_size_; }

  void cut(Index job, Range range) {
    const Index first = std::ssize(pieces_);
    for (Index slot = range.begin; slot < range.end; slot += piece_size_) {
      pieces_.push_back(
          {job, Range::between(slot, std::min<Index>(slot + piece_size_, range.end))});
    }
    large_jobs_.push_back(Range::between(first, std::ssize(pieces_)));
  }

  void sort_whole(Index job, Executor& executor, int worker) const {
    const Range range = sort_.range(job);
    const Index count = range.size();
    constexpr Index words = sizeof(Record<D>) / sizeof(std::uint32_t);
    auto* copies = executor.scratch<Record<D>>(worker, count + divide_up(count + bins_, words));
    auto* bin_of = reinterpret_cast<std::uint32_t*>(copies + count);
    std::uint32_t* next = bin_of + count;
    Record<D>* records = records_.at(range.begin);
    const auto binner = sort_.binner(job);
    std::fill_n(next, bins_, 0);
    std::copy_n(records, count, copies);
    for (Index i = 0; i < count; ++i) bin_of[i] = static_cast<std::uint32_t>(binner(records[i]));
    for (Index i = 0; i < count; ++i) ++next[bin_of[i]];
    std::uint32_t first = 0;
    for (Index bin = 0; bin < bins_; ++bin) {
      sort_.report(job, bin, range.begin + first);
      first += std::exchange(next[bin], first);
    }
    for (Index i = 0; i < count; ++i) records[next[bin_of[i]]++] = copies[i];
  }

  void count_piece(Index number) {
    const auto [job, slots] = pieces_[number];
    const auto binner = sort_.binner(job);
    const Record<D>* records = records_.at(slots.begin);
    std::uint32_t* counts = &cursors_[number * bins_];
    std::fill_n(counts, bins_, 0);
    for (Index i = 0; i < slots.size(); ++i) {
      records_.mirror[slots.begin + i] = records[i];
      ++counts[binner(records[i])];
    }
  }

  // Turns the counts of a job's pieces into the places, within its range, where they write.
  void place(Range pieces) {
    const Piece& head = pieces_[pieces.begin];
    std::uint32_t first = 0;
    for (Index bin = 0; bin < bins_; ++bin) {
      sort_.report(head.job, bin, head.slots.begin + first);
      for (Index piece = pieces.begin; piece < pieces.end; ++piece) {
        first += std::exchange(cursors_[piece * bins_ + bin], first);
      }
    }
  }

  void scatter_piece(Index number) {
    const auto [job, slots] = pieces_[number];
    const auto binner = sort_.binner(job);
    Record<D>* records = records_.at(sort_.range(job).begin);
    // A copy, because the cursors of neighbouring pieces may share a cache line.
    List<std::uint32_t> next(&cursors_[number * bins_], &cursors_[number * bins_] + bins_);
    for (Index slot = slots.begin; slot < slots.end; ++slot) {
      records[next[binner(records_.mirror[slot])]++] = records_.mirror[slot];
    }
  }

  SlotRecords<D> records_;
  const Sort& sort_;
  Index bins_;
  Index piece_size_;
  List<Index> batch_ends_;  // small jobs are sorted whole, several to a task
  List<Piece> pieces_;      // and large ones by several tasks
  List<Range> large_jobs_;  // the pieces of each
  std::span<std::uint32_t> cursors_;
};

template <int D, class Sort>
void sort_ranges(const SlotRecords<D>& records, const Sort& sort, Index jobs, Index bins,
                 Executor& executor) {
  RangeSorter<D, Sort>(records, sort, bins).run(jobs, executor);
}

}  // namespace pdmk
