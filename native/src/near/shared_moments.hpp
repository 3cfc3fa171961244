// Sums the moments of the shared boxes over the ranks.
#pragma once

#include <algorithm>

#include "support/route.hpp"

namespace pdmk {

template <class Real>
struct SharedProxy {
  Index number;  // among the shared boxes
  Real* moments;
  bool is_wanted;  // whether it acts on any point of this rank
};

// Each box has a home, which adds the ranks' parts in their order and answers those who ask. A
// proxy holds this rank's part before, and if it is wanted the sum after.
template <class Real>
void sum_shared_moments(std::span<const SharedProxy<Real>> proxies, Index boxes, Index size,
                        Executor& executor) {
  Ranks& ranks = executor.ranks();
  const auto to_homes = [&](List<SharedProxy<Real>>& chosen, auto is_chosen) {
    std::ranges::copy_if(proxies, std::back_inserter(chosen), is_chosen);
    Route route(
        std::ssize(chosen), [&](Index item) { return chosen[item].number % ranks.size(); }, ranks);
    List<Index> places =
        route.send([&](Index item) { return chosen[item].number / ranks.size() * size; }, executor);
    return std::pair(std::move(route), std::move(places));
  };
  Buffer staging;
  Buffer at_home;
  List<Real> sums(divide_up(boxes, ranks.size()) * size);

  List<SharedProxy<Real>> given;
  const auto [inward, part_places] = to_homes(given, [&](const SharedProxy<Real>& proxy) {
    return std::any_of(proxy.moments, proxy.moments + size,
                       [](Real moment) { return moment != 0; });
  });
  Real* parts = at_home.reserve<Real>(inward.arrivals() * size);
  inward.send(
      size, [&](Index item, Real* to) { std::copy_n(given[item].moments, size, to); }, parts,
      staging, executor);
  for (const Index place : part_places) {
    for (Index i = 0; i < size; ++i) sums[place + i] += *parts++;
  }

  List<SharedProxy<Real>> wanted;
  const auto [outward, sum_places] =
      to_homes(wanted, [](const SharedProxy<Real>& proxy) { return proxy.is_wanted; });
  Real* answers = at_home.reserve<Real>(outward.arrivals() * size);
  for (Real* next = answers; const Index place : sum_places)
    next = std::copy_n(&sums[place], size, next);
  outward.answer(
      size, answers,
      [&](Index item, const Real* sum) { std::copy_n(sum, size, wanted[item].moments); }, staging,
      executor);
}

}  // namespace pdmk
