// The last step: from the fields in the tree's order and the cell's frame to the caller's arrays.
#pragma once

#include "solver/bloch.hpp"

namespace pdmk {

template <int D, class Scalar>
class Assembly {
 public:
  // The factor turns a potential into the caller's units.
  Assembly(const Tree<D>& tree, const Bloch<D>& bloch, const Scalar* charges,
           const Destinations<Scalar>& destinations, double potential_factor)
      : tree_(tree),
        bloch_(bloch),
        charges_(charges),
        to_(destinations),
        potential_factor_(potential_factor),
        with_gradient_(destinations.output() != Output::potential) {
    for (int k = 0; k < D; ++k) {
      for (int j = 0; j < D; ++j) {
        gradient_map_[j][k] = tree.cell.axes[k][j] * potential_factor_ / tree.cell.unit;
      }
    }
  }

  bool has_virial() const { return to_.virial != nullptr; }

  // Writes every receiver's values, with a constant added to the potentials. Returns the sum of
  // charge times potential over the slots.
  double store(Channels<D> fields, Scalar offset, const std::uint32_t* slot_of,
               Executor& executor) const {
    const auto store_range = [&](Index begin, Index end) {
      const Assembly local = *this;  // which the stores cannot alias
      const std::uint32_t* indices = tree_.indices;
      CompensatedSum sum;
      for (Index slot = begin; slot < end; ++slot) {
        local.prefetch(indices[std::min(slot + 16, end - 1)]);
        const Scalar potential = local.store_slot(fields, offset, slot, indices[slot]);
        sum.add(fields[0].charge[slot] * std::real(potential));
      }
      return sum;
    };
    CompensatedSum sum;
    for (const auto& part :
         executor.map_ranges(tree_.receiving_slots(), points_per_task, store_range)) {
      sum.add(part);
    }
    const List<Duplicate>& merged = tree_.duplicates.all();
    executor.for_ranges(std::ssize(merged), points_per_task, [&](Index begin, Index end, int) {
      for (const Duplicate& duplicate : std::span(merged).subspan(begin, end - begin)) {
        const Index slot = slot_of[duplicate.index];
        if (slot < tree_.receiving_slots()) store_slot(fields, offset, slot, duplicate.index);
      }
    });
    executor.count_traffic((with_gradient_ ? 2 : 1) * (2.0 * cache_line + 24) *
                           tree_.receiving_slots());
    return sum.value();
  }

  // Adds to a point's values, which are given as they would be at its wrapped position.
  void add(Index index, Scalar potential, const std::array<Scalar, D>& gradient) const {
    write(index, potential, gradient, [](Scalar& to, Scalar value) { to += value; });
  }

 private:
  void prefetch(Index index) const {
    if constexpr (parts_of<Scalar> == 2) __builtin_prefetch(tree_.wraps() + index);
    if (index >= tree_.source_count) {
      const Index target = index - tree_.source_count;
      if (to_.target_potentials != nullptr) __builtin_prefetch(to_.target_potentials + target, 1);
      if (to_.target_gradients != nullptr)
        __builtin_prefetch(to_.target_gradients + D * target + 1, 1);
      return;
    }
    if (to_.potentials != nullptr) __builtin_prefetch(to_.potentials + index, 1);
    if (to_.gradients != nullptr) __builtin_prefetch(to_.gradients + D * index + 1, 1);
    if (to_.forces != nullptr) __builtin_prefetch(to_.forces + D * index + 1, 1);
  }

  Scalar store_slot(Channels<D> fields, Scalar offset, Index slot, Index index) const {
    const auto read = [&](auto array_of) {
      if constexpr (parts_of<Scalar> == 2) {
        return Complex(array_of(fields[0])[slot], array_of(fields[1])[slot]);
      } else {
        return array_of(fields[0])[slot];
      }
    };
    const Scalar potential = read([](const Field<D>& field) { return field.potential; }) + offset;
    std::array<Scalar, D> gradient{};
    for (int k = 0; with_gradient_ && k < D; ++k) {
      gradient[k] = read([k](const Field<D>& field) { return field.gradient[k]; });
    }
    write(index, potential, gradient, [](Scalar& to, Scalar value) { to = value; });
    return potential;
  }

  template <class Put>
  void write(Index index, Scalar potential, const std::array<Scalar, D>& gradient, Put put) const {
    Scalar phase = 1;
    if constexpr (parts_of<Scalar> == 2) phase = bloch_.phase(tree_.wraps()[index]);
    const bool is_source = index < tree_.source_count;
    const Index number = is_source ? index : index - tree_.source_count;
    Scalar* potentials = is_source ? to_.potentials : to_.target_potentials;
    if (potentials != nullptr) put(potentials[number], potential * potential_factor_ * phase);
    if (!with_gradient_) return;
    Scalar* gradients = is_source ? to_.gradients : to_.target_gradients;
    PDMK_UNROLL for (int j = 0; j < D; ++j) {
      Scalar component = 0;
      PDMK_UNROLL for (int k = 0; k < D; ++k) component += gradient_map_[j][k] * gradient[k];
      component *= phase;
      if (gradients != nullptr) put(gradients[D * number + j], component);
      if (is_source && to_.forces != nullptr) {
        put(to_.forces[D * number + j], -charges_[number] * component);
      }
    }
  }

  const Tree<D>& tree_;
  const Bloch<D>& bloch_;
  const Scalar* charges_;
  Destinations<Scalar> to_;
  double potential_factor_;
  Matrix<D> gradient_map_{};
  bool with_gradient_;
};

}  // namespace pdmk
