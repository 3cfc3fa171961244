#include "tree/cube_sort.hpp"

#include <algorithm>
#include <utility>

namespace pdmk {
namespace {

// Calls visit(record) for the records numbered [begin, end).
template <int D, class Visit>
void for_records(const RecordSource<D>& source, Index begin, Index end, bool last_time,
                 Visit visit) {
  constexpr Index batch = 256;
  Record<D> records[batch];
  for (Index first = begin; first < end; first += batch) {
    const Index count = source(first, std::min(end, first + batch), last_time, records);
    for (Index i = 0; i < count; ++i) visit(records[i]);
  }
}

// Deals the records into buckets of 2^shift keys. Returns where each begins, and the last ends.
template <int D, class Key>
List<std::uint32_t> deal(const Key& key_of, Index count, const RecordSource<D>& source, int shift,
                         Record<D>* sorted, Executor& executor) {
  const Index buckets = ((key_of.root.keys() - 1) >> shift) + 1;
  if (buckets == 1) {
    std::uint32_t size = 0;
    for_records<D>(source, 0, count, true,
                   [&](const Record<D>& record) { sorted[size++] = record; });
    return {0, size};
  }
  // The tasks are alike, and each has a row of counts, so a large machine gets one for each thread.
  const Index share = std::max(executor.share_of(count, points_per_task),
                               count / std::max(executor.threads(), 32) + 1);
  const Index tasks = divide_up(count, share);
  constexpr Index line = cache_line / sizeof(std::uint32_t);
  const Index stride = round_up(buckets, line);

  // Each task's count for each bucket, which then becomes the place where it writes next.
  const Transient<std::uint32_t> cursors(tasks * stride);
  executor.for_ranges(count, share, [&](Index begin, Index end, int) {
    std::uint32_t* counts = &cursors[begin / share * stride];
    std::fill_n(counts, stride, 0);
    for_records<D>(source, begin, end, false,
                   [=](const Record<D>& record) { ++counts[key_of(record) >> shift]; });
  });
  List<std::uint32_t> firsts(stride + 1);
  executor.for_each(stride / line, [&](Index column, int) {
    std::array<std::uint32_t, line> totals{};
    for (Index task = 0; task < tasks; ++task) {
      std::uint32_t* counts = &cursors[task * stride + column * line];
      for (Index i = 0; i < line; ++i) totals[i] += std::exchange(counts[i], totals[i]);
    }
    std::copy(totals.begin(), totals.end(), &firsts[column * line]);
  });
  std::uint32_t total = 0;
  for (std::uint32_t& first : firsts) total += std::exchange(first, total);
  executor.for_ranges(count, share, [&](Index begin, Index end, int) {
    std::uint32_t* next = &cursors[begin / share * stride];
    for (Index bucket = 0; bucket < buckets; ++bucket) next[bucket] += firsts[bucket];
    for_records<D>(source, begin, end, true, [=](const Record<D>& record) {
      Record<D>* place = sorted + next[key_of(record) >> shift]++;
      *place = record;
      __builtin_prefetch(place + 4, 1);
    });
  });
  firsts.resize(buckets + 1);
  return firsts;
}

template <int D, class Key>
struct BucketSort {
  const Key& key_of;
  const List<std::uint32_t>& buckets;
  int shift;
  CubeSlots& cubes;

  Range range(Index bucket) const {
    return {cubes.all.begin + buckets[bucket], cubes.all.begin + buckets[bucket + 1]};
  }

  auto binner(Index bucket) const {
    return [key = key_of, first = bucket << shift](const Record<D>& record) {
      return key(record) - first;
    };
  }

  void report(Index bucket, Index bin, std::uint32_t first) const {
    const Index key = (bucket << shift) + bin;
    if (key < cubes.firsts.size()) cubes.firsts[key] = first;
  }
};

}  // namespace

template <int D, class Key>
void sort_by_cube(const Key& key_of, Index count, const RecordSource<D>& source,
                  const SlotRecords<D>& records, CubeSlots& cubes, Executor& executor) {
  if (cubes.all.empty()) return;
  const RootGrid<D>& root = key_of.root;
  // So few records stay in the cache without being dealt first.
  const Index most_buckets = count <= 4096 ? 1 : std::min<Index>(count / 512, 1024);
  int shift = 0;
  while ((root.keys() - 1) >> shift >= most_buckets) ++shift;
  const List<std::uint32_t> buckets =
      deal(key_of, count, source, shift, records.at(cubes.all.begin), executor);
  PDMK_ASSERT(buckets.back() == cubes.all.size());

  cubes.firsts.reset(root.keys() + 1);
  cubes.firsts[root.keys()] = cubes.all.end;
  sort_ranges(records, BucketSort<D, Key>{key_of, buckets, shift, cubes}, std::ssize(buckets) - 1,
              Index{1} << shift, executor);
  executor.count_traffic(static_cast<double>(count) *
                         (2 * sizeof(Vector<D>) + 3 * sizeof(Record<D>)));
}

#define PDMK_INSTANTIATE(D, Key)                                                                  \
  template void sort_by_cube<D>(const Key&, Index, const RecordSource<D>&, const SlotRecords<D>&, \
                                CubeSlots&, Executor&);
PDMK_INSTANTIATE(2, KeyInTag<2>)
PDMK_INSTANTIATE(2, KeyByPosition<2>)
PDMK_INSTANTIATE(3, KeyInTag<3>)
PDMK_INSTANTIATE(3, KeyByPosition<3>)
#undef PDMK_INSTANTIATE

}  // namespace pdmk
