// The last step: from the fields in the tree's order and the cell's frame to the caller's arrays.
#pragma once

#include "solver/bloch.hpp"

namespace pdmk {

template <int D, class Scalar>
class Assembly {
 public:
  // The factor turns a potential into the caller's units.
  Assembly(const Tree<D>& tree, const Bloch<D>& bloch, const Sources<D, Scalar>& sources,
           const Destinations<Scalar>& destinations, Output output, double potential_factor)
      : tree_(tree),
        bloch_(bloch),
        sources_(sources),
        to_(destinations),
        output_(output),
        potential_factor_(potential_factor) {
    for (int k = 0; k < D; ++k) {
      for (int j = 0; j < D; ++j) {
        gradient_map_[j][k] = tree.cell.axes[k][j] * potential_factor_ / tree.cell.unit;
      }
    }
  }

  Output output() const { return output_; }
  // Without, the first 1 + D values of a field are all that count.
  bool has_multipoles() const { return sources_.dipoles != nullptr || output_.derivatives > 1; }

  // Writes every receiver's values, with a constant added to the potentials. Returns twice the
  // energy of the slots.
  double store(Channels<D> fields, Scalar offset, const std::uint32_t* slot_of,
               Executor& executor) const {
    return has_multipoles() ? store<value_count(D, 2)>(fields, offset, slot_of, executor)
                            : store<1 + D>(fields, offset, slot_of, executor);
  }

  // Adds to a point's values, which are given as they would be at its wrapped position.
  template <std::size_t Count>
  HWY_INLINE void add(Index index, const std::array<Scalar, Count>& values) const {
    write(index, values, [](Scalar& to, Scalar value) { to += value; });
  }

 private:
  template <int Count>
  double store(Channels<D> fields, Scalar offset, const std::uint32_t* slot_of,
               Executor& executor) const {
    const auto store_range = [&](Index begin, Index end) {
      const Assembly local = *this;  // which the stores cannot alias
      const std::uint32_t* indices = tree_.indices;
      CompensatedSum sum;
      for (Index slot = begin; slot < end; ++slot) {
        local.prefetch(indices[std::min(slot + 16, end - 1)]);
        const auto values = local.template store_slot<Count>(fields, offset, slot, indices[slot]);
        sum.add(Count > 1 + D ? energy_in(fields[0].source(slot), real_part(values))
                              : fields[0].charge[slot] * std::real(values[0]));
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
        if (slot < tree_.receiving_slots())
          store_slot<Count>(fields, offset, slot, duplicate.index);
      }
    });
    executor.count_traffic((1 + output_.derivatives) * (2.0 * cache_line + 24) *
                           tree_.receiving_slots());
    return sum.value();
  }

  // Inlined by force: GCC takes a function that only prefetches for one without effect.
  HWY_INLINE void prefetch(Index index) const {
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
    if (to_.forces == nullptr) return;
    __builtin_prefetch(to_.forces + D * index + 1, 1);
    if (sources_.charges != nullptr) __builtin_prefetch(sources_.charges + index);
  }

  template <int Count>
  HWY_INLINE std::array<Scalar, Count> store_slot(Channels<D> fields, Scalar offset, Index slot,
                                                  Index index) const {
    std::array<Scalar, Count> values{};
    PDMK_UNROLL for (int v = 0; v < Count; ++v) {
      if (derivatives_of_value(D, v) > output_.derivatives) break;
      values[v] = fields[0].values[v][slot];
      if constexpr (parts_of<Scalar> == 2) values[v].imag(fields[1].values[v][slot]);
    }
    values[0] += offset;
    write(index, values, [](Scalar& to, Scalar value) { to = value; });
    return values;
  }

  template <std::size_t Count, class Put>
  HWY_INLINE void write(Index index, const std::array<Scalar, Count>& framed, Put put) const {
    Scalar phase = 1;
    if constexpr (parts_of<Scalar> == 2) phase = bloch_.phase(tree_.wraps()[index]);
    const bool is_source = index < tree_.source_count;
    const Index number = is_source ? index : index - tree_.source_count;
    Scalar* potentials = is_source ? to_.potentials : to_.target_potentials;
    if (potentials != nullptr) put(potentials[number], framed[0] * potential_factor_ * phase);
    if (output_.derivatives == 0) return;
    Scalar* gradients = is_source ? to_.gradients : to_.target_gradients;
    std::array<Scalar, Count> field{};
    PDMK_UNROLL for (int j = 0; j < D; ++j) {
      PDMK_UNROLL for (int k = 0; k < D; ++k) field[1 + j] += gradient_map_[j][k] * framed[1 + k];
      field[1 + j] *= phase;
      if (gradients != nullptr) put(gradients[D * number + j], field[1 + j]);
      if (Count == 1 + D && is_source && to_.forces != nullptr) {
        put(to_.forces[D * number + j], -sources_.charges[number] * field[1 + j]);
      }
    }
    if constexpr (Count > 1 + D) {
      if (output_.derivatives > 1) turn_hessian(framed, phase, field);
      write_multipoles(is_source, number, field, put);
    }
  }

  void turn_hessian(const Local<D, Scalar>& framed, Scalar phase, Local<D, Scalar>& field) const {
    const Cell<D>& cell = tree_.cell;
    PDMK_UNROLL for (int a = 0; a < D; ++a) {
      std::array<Scalar, D> row{};
      PDMK_UNROLL for (int n = 0; n < D * D; ++n) row[n % D] +=
          gradient_map_[a][n / D] * framed[hessian_value(D, n / D, n % D)];
      PDMK_UNROLL for (int b = 0; b <= a; ++b) {
        Scalar sum = 0;
        PDMK_UNROLL for (int k = 0; k < D; ++k) sum += row[k] * cell.axes[k][b];
        field[hessian_value(D, a, b)] = sum * phase * (1 / cell.unit);
      }
    }
  }

  // The field is in the caller's frame and units.
  template <class Put>
  void write_multipoles(bool is_source, Index number, const Local<D, Scalar>& field,
                        Put put) const {
    if (Scalar* hessians = is_source ? to_.hessians : to_.target_hessians) {
      for (int n = 0; n < D * D; ++n)
        put(hessians[number * D * D + n], field[hessian_value(D, n / D, n % D)]);
    }
    if (!is_source || (to_.forces == nullptr && to_.torques == nullptr)) return;
    const PointSource<D, Scalar> source = sources_.as_given(number);
    for (int k = 0; to_.forces != nullptr && k < D; ++k)
      put(to_.forces[D * number + k], -energy_slope(source, field, k));
    for (int k = 0; to_.torques != nullptr && k < torque_components(D); ++k) {
      const int a = D == 3 ? (k + 1) % 3 : 0;
      const int b = (a + 1) % D;
      put(to_.torques[torque_components(D) * number + k],
          source.dipole[b] * field[1 + a] - source.dipole[a] * field[1 + b]);
    }
  }

  const Tree<D>& tree_;
  const Bloch<D>& bloch_;
  Sources<D, Scalar> sources_;
  Destinations<Scalar> to_;
  Output output_;
  double potential_factor_;
  Matrix<D> gradient_map_{};
};

}  // namespace pdmk
