#include "plan/density.hpp"

#include <algorithm>
#include <bit>
#include <map>
#include <span>

namespace pdmk {
namespace {

constexpr double classes_per_octave = 3;
constexpr Index samples_per_task = 256;

// One point is sampled from each stretch of so many.
Index stretch_for(Index count, Index ranks) {
  const Index alone = std::max(std::clamp<Index>(count / 1024, 1, 48), count / 131072);
  // Ranks are balanced by the sample too, and all of them hold it.
  const Index balancing = std::max(std::min<Index>(4096 * ranks, 32768), 256 * ranks);
  return ranks == 1 ? alone : std::max<Index>(count / balancing, 1);
}

// By splitmix64's scrambling.
std::uint64_t mixed(std::uint64_t number) {
  number = (number + 1) * 0x9e3779b97f4a7c15;
  number = (number ^ number >> 30) * 0xbf58476d1ce4e5b9;
  return (number ^ number >> 27) * 0x94d049bb133111eb;
}

// A place in a stretch that no period of the input can match.
Index scrambled(std::uint64_t number, Index stretch) {
  return static_cast<Index>((mixed(number) >> 32) * static_cast<std::uint64_t>(stretch) >> 32);
}

template <int D>
void draw(const Cell<D>& cell, const InputPoints<D>& input, const Duplicates& left_out, Kind kind,
          Index stretch, std::span<Record<D>> samples, Executor& executor) {
  const Index first = kind == source_sample ? 0 : input.source_count;
  const auto point_of = [&](Index i) { return first + i * stretch + scrambled(i, stretch); };
  executor.for_ranges(std::ssize(samples), samples_per_task, [&](Index begin, Index end, int) {
    std::array<double, D * samples_per_task> chosen;
    for (Index i = begin; i < end; ++i) {
      std::copy_n(input.position(point_of(i)), D, &chosen[D * (i - begin)]);
    }
    const InputPoints<D> sample{end - begin, chosen.data(), 0, nullptr};
    sample.wrap(cell, {}, 0, sample.size(), &samples[begin], nullptr);
    for (Index i = begin; i < end; ++i) {
      samples[i].tag = left_out.contains(point_of(i)) ? no_sample : kind;
    }
  });
}

// The tree merges a pile at one place, which no cut between ranks could share.
template <int D>
void drop_piles(const Cell<D>& cell, List<Record<D>>& samples) {
  const double scale = 0x1p42 / cell.longest_side();
  List<std::uint64_t> seen(2 * std::bit_ceil(samples.size() + 1));
  const std::uint64_t mask = seen.size() - 1;
  std::erase_if(samples, [&](const Record<D>& sample) {
    std::uint64_t hash = sample.tag;
    for (const double x : sample.position)
      hash = mixed(hash + static_cast<std::uint64_t>(x * scale)) | 1;
    std::uint64_t place = hash >> 32 & mask;
    while (seen[place] != 0 && seen[place] != hash) place = (place + 1) & mask;
    return std::exchange(seen[place], hash) == hash;
  });
}

// A part of the brick, which has been halved depth times.
template <int D>
struct Part {
  std::span<Record<D>> samples;
  Vector<D> low;
  Vector<D> size;
  int depth;

  bool can_be_halved() const { return samples.size() > 40 && depth < 40 * D; }

