// The halo: the images of the sources that lie within r_c of the brick, near a cube that receives.
#pragma once

#include <vector>

#include "tree/cube_sort.hpp"
#include "tree/tree.hpp"

namespace pdmk {

// The non-zero shifts that can take a point of the brick to within reach of it.
template <int D>
std::vector<Shift<D>> enumerate_shifts(const Cell<D>& cell, double reach);

template <int D>
class Halo {
 public:
  // Finds which shifts matter to which cubes, once the targets and the sources are sorted.
  Halo(const Tree<D>& tree, const ByRole<CubeSlots>& cubes, const Record<D>* records,
       Executor& executor);

  Index size() const { return size_; }

  // Writes the images, each with the number of its shift as its tag.
  void write(Record<D>* images, Executor& executor) const;

 private:
  // The images of one cube's sources under one shift.
  struct Copy {
    Range range;
    std::uint32_t shift;
  };

  struct TaskCopies {
    List<Copy> copies;
    Index images = 0;
  };

  Vector<D> image_corner(const Place<D>& place, Index shift) const;
  bool is_near_brick(const Vector<D>& corner, double side) const;
  void find_copies(Index bundle, TaskCopies& found) const;
  bool is_needed(const Vector<D>& corner) const;

  template <class Visit>
  void for_images(const Copy& copy, Visit visit) const;

  RootGrid<D> root_;
  Vector<D> sides_;
  List<Vector<D>> translations_;
  const ByRole<CubeSlots>& cubes_;
  bool sources_receive_;
  const Record<D>* records_;
  List<TaskCopies> tasks_;
  List<Index> first_images_;  // by task
  Index size_ = 0;
};

}  // namespace pdmk
