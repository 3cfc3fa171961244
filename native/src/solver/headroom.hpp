// Spends the tolerance where long waves lift the potentials far above S.
//
// Every error is local: it scales with the near field, as the margins' calibration on crystals
// does. So where the whole potential is many times the near field, the errors may be too. That
// gain is guessed from the longest waves, and the finished potentials must confirm it.
#pragma once

#include "kernel/green.hpp"
#include "support/executor.hpp"
#include "tree/field.hpp"
#include "tree/tree.hpp"

namespace pdmk {

// For the potentials of one real set of charges in a full lattice.
template <int D>
class Headroom {
 public:
  Headroom(const Tree<D>& tree, Executor& executor) : tree_(tree), executor_(executor) {}

  // A power of two, and 1 if there is nothing to gain. The occupancy is TreeSensitivity's.
  double guess(const Field<D>& field, Green<D> green, double occupancy);

  // Call while the field is the far field alone, of which a unit charge gives itself so much; and
  // then once it is whole.
  void note_far_field(const Field<D>& field, double self);
  bool confirms(const Field<D>& field, double offset, double gain) const;

 private:
  // Calls visit(slot) for a few thousand of those that receive in a role.
  template <class Visit>
  void for_sample(Role role, Visit visit) const {
    const Range slots = tree_.slots_of[role];
    const Index stride = slots.size() / 2048 | 1;
    for (Index slot = slots.begin; tree_.receives(role) && slot < slots.end; slot += stride)
      visit(slot);
  }

  const Tree<D>& tree_;
  Executor& executor_;
  double floor_ = 0;  // a crystal's near field
  List<double> far_sample_;
};

}  // namespace pdmk
