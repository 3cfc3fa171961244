// What squeezing a cell's gaps has changed: the few modes that outlast a gap, summed between the
// zones where the points are, less the same where they were summed.
#pragma once

#include <functional>

#include "far/zone_sum.hpp"
#include "kernel/green.hpp"
#include "solver/assembly.hpp"

namespace pdmk {

template <int D>
struct DistantField {
  // By the caller's number, because targets that were drawn in may share a slot.
  const Local<D, Complex>* values;
  double twice_energy = 0;
  Matrix<D> virial{};

  template <class Scalar>
  void add_to(const Tree<D>& tree, const Assembly<D, Scalar>& assembly, Executor& executor) const {
    executor.for_ranges(tree.source_count + tree.target_count, points_per_task,
                        [&](Index begin, Index end, int) {
                          for (Index i = begin; i < end; ++i) {
                            Local<D, Scalar> field;
                            std::ranges::transform(values[i], field.begin(), as<Scalar>);
                            assembly.add(i, field);
                          }
                        });
  }
};

template <int D>
class DistantModes {
 public:
  DistantModes(const Tree<D>& tree, const Bloch<D>& bloch, Green<D> green,
               const std::uint32_t* slot_of, double tolerance, Executor& executor);

  // A source, times a phase.
  using Strengths = std::function<PointSource<D, Complex>(Index, Complex)>;

  // The field has its values in this storage.
  DistantField<D> sum(const Strengths& strengths, Local<D, Complex>* storage);

 private:
  void add_mode(const Vector<D>& wavevector, bool is_true, const Strengths& strengths,
                Local<D, Complex>* values, DistantField<D>& field);
  Local<D, Complex> in_cell(const Vector<D>& wavevector, const Local<2, Complex>& across) const;
  Complex phase(const Vector<D>& wavevector, Index index) const;

  const Tree<D>& tree_;
  const Bloch<D>& bloch_;
  Green<D> green_;
  const std::uint32_t* slot_of_;
  double tolerance_;
  Executor& executor_;
  std::vector<Vector<D>> wavevectors_;
  List<Index> by_zone_;  // the caller's numbers
  List<ZonePoint> sources_;
  List<ZonePoint> receivers_;
};

}  // namespace pdmk