  // Along its longest side.
  std::array<Part, 2> halves() const {
    const auto axis = std::max_element(size.begin(), size.end()) - size.begin();
    Part lower{{}, low, size, depth + 1};
    lower.size[axis] /= 2;
    Part upper = lower;
    upper.low[axis] += lower.size[axis];
    // A partition without branches, which could only be guessed.
    const double middle = upper.low[axis];
    std::size_t count = 0;
    for (Record<D>& sample : samples) {
      const bool is_lower = sample.position[axis] < middle;
      std::swap(sample, samples[count]);
      count += is_lower ? 1 : 0;
    }
    lower.samples = samples.first(count);
    upper.samples = samples.subspan(count);
    return {lower, upper};
  }
};

// The samples of the sources and of the targets, by the class of each one's density.
using Census = std::map<std::array<int, 2>, std::array<Index, 2>>;
constexpr int absent = -1;

// In the same order.
std::uint32_t packed(const std::array<int, 2>& classes) {
  return (classes[0] - absent) << 16 | (classes[1] - absent);
}

template <int D>
void classify(const Part<D>& region, Census& census) {
  if (region.can_be_halved()) {
    for (const Part<D>& half : region.halves()) classify(half, census);
    return;
  }
  std::array<Index, 3> counts{};
  for (const Record<D>& sample : region.samples) ++counts[sample.tag];
  if (counts[source_sample] + counts[target_sample] == 0) return;
  const auto class_of = [&](Kind kind) {
    if (counts[kind] == 0) return absent;
    return static_cast<int>(
        std::lround((std::log2(counts[kind]) + region.depth) * classes_per_octave));
  };
  const std::array classes{class_of(source_sample), class_of(target_sample)};
  for (Record<D>& sample : region.samples) sample.index = packed(classes);
  auto& members = census[classes];
  for (const Kind kind : {source_sample, target_sample}) members[kind] += counts[kind];
}

// Large regions are halved round by round, and small ones classified whole.
template <int D>
Census take_census(const Part<D>& whole, Executor& executor) {
  struct Outcome {
    std::vector<Part<D>> rest;
    Census census;
  };
  const auto advance = [](const Part<D>& region) {
    Outcome outcome;
    if (region.samples.size() <= 2 * points_per_task || !region.can_be_halved()) {
      classify(region, outcome.census);
    } else {
      for (const Part<D>& half : region.halves()) outcome.rest.push_back(half);
    }
    return outcome;
  };
  Census census;
  for (std::vector<Part<D>> regions{whole}; !regions.empty();) {
    const auto outcomes = executor.map_ranges(std::ssize(regions), 1,
                                              [&](Index r, Index) { return advance(regions[r]); });
    regions.clear();
    for (const Outcome& outcome : outcomes) {
      regions.insert(regions.end(), outcome.rest.begin(), outcome.rest.end());
      for (const auto& [classes, members] : outcome.census) {
        for (const Kind kind : {source_sample, target_sample})
          census[classes][kind] += members[kind];
      }
    }
  }
  return census;
}

}  // namespace

template <int D>
Densities<D> estimate_densities(const Cell<D>& cell, const InputPoints<D>& input,
                                const Duplicates& left_out, Executor& executor) {
  Ranks& ranks = executor.ranks();
  const std::array all{ranks.sum(input.source_count), ranks.sum(input.target_count)};
  const std::array stretches{stretch_for(all[0], ranks.size()), stretch_for(all[1], ranks.size())};
  const Index merged_sources = left_out.count_below(input.source_count);
  const Index merged_targets = std::ssize(left_out.all()) - merged_sources;
  Densities<D> found{
      {},
      {},
      {static_cast<double>(stretches[0]), static_cast<double>(stretches[1])},
      {static_cast<double>(all[0] - merged_sources), static_cast<double>(all[1] - merged_targets)},
      all[0]};
  List<Record<D>>& sample = found.sample;
  const Index sources = input.source_count / stretches[source_sample];
  sample.resize(sources + input.target_count / stretches[target_sample]);
  draw(cell, input, left_out, source_sample, stretches[source_sample],
       std::span(sample).first(sources), executor);
  draw(cell, input, left_out, target_sample, stretches[target_sample],
       std::span(sample).subspan(sources), executor);
  if (!ranks.is_alone()) {
    sample = ranks.concatenate<Record<D>>(sample);
    drop_piles(cell, sample);
  }

  Part<D> brick{sample, {}, {}, 0};
  for (int k = 0; k < D; ++k) brick.size[k] = cell.side(k);
  std::vector<std::uint32_t> keys;
  for (const auto& entry : take_census(brick, executor)) {
    const auto crowd = [&](Kind kind) {
      if (entry.first[kind] == absent) return Crowd{};
      const double weight = found.weights[kind];
      return Crowd{weight * static_cast<double>(entry.second[kind]),
                   weight * std::exp2(entry.first[kind] / classes_per_octave) / cell.volume()};
    };
    found.classes.push_back({crowd(source_sample), crowd(target_sample)});
    keys.push_back(packed(entry.first));
  }
  if (ranks.is_alone()) return found;
  for (Record<D>& each : sample)
    each.index =
        static_cast<std::uint32_t>(std::ranges::lower_bound(keys, each.index) - keys.begin());
  return found;
}

template Densities<2> estimate_densities(const Cell<2>&, const InputPoints<2>&, const Duplicates&,
                                         Executor&);
template Densities<3> estimate_densities(const Cell<3>&, const InputPoints<3>&, const Duplicates&,
                                         Executor&);

}  // namespace pdmk
