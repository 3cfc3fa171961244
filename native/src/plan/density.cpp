#include "plan/density.hpp"

#include <algorithm>
#include <map>
#include <span>

namespace pdmk {
namespace {

constexpr double classes_per_octave = 3;
constexpr Index samples_per_task = 256;

// One point is sampled from each stretch of so many.
Index stretch_for(Index count) {
  return std::max(std::clamp<Index>(count / 1024, 1, 48), count / 131072);
}

// A place in a stretch that no period of the input can match, by splitmix64's scrambling.
Index scrambled(std::uint64_t number, Index stretch) {
  number = (number + 1) * 0x9e3779b97f4a7c15;
  number = (number ^ number >> 30) * 0xbf58476d1ce4e5b9;
  number = (number ^ number >> 27) * 0x94d049bb133111eb;
  return static_cast<Index>((number >> 32) * static_cast<std::uint64_t>(stretch) >> 32);
}

// A sample's tag says what it is.
enum Kind : std::uint32_t { source_sample, target_sample, no_sample };

template <int D>
void draw(const Cell<D>& cell, const InputPoints<D>& input, const Duplicates& left_out, Kind kind,
          std::span<Record<D>> samples, Executor& executor) {
  const Index first = kind == source_sample ? 0 : input.source_count;
  const Index stretch =
      stretch_for(kind == source_sample ? input.source_count : input.target_count);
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

// A part of the brick, which has been halved depth times.
template <int D>
struct Region {
  std::span<Record<D>> samples;
  Vector<D> low;
  Vector<D> size;
  int depth;

  bool can_be_halved() const { return samples.size() > 40 && depth < 40 * D; }

  // Along its longest side.
  std::array<Region, 2> halves() const {
    const auto axis = std::max_element(size.begin(), size.end()) - size.begin();
    Region lower{{}, low, size, depth + 1};
    lower.size[axis] /= 2;
    Region upper = lower;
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

template <int D>
void classify(const Region<D>& region, Census& census) {
  if (region.can_be_halved()) {
    for (const Region<D>& half : region.halves()) classify(half, census);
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
  auto& members = census[{class_of(source_sample), class_of(target_sample)}];
  for (const Kind kind : {source_sample, target_sample}) members[kind] += counts[kind];
}

// Large regions are halved round by round, and small ones classified whole.
template <int D>
Census take_census(const Region<D>& whole, Executor& executor) {
  struct Outcome {
    std::vector<Region<D>> rest;
    Census census;
  };
  const auto advance = [](const Region<D>& region) {
    Outcome outcome;
    if (region.samples.size() <= 2 * points_per_task || !region.can_be_halved()) {
      classify(region, outcome.census);
    } else {
      for (const Region<D>& half : region.halves()) outcome.rest.push_back(half);
    }
    return outcome;
  };
  Census census;
  for (std::vector<Region<D>> regions{whole}; !regions.empty();) {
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
std::vector<DensityClass> estimate_densities(const Cell<D>& cell, const InputPoints<D>& input,
                                             const Duplicates& left_out, Executor& executor) {
  const std::array stretches{stretch_for(input.source_count), stretch_for(input.target_count)};
  const Index sources = input.source_count / stretches[source_sample];
  const Transient<Record<D>> samples(sources + input.target_count / stretches[target_sample]);
  draw(cell, input, left_out, source_sample, samples.first(sources), executor);
  draw(cell, input, left_out, target_sample, samples.subspan(sources), executor);

  Region<D> brick{samples, {}, {}, 0};
  for (int k = 0; k < D; ++k) brick.size[k] = cell.side(k);
  std::vector<DensityClass> classes;
  for (const auto& entry : take_census(brick, executor)) {
    const auto crowd = [&](Kind kind) {
      if (entry.first[kind] == absent) return Crowd{};
      const auto weight = static_cast<double>(stretches[kind]);
      return Crowd{weight * static_cast<double>(entry.second[kind]),
                   weight * std::exp2(entry.first[kind] / classes_per_octave) / cell.volume()};
    };
    classes.push_back({crowd(source_sample), crowd(target_sample)});
  }
  return classes;
}

template std::vector<DensityClass> estimate_densities(const Cell<2>&, const InputPoints<2>&,
                                                      const Duplicates&, Executor&);
template std::vector<DensityClass> estimate_densities(const Cell<3>&, const InputPoints<3>&,
                                                      const Duplicates&, Executor&);

}  // namespace pdmk
