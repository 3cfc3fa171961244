// The halo: the images of the sources that lie within r_c of the brick, near an occupied cube.
#pragma once

#include <span>
#include <vector>

#include "tree/cube_sort.hpp"

namespace pdmk {

// The non-zero shifts that can take a point of the brick to within reach of it.
template <int D>
std::vector<Shift<D>> enumerate_shifts(const Cell<D>& cell, double reach);

template <int D>
class Halo {
 public:
  // Finds which shifts matter to which cubes. The records are sorted by cube, and cube_box is
  // negative for an empty cube.
  Halo(const Cell<D>& cell, const RootGrid<D>& root, std::span<const Shift<D>> shifts,
       const std::vector<CubeRun>& runs, const std::int32_t* cube_box, const Record<D>* records,
       Index source_count, Executor& executor);

  Index size() const { return size_; }

  // Writes the images, each with the number of its shift as its tag.
  void write(Record<D>* images, Executor& executor) const;

 private:
  // The images of one cube's sources under one shift.
  struct Copy {
    Range range;
    std::uint32_t shift;
    std::uint32_t images;
  };

  std::vector<Copy> find_copies(std::span<const CubeRun> runs, const std::int32_t* cube_box) const;
  bool is_needed(const Vector<D>& corner, const std::int32_t* cube_box) const;

  template <class Visit>
  void for_images(const Copy& copy, Visit visit) const;

  RootGrid<D> root_;
  Vector<D> sides_;
  std::vector<Vector<D>> translations_;
  const Record<D>* records_;
  Index source_count_;
  List<std::vector<Copy>> copies_;   // by task
  std::vector<Index> first_images_;  // by task
  Index size_ = 0;
};

}  // namespace pdmk
