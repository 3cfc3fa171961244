#include "solver/charges.hpp"

#include <algorithm>

#include "support/error.hpp"
#include "support/simd.hpp"

namespace pdmk {
namespace {

template <class Scalar>
struct ScalarSum {
  std::array<CompensatedSum, 2> parts;

  void add(Scalar term) {
    parts[0].add(std::real(term));
    if constexpr (parts_of<Scalar> == 2) parts[1].add(term.imag());
  }

  Scalar value() const {
    if constexpr (parts_of<Scalar> == 2)
      return {parts[0].value(), parts[1].value()};
    else
      return parts[0].value();
  }
};

template <class Scalar>
struct PartialTotals {
  ScalarSum<Scalar> net;
  double magnitude = 0;
  double largest = 0;

  void add(const PartialTotals& other) {
    for (int p = 0; p < 2; ++p) net.parts[p].add(other.net.parts[p]);
    magnitude += other.magnitude;
    largest = std::max(largest, other.largest);
  }
};

double size_of(double charge) { return std::abs(charge); }
double size_of(Complex charge) { return std::abs(charge.real()) + std::abs(charge.imag()); }

// The charges of the wrapped points, with each duplicate's added to its original.
template <int D, class Scalar>
const Scalar* stage(const Tree<D>& tree, const Bloch<D>& bloch, const Scalar* charges,
                    Buffer& staging, Executor& executor) {
  if (bloch.is_periodic() && tree.duplicates.empty()) return charges;
  Scalar* staged = staging.reserve<Scalar>(tree.source_count);
  executor.for_ranges(tree.source_count, points_per_task, [&](Index begin, Index end, int) {
    for (Index i = begin; i < end; ++i) {
      staged[i] = charges[i];
      if constexpr (parts_of<Scalar> == 2) staged[i] *= std::conj(bloch.phase(tree.wraps()[i]));
    }
  });
  const auto merged =
      std::span(tree.duplicates.all()).first(tree.duplicates.count_below(tree.source_count));
  for (auto next = merged.begin(); next != merged.end();) {
    const std::uint32_t original = next->original;
    ScalarSum<Scalar> pile;
    pile.add(staged[original]);
    for (; next != merged.end() && next->original == original; ++next)
      pile.add(staged[next->index]);
    staged[original] = pile.value();
  }
  return staged;
}

// The rank that owns a source gives its copies their phases.
template <int D, class Scalar>
void load_ghosts(const Tree<D>& tree, const Bloch<D>& bloch, const Scalar* staged, double scale,
                 const std::array<double*, 2>& slots, Executor& executor) {
  const List<Scalar> charges = tree.ghosts.route.send(
      [&](Index item) {
        const auto& copy = tree.ghosts.copies[item];
        const bool is_shifted = parts_of<Scalar> == 2 && copy.shift < tree.shifts.size();
        return staged[copy.source] * scale *
               as<Scalar>(is_shifted ? bloch.phase(tree.shifts[copy.shift]) : 1);
      },
      executor);
  for (Index slot = tree.point_slots(); slot < tree.slots(); ++slot) {
    const Index ghost = tree.indices[slot] - tree.points();
    const Scalar charge = ghost < std::ssize(charges) ? charges[ghost] : Scalar{};
    if constexpr (parts_of<Scalar> == 2) slots[1][slot] = charge.imag();
    slots[0][slot] = std::real(charge);
  }
}

}  // namespace

template <class Scalar>
ChargeTotals total_charges(std::span<const Scalar> charges, const StrengthName& name,
                           Executor& executor) {
  const auto total_range = [&](Index begin, Index end) {
    PartialTotals<Scalar> part;
    for (Index i = begin; i < end; ++i) {
      part.net.add(charges[i]);
      part.magnitude += size_of(charges[i]);
      part.largest = std::max(part.largest, size_of(charges[i]));
    }
    return part;
  };
  PartialTotals<Scalar> total;
  for (const auto& part :
       executor.map_ranges(std::ssize(charges), 2 * points_per_task, total_range)) {
    total.add(part);
  }
  constexpr double largest_charge = 1e150;
  if (!(total.magnitude >= 0 && total.largest <= largest_charge)) {
    const auto bad = std::find_if(charges.begin(), charges.end(),
                                  [](Scalar q) { return !(size_of(q) <= largest_charge); });
    const double size = size_of(*bad);
    fail(Fault::invalid_argument, "The ", name.noun, " at index ",
         (bad - charges.begin()) / name.components, name.of_set,
         std::isnan(size)   ? " is not finite: it is NaN."
         : std::isinf(size) ? " is not finite: it is infinite."
                            : " is beyond 1e150, where its energy would overflow.");
  }
  total = executor.ranks().sum(total);
  require(total.largest == 0 || total.largest >= 1e-280, "The largest ", name.noun, name.of_set,
          " is ", total.largest, ", below 1e-280, where its potential would underflow.");
  return {total.net.value(), total.magnitude, total.largest > 0 ? std::ilogb(total.largest) : 0};
}

template <int D, class Scalar>
void load_charges(const Tree<D>& tree, const Bloch<D>& bloch, const Scalar* charges, double scale,
                  const std::array<double*, 2>& slots, Buffer& staging, Executor& executor) {
  if (charges == nullptr) {
    for (int part = 0; part < parts_of<Scalar>; ++part)
      std::fill_n(slots[part], tree.slots() + overhang, 0.0);
    return;
  }
  const Scalar* staged = stage(tree, bloch, charges, staging, executor);
  const std::uint32_t* indices = tree.indices;
  const Index first_image = tree.point_slots();
  const bool has_ghosts = !executor.ranks().is_alone();
  if (has_ghosts) load_ghosts(tree, bloch, staged, scale, slots, executor);
  executor.for_ranges(
      has_ghosts ? first_image : tree.slots(), points_per_task,
      [&, scale](Index begin, Index end, int) {
        for (Index slot = begin; slot < end; ++slot) {
          __builtin_prefetch(
              staged + std::min<Index>(indices[std::min(slot + 32, end - 1)], tree.source_count));
          Scalar charge =
              indices[slot] < tree.source_count ? staged[indices[slot]] * scale : Scalar{};
          if constexpr (parts_of<Scalar> == 2) {
            if (slot >= first_image) charge *= bloch.phase(tree.shifts[tree.image_shifts[slot]]);
            slots[1][slot] = charge.imag();
          }
          slots[0][slot] = std::real(charge);
        }
      });
  for (int part = 0; part < parts_of<Scalar>; ++part) {
    std::fill_n(slots[part] + tree.slots(), overhang, 0.0);
  }
  executor.count_traffic((cache_line + sizeof(Scalar) + 4.0) * tree.slots());
}

template ChargeTotals total_charges(std::span<const double>, const StrengthName&, Executor&);
template ChargeTotals total_charges(std::span<const Complex>, const StrengthName&, Executor&);

#define PDMK_INSTANTIATE(D, Scalar)                                                  \
  template void load_charges(const Tree<D>&, const Bloch<D>&, const Scalar*, double, \
                             const std::array<double*, 2>&, Buffer&, Executor&);
PDMK_INSTANTIATE(2, double)
PDMK_INSTANTIATE(2, Complex)
PDMK_INSTANTIATE(3, double)
PDMK_INSTANTIATE(3, Complex)
#undef PDMK_INSTANTIATE

}  // namespace pdmk
