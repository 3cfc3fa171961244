// What squeezing a cell's gaps has changed: the few modes that outlast a gap, summed between the
// zones where the points are, less the same where they were summed.
#pragma once

#include <functional>

#include "far/zone_sum.hpp"
#include "solver/assembly.hpp"

namespace pdmk {

template <int D>
struct DistantField {
  // By the caller's number, because targets that were drawn in may share a slot: the potential and
  // its gradient.
  const Complex* values;
  double twice_energy = 0;
  Matrix<D> virial{};

  template <class Scalar>
  void add_to(const Tree<D>& tree, const Assembly<D, Scalar>& assembly, Executor& executor) const {
    executor.for_ranges(tree.source_count + tree.target_count, points_per_task,
                        [&](Index begin, Index end, int) {
                          for (Index i = begin; i < end; ++i) {
                            std::array<Scalar, D> gradient;
                            for (int k = 0; k < D; ++k)
                              gradient[k] = as<Scalar>(values[(1 + D) * i + 1 + k]);
                            assembly.add(i, as<Scalar>(values[(1 + D) * i]), gradient);
                          }
                        });
  }
};

template <int D>
class DistantModes {
 public:
  DistantModes(const Tree<D>& tree, const Bloch<D>& bloch, const std::uint32_t* slot_of,
               double tolerance, Executor& executor);

  // The field has its values in this storage.
  DistantField<D> sum(const std::function<Complex(Index source)>& charge, Complex* storage);

 private:
  void add_mode(const Vector<D>& wavevector, bool is_true,
                const std::function<Complex(Index)>& charge, Complex* values,
                DistantField<D>& field);
  Complex phase(const Vector<D>& wavevector, Index index) const;

  const Tree<D>& tree_;
  const Bloch<D>& bloch_;
  const std::uint32_t* slot_of_;
  double tolerance_;
  Executor& executor_;
  std::vector<Vector<D>> wavevectors_;
  List<Index> by_zone_;  // the caller's numbers
  List<ZonePoint> sources_;
  List<ZonePoint> receivers_;
};

}  // namespace pdmk
