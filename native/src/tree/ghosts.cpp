#include "tree/ghosts.hpp"

#include "tree/tree.hpp"

namespace pdmk {
namespace {

template <int D>
struct Outgoing {
  List<typename Ghosts<D>::Copy> copies;
  List<Vector<D>> positions;
};

template <int D>
Outgoing<D> find_copies(const Tree<D>& tree, std::span<const Record<D>> sources, int own_rank) {
  const double cutoff = tree.root.cutoff;
  const auto unshifted = static_cast<std::uint32_t>(tree.shifts.size());
  List<Vector<D>> translations;
  for (const Shift<D>& shift : tree.shifts) translations.push_back(tree.cell.translation(shift));
  Outgoing<D> found;
  const auto offer = [&](std::uint32_t source, std::uint32_t shift, const Vector<D>& position) {
    tree.regions.for_ranks_near(position, tree.shared.reach(position), [&](int rank) {
      if (rank == own_rank && shift == unshifted) return;
      found.copies.push_back({source, shift, rank});
      found.positions.push_back(position);
    });
  };
  const Region<D> brick = tree.brick();
  for (const Record<D>& source : sources) {
    if (!tree.region.reaches(source.position, -cutoff))
      offer(source.index, unshifted, source.position);
    if (brick.reaches(source.position, -cutoff)) continue;
    for (std::uint32_t shift = 0; shift < unshifted; ++shift) {
      Vector<D> image = source.position;
      add_scaled(image, 1, translations[shift]);
      if (brick.reaches(image, cutoff)) offer(source.index, shift, image);
    }
  }
  return found;
}

}  // namespace

template <int D>
Ghosts<D>::Ghosts(const Tree<D>& tree, std::span<const Record<D>> sources, Executor& executor) {
  Ranks& ranks = executor.ranks();
  List<Vector<D>> positions;
  for (const Outgoing<D>&part :
       executor.map_ranges(std::ssize(sources), 16 * points_per_task, [&](Index begin, Index end) {
         return find_copies(tree, sources.subspan(begin, end - begin), ranks.rank());
       })) {
    copies.insert(copies.end(), part.copies.begin(), part.copies.end());
    positions.insert(positions.end(), part.positions.begin(), part.positions.end());
  }
  require(std::ssize(copies) <= most_slots, "One rank would send ", copies.size(),
          " ghosts, and the limit is ", most_slots, ".");
  route = Route(
      std::ssize(copies), [&](Index item) { return copies[item].rank; }, ranks);
  arrived = route.send(
      [&](Index item) {
        const std::uint32_t source = copies[item].source;
        return Ghost<D>{positions[item], tree.wraps()[source],
                        static_cast<std::uint32_t>(tree.duplicates.multiplicity(source))};
      },
      executor);
  for (const BoxName<D>& box : tree.shared.all()) {
    const Vector<D> center = tree.shared.center(box);
    if (tree.region.reaches(center, 1.5 * tree.shared.side(box.level)))
      arrived.push_back({center, {}, 0});
  }
}

template struct Ghosts<2>;
template struct Ghosts<3>;

}  // namespace pdmk
