// Scaled pairs on ranks. Each direction of a pair goes to the rank that holds the source acted on.
// The other source is numbered there after the rank's own if another rank holds it: it is a
// partner.
#pragma once

#include "near/pair_scales.hpp"
#include "solver/bloch.hpp"
#include "solver/domain.hpp"

namespace pdmk {

// One direction of a pair, by the sources' numbers over all ranks.
struct GlobalPair {
  Index on;
  Index by;
  double scale;

  std::pair<Index, Index> key() const { return {on, by}; }
};

// What a pair needs to know of one of its sources.
template <int D>
struct PairEnd {
  Vector<D> position;
  double uncertainty;
  bool is_piled;

  static PairEnd of(const Tree<D>& tree, Index slot) {
    const std::uint32_t index = tree.indices[slot];
    return {tree.position(slot), tree.uncertainty(index), tree.multiplicity(index) > 1};
  }
};

template <int D>
class PairPartners {
 public:
  // Returns this rank's directions by its own numbers, in order.
  List<PairScale> localise(const List<GlobalPair>& pairs, const Tree<D>& tree,
                           const std::uint32_t* slot_of, const Domain<D>& domain,
                           Executor& executor);

  const PairEnd<D>& operator[](Index partner) const { return ends_[partner]; }
  // The number that each ghost's source has among the own sources and the partners.
  std::span<const std::uint32_t> ghost_numbers() const { return ghost_numbers_; }

  // The partners' strengths, as they are at their wrapped positions.
  template <class Scalar>
  List<PointSource<D, Scalar>> strengths(const Tree<D>& tree, const Bloch<D>& bloch,
                                         const Sources<D, Scalar>& sources,
                                         Executor& executor) const {
    if (executor.ranks().is_alone()) return {};
    return requests_.answer(
        [&](Index request) {
          return sources(served_[request],
                         as<Scalar>(std::conj(bloch.phase(tree.wraps()[served_[request]]))));
        },
        executor);
  }

 private:
  Route requests_;              // from each partner to the rank that holds it
  List<std::uint32_t> served_;  // the own sources that others ask for
  List<PairEnd<D>> ends_;
  List<std::uint32_t> ghost_numbers_;
};

}  // namespace pdmk
