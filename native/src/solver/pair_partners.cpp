#include "solver/pair_partners.hpp"

#include <algorithm>

namespace pdmk {
namespace {

// The rank that was given a source knows which holds it.
class Directory {
 public:
  Directory(const Route& sources, Executor& executor)
      : executor_(executor),
        firsts_(executor.ranks().firsts_of(sources.items())),
        first_(firsts_[executor.ranks().rank()]),
        holders_(sources.answer([&](Index) { return executor.ranks().rank(); }, executor)),
        held_(sources.send([&](Index item) { return first_ + item; }, executor)) {}

  // The global numbers of the sources held here, which ascend.
  const List<Index>& held() const { return held_; }

  // From each item to the rank that holds the source number(item).
  template <class Number>
  Route route(Index items, Number number) const {
    const auto given_to = [&](Index item) {
      return std::ranges::upper_bound(firsts_, number(item)) - firsts_.begin() - 1;
    };
    const Route inquiry(items, given_to, executor_.ranks());
    const List<Index> asked = inquiry.send(number, executor_);
    const List<int> holders =
        inquiry.answer([&](Index i) { return holders_[asked[i] - first_]; }, executor_);
    return {items, [&](Index item) { return holders[item]; }, executor_.ranks()};
  }

 private:
  Executor& executor_;
  Firsts firsts_;
  Index first_;
  List<int> holders_;
  List<Index> held_;
};

// In an ascending list, or -1.
Index place_in(const List<Index>& numbers, Index number) {
  const auto found = std::ranges::lower_bound(numbers, number);
  return found != numbers.end() && *found == number ? found - numbers.begin() : -1;
}

}  // namespace

template <int D>
List<PairScale> PairPartners<D>::localise(const List<GlobalPair>& pairs, const Tree<D>& tree,
                                          const std::uint32_t* slot_of, const Domain<D>& domain,
                                          Executor& executor) {
  const Directory directory(domain.sources, executor);
  const List<Index>& held = directory.held();
  const List<GlobalPair> arrived =
      directory.route(std::ssize(pairs), [&](Index p) { return pairs[p].on; })
          .send([&](Index p) { return pairs[p]; }, executor);
  List<Index> partners;
  for (const GlobalPair& pair : arrived) {
    if (place_in(held, pair.by) < 0) partners.push_back(pair.by);
  }
  std::ranges::sort(partners);
  partners.erase(std::unique(partners.begin(), partners.end()), partners.end());
  require(std::ssize(held) + std::ssize(partners) <= most_slots,
          "One rank's scaled pairs join too many sources.");
  const auto own_number = [&](Index number) {
    if (const Index own = place_in(held, number); own >= 0) return static_cast<std::uint32_t>(own);
    const Index partner = place_in(partners, number);
    return partner >= 0 ? static_cast<std::uint32_t>(std::ssize(held) + partner)
                        : ClosePairs::stranger;
  };

  const auto partner = [&](Index p) { return partners[p]; };
  requests_ = directory.route(std::ssize(partners), partner);
  served_.clear();
  for (const Index number : requests_.send(partner, executor))
    served_.push_back(own_number(number));
  ends_ = requests_.answer(
      [&](Index request) { return PairEnd<D>::of(tree, slot_of[served_[request]]); }, executor);

  ghost_numbers_.assign(tree.ghosts.arrived.size(), ClosePairs::stranger);
  const auto source_of_copy = [&](Index copy) { return held[tree.ghosts.copies[copy].source]; };
  std::ranges::transform(tree.ghosts.route.send(source_of_copy, executor), ghost_numbers_.begin(),
                         own_number);

  List<PairScale> own;
  own.reserve(arrived.size());
  for (const GlobalPair& pair : arrived)
    own.push_back({own_number(pair.on), own_number(pair.by), 0, pair.scale});
  std::ranges::sort(own, {}, &PairScale::key);
  return own;
}

template class PairPartners<2>;
template class PairPartners<3>;

}  // namespace pdmk
